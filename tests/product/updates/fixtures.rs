//! Two releases of a tree, for the tests of updates.

use crate::support::samples::{noise, text};
use crate::support::sandbox::Sandbox;

/// Both ways to apply `x.run` to `out`.
pub const UPDATERS: [&str; 2] = ["./x.run --target out", "pack extract x.run --target out"];

/// Trees `old` and `new` that differ in every way, the update `x.run`, and `out`, a copy of `old`.
pub fn releases() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("old/edited", text(30_000, 1));
    sandbox.write("old/lib-1.0/renamed", noise(20_000, 2));
    sandbox.write("old/source", noise(20_000, 3));
    sandbox.ok(r"cd old
        mkdir -p closed gone/deep to-file/deep private
        for name in config closed/file closed/gone gone/deep/file to-file/deep/file to-directory \
            to-symlink mode parted joined
        do echo $name >$name; done
        ln parted parted-too
        cp joined joined-too
        ln -s edited link-stays
        ln -s edited link-changes
        ln -s edited link-goes
        ln -s gone link-to-directory
        cd ..; cp -a old new; cd new

        sed -i '20s/^/an edit /' edited
        mv lib-1.0 lib-1.1
        cat source config >derived
        rm -r gone closed/gone to-* link-goes link-to-directory parted-too
        echo changed >closed/file
        mkdir to-directory link-to-directory empty
        echo inner | tee to-directory/file link-to-directory/file >to-file
        : >nothing
        cp parted parted-too
        ln -f joined joined-too
        ln derived hard
        ln -s edited to-symlink
        ln -sf source link-changes
        chmod 755 mode
        chmod 700 private
        chmod 555 closed ../old/closed
        find . -exec touch -h -d @2000000.5 {} +
        cd ..

        pack -q new --from old -o x.run
        cp -a old out");
    sandbox
}

/// Shell code that makes `out` a copy of `old` again.
pub const AFRESH: &str = "chmod -R u+w out; rm -r out; cp -a old out";

/// Shell code that fails unless `out` is `old`, but for the times of its directories.
pub const IS_OLD: &str = r"diff -r --no-dereference old out
    facts() { find $1 -type d -printf '%P %m\n' -o -printf '%P %m %n %T@\n' | sort; }
    diff <(facts old) <(facts out)";

/// Small releases `v1`, `v2` and `v3`, and `out`, a copy of `v1`. Each has a `program` of its own.
/// `library` changes in `v2`, and `notes` and `logs/` never change.
pub fn three_releases() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok(r"for number in 1 2 3; do
            mkdir -p v$number/logs
            echo program $number >v$number/program
            echo library 2 >v$number/library
            echo notes >v$number/notes
        done
        echo library 1 >v1/library
        touch -d @1000 v?/*
        cp -a v1 out");
    sandbox
}

/// Shell code that defines `held CALL COUNT COMMAND...`. It starts a command, and returns once that
/// has stopped after its COUNTth CALL. `resume` lets the command go on, and returns its status.
pub const HELD: &str = r#"held() {
        traced -e inject=$1:signal=STOP:when=$2 "${@:3}" &
        await 'grep -qs "stopped by SIGSTOP" trace'
    }
    resume() { pkill -CONT -s 0; wait $!; }
"#;
