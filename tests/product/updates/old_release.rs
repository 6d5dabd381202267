//! How pack reads the old release when it makes an update.

use crate::support::prerequisites::has;
use crate::support::sandbox::Sandbox;

/// The trees `old` and `new`, whose file `program` differs.
fn two_releases() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("old/program", "one\n");
    sandbox.write("new/program", "two\n");
    sandbox
}

#[test]
fn exclusions_give_the_same_update_from_an_archive_as_from_its_directory() {
    let sandbox = two_releases();
    sandbox.ok(r"mkdir -p .git old/logs/deep old/sub
        echo '*.conf' >.gitignore; echo logs/ >old/.gitignore; echo '!kept.conf' >old/sub/.gitignore
        seq 9000 >old/a.conf; ln old/a.conf old/b; ln old/a.conf old/sub/c
        touch old/logs/deep/x old/sub/{kept,site}.conf
        cp -a old/{.gitignore,b} new; echo more >>new/b
        pack old --label old -o old.run");
    for options in [
        "--exclude '*.conf' --exclude logs/",
        "--exclude-from <(echo a.conf; echo logs; echo /sub/site.conf)",
        "--gitignore",
    ] {
        sandbox.ok(&format!(
            "pack -f new --from old -o a.run {options}; pack -f new --from old.run -o b.run {options}"
        ));

        sandbox.ok("cmp a.run b.run; rm -rf out; ./old.run --target out; ./b.run --target out");
        sandbox
            .ok("cmp new/b out/b; cmp old/a.conf out/a.conf; ls out/logs/deep/x out/sub/site.conf");
        assert!(!sandbox.path("out/sub/c").exists(), "{options}");
    }
}

#[test]
fn the_default_target_is_where_a_makeself_archive_extracts() {
    for (options, target) in [
        ("--target app", "app"),
        ("--target ./app/", "app"),
        ("--notemp", "old"),
        ("--current", "."),
    ] {
        let sandbox = two_releases();
        sandbox.ok(&format!("pack makeself -q {options} old old.run Tool true"));

        let said = sandbox.ok("pack -q new --from old.run -o x.run 2>&1");

        assert_eq!(said, "");
        sandbox
            .ok(&format!("mkdir user; cd user; sh ../old.run; ../x.run; diff -r ../new {target}"));
    }
}

#[test]
fn a_target_that_cannot_be_the_default_gives_a_warning() {
    for (make, name, place) in [
        ("makeself --target /opt/app old old.run Tool", "app", "\"/opt/app\""),
        ("makeself --target a/b old old.run Tool", "b", "\"a/b\""),
        ("makeself --target .. old old.run Tool", "old", "\"..\""),
        ("makeself --target '$PLACE' old old.run Tool", "old", "\"$PLACE\""),
        ("makeself old old.run Tool true", "old", "a temporary directory"),
        ("old -o old.run -- true", "old", "a temporary directory"),
        ("old -o old.run --app -- ./program", "old", "a cache"),
    ] {
        let sandbox = two_releases();
        sandbox.ok(&format!("chmod +x old/program; pack {make}"));

        let warning = format!("target is \"{name}\", but the old release extracts to {place}");
        sandbox.exits(0, "pack -q new --from old.run -o x.run", &warning);

        assert_eq!(sandbox.ok("pack -qf new --from old.run --name given -o x.run 2>&1"), "");
    }
}

#[test]
fn a_stream_that_needs_a_dictionary_is_compared_as_plain_bytes() {
    if !has("python3") {
        return;
    }
    let sandbox = two_releases();
    sandbox.write(
        "odd.py",
        r"import sys, zlib
text = sys.stdin.buffer.read()
deflater = zlib.compressobj(6, zlib.DEFLATED, -15, zdict=text[:2000])
header = bytes([31, 139, 8, 0, 0, 0, 0, 0, 0, 3])
sys.stdout.buffer.write(header + deflater.compress(text) + deflater.flush() + bytes(8))",
    );
    let odd = "python3 odd.py";
    for (old, new) in [(odd, odd), (odd, "gzip"), ("gzip", odd)] {
        sandbox.ok(&format!("seq 30000 | {old} >old/f.gz; seq 2 30001 | {new} >new/f.gz"));

        sandbox.ok("pack -f new --from old -o x.run");

        sandbox.ok("rm -rf out; cp -a old out; ./x.run --target out; diff -r new out");
    }
}

#[test]
fn what_an_unfinished_extraction_left_is_in_neither_release() {
    let sandbox = two_releases();
    sandbox.ok(r"mkdir old/sub new/sub; touch {old,new}/.pack-{notes,journal-x,0123456789abcdef-1}
        cp -a old out; cp -a new expected
        touch old/.pack-{journal,pending-1000} old/sub/.pack-0123456789abcdef-00002a~");
    assert_eq!(sandbox.ok("pack -q new --from old -o x.run 2>&1"), "");
    sandbox.ok("touch new/.pack-{journal-0,pending} new/sub/.pack-0123456789abcdef-00002a");

    let warning = "unfinished extraction or update: skipping \"new/.pack-";
    sandbox.exits(0, "pack -qf new --from old -o x.run", warning);
    sandbox.exits(0, "pack -q new -o whole.run", warning);

    sandbox.ok("./x.run --target out; diff -r expected out");
    sandbox.ok("./whole.run --target fresh; diff -r expected fresh");
}
