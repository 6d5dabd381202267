//! Extraction writes, links and changes nothing outside the target. Inside the target, it changes
//! only the paths that the archive holds.

use crate::support::fixtures::EXTRACTORS;
use crate::support::forgery::{CONTENT, Forgery};
use crate::support::sandbox::Sandbox;

fn with_file_outside_target() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("outside/victim", "precious");
    sandbox.ok("chmod 700 outside; mkdir out");
    sandbox
}

/// Prints the state of the directory that no extraction may change.
const DESCRIBE_OUTSIDE: &str = "stat -c '%a %Y' outside; describe outside; cat outside/victim";

#[test]
fn an_archive_written_from_the_specification_extracts() {
    for extract in EXTRACTORS {
        let sandbox = Sandbox::new();
        let mut forgery = Forgery::named("root")
            .directory(0, "a")
            .file(0, "b")
            .hard_link(2, "c", 2)
            .symlink(1, "d", "a/b");
        forgery.other_sections.push((1000, b"from the future, and safe to skip".into()));
        forgery.write(&sandbox);

        sandbox.ok(extract);

        assert_eq!(["root/a/b", "root/c", "root/d"].map(|name| sandbox.read(name)), [CONTENT; 3]);
    }
}

#[test]
fn an_archive_that_points_outside_the_target_extracts_nothing() {
    let sandbox = with_file_outside_target();
    let before = sandbox.ok(DESCRIBE_OUTSIDE);
    let root = || Forgery::named("root").file(0, "!first");
    let absolute = sandbox.path("outside/victim");
    for forgery in [
        root().file(1, "../outside/victim"),
        root().file(1, absolute.to_str().unwrap()),
        root().directory(1, "..").file(0, "escaped"),
        root().directory(1, ".").file(0, "again"),
        root().file(1, ""),
        root().file(2, "above-the-root"),
        root().file(0, "below-a-file"),
        root().symlink(1, "link", "../outside").file(0, "victim"),
        root().symlink(1, "twice", "../outside/victim").file(1, "twice"),
        root().symlink(1, "twice", "../outside").directory(1, "twice").file(0, "victim"),
        root().symlink(1, "link", "../outside/victim").hard_link(1, "to-symlink", 2),
        root().hard_link(1, "to-later", 5),
        root().hard_link(1, "to-root", 0),
        Forgery::named("../outside").file(0, "victim"),
        Forgery::named("..").file(0, "escaped"),
        Forgery { other_sections: vec![(19, b"../../outside".into())], ..root() },
    ] {
        forgery.write(&sandbox);
        for extract in EXTRACTORS {
            sandbox.fails(&format!("{extract} --overwrite --target out"), "damaged");
            assert!(sandbox.names("out").is_empty());
        }
    }
    assert_eq!(sandbox.ok(DESCRIBE_OUTSIDE), before);
}

#[test]
fn links_in_the_target_are_replaced_and_never_followed() {
    for extract in EXTRACTORS {
        let sandbox = with_file_outside_target();
        Forgery::named("root")
            .directory(0, "directory")
            .file(0, "victim")
            .file(2, "hard")
            .file(1, "soft")
            .write(&sandbox);
        let before = sandbox.ok(DESCRIBE_OUTSIDE);
        sandbox.ok(r"ln -s ../outside out/directory
            ln -s ../outside/victim out/soft
            ln outside/victim out/hard
            ln -s outside root");

        sandbox.fails(&format!("{extract} --target out"), "already exists");
        sandbox.fails(&format!("{extract} --overwrite"), "cannot extract to \"root\"");
        sandbox.ok(&format!("{extract} --target out --overwrite"));

        for name in ["out/directory/victim", "out/hard", "out/soft"] {
            assert_eq!(sandbox.read(name), CONTENT);
        }
        assert_eq!(sandbox.ok(DESCRIBE_OUTSIDE), before);
    }
}

#[test]
fn existing_files_in_the_target_are_unchanged() {
    for extract in EXTRACTORS {
        let sandbox = Sandbox::new();
        sandbox.write("in/shared/new", "new");
        sandbox.write("out/shared/old/file", "old");
        let describe_target = "describe out/shared/old; stat -c %a out out/shared";
        let before =
            sandbox.ok(&format!("chmod 700 out out/shared; pack in -o x.run; {describe_target}"));
        assert_eq!(sandbox.ok(&format!("{extract} --target out; {describe_target}")), before);
        sandbox.fails(
            &format!(
                "touch in/shared/old; pack -qf in -o x.run; {extract} --target out --overwrite"
            ),
            "\"shared/old\": it is a directory",
        );
        assert_eq!(sandbox.ok(describe_target), before);
    }
}

#[test]
fn setuid_and_setgid_are_restored_only_on_request() {
    for extract in EXTRACTORS {
        let sandbox = Sandbox::new();
        sandbox.write("in/f", "x");
        sandbox.ok("mkdir in/d; chmod 6755 in/f; chmod 3755 in/d; pack in -o x.run");

        sandbox.ok(&format!("{extract} --target a; {extract} --target b --setuid"));

        assert_eq!(sandbox.ok("stat -c %a a/f a/d b/f b/d"), "755\n1755\n6755\n3755");
    }
}

#[test]
fn no_file_name_makes_an_archive_remove_itself_or_an_entry() {
    let names = ".pack-stub .pack- .pack-0000000000000000 .pack-0000000000000000-000001";
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("mkdir in; cd in; touch {names}"));
    for launcher in ["elf", "sh"] {
        for name in names.split(' ') {
            sandbox.ok(&format!(
                r"rm -rf out
                pack -f in --launcher {launcher} -o {name}
                ./{name} --target out
                same in out
                pack check {name}"
            ));
        }
    }
}
