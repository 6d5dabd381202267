//! The library's interface.

use pack::{Builder, EntryKind, Preset};

use crate::sandbox::Sandbox;

#[test]
fn a_build_script_can_create_list_and_extract() {
    let sandbox = Sandbox::with_script("echo \"$@\"");
    sandbox.ok("touch in/skipped.o; mkfifo in/fifo");
    let builder =
        Builder::new(sandbox.path("in")).preset(Preset::Fast).exclude("*.o").label("Hello");
    let warnings =
        builder.clone().installer(["./run", "stored"]).write(sandbox.path("x.run")).unwrap();
    assert!(matches!(&warnings[..], [warning] if warning.contains("fifo")));
    assert_eq!(sandbox.ok("cp x.run copy; ./copy given 2>&1"), "Hello\nstored given");

    let entries = pack::list(sandbox.path("x.run")).unwrap();
    let [entry] = &entries[..] else { panic!("{} entries", entries.len()) };
    assert_eq!(entry.path.as_os_str(), "run");
    assert!(entry.kind == EntryKind::File);
    assert_eq!(entry.mode, 0o755);
    pack::extract(sandbox.path("x.run"), sandbox.path("out")).unwrap();
    assert_eq!(sandbox.read("out/run"), sandbox.read("in/run"));

    assert!(
        builder.write(sandbox.path("x.run")).unwrap_err().to_string().contains("already exists")
    );
    builder.force(true).app(["./run"]).write(sandbox.path("x.run")).unwrap();
    assert_eq!(sandbox.ok("cp x.run copy; ./copy --help 2>&1"), "--help");
}
