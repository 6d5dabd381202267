//! Options that cannot go together. The command line and the library refuse the same ones.

use pack::{Builder, Cpu, ErrorKind, Launcher, Os};

use crate::support::sandbox::Sandbox;

#[test]
fn both_front_ends_refuse_a_conflict_in_their_own_words() {
    let sandbox = Sandbox::with_script("");
    let plain = || Builder::new(sandbox.path("in"));
    let (installer, both) = (|| plain().installer(["./run"]), [Cpu::X86_64, Cpu::Aarch64]);
    for (flags, for_a_user, builder, for_a_caller) in [
        ("--admin", "--gui need --os windows", plain().admin(true), "need `os(Os::Windows)`"),
        (
            "--os windows --readable -- ./run",
            "--launcher, --readable and --bundle-libs need --os linux",
            installer().readable(true).os(Os::Windows),
            "`launcher()`, `readable()` and `bundle_libs()` need `os(Os::Linux)`",
        ),
        (
            "--os windows --arch aarch64",
            "are for x86_64",
            plain().os(Os::Windows).arch([Cpu::Aarch64]),
            "are for x86_64",
        ),
        (
            "--launcher elf --arch x86_64,aarch64",
            "leave out --launcher elf",
            plain().launcher(Launcher::Elf).arch(both),
            "leave out `launcher(Launcher::Elf)`",
        ),
        (
            "--bundle libz.so.1 --arch x86_64,aarch64",
            "give --arch only one",
            plain().bundle("libz.so.1").arch(both),
            "give `arch()` only one",
        ),
        (
            "--app",
            "give a COMMAND after --",
            plain().app([""; 0]),
            "give a command to `installer()`",
        ),
        (
            "--readable",
            "--readable are for a command",
            plain().readable(true),
            "`readable()` are for a command",
        ),
        (
            "--from in --app -- ./run",
            "--from cannot be used with --app",
            plain().update_from("in").app(["./run"]),
            "`update_from()` cannot be used with `app()`",
        ),
        (
            "--from in --bundle-libs",
            "--from cannot be used with --bundle-libs",
            plain().update_from("in").bundle_libs(true),
            "`update_from()` cannot be used with `bundle_libs()`",
        ),
        (
            "--from in --readable -- ./run",
            "--from cannot be used with --readable",
            installer().update_from("in").readable(true),
            "`update_from()` cannot be used with `readable()`",
        ),
        ("--env =1 -- ./run", "takes KEY=VALUE", installer().env("", "1"), "`env()` needs a key"),
    ] {
        sandbox.exits(2, &format!("pack in {flags}"), for_a_user);
        let error = builder.write(sandbox.path("in.run")).unwrap_err();

        let text = error.to_string();
        assert!(text.contains(for_a_caller) && !text.contains("--"), "{text}");
        assert_eq!(error.kind(), ErrorKind::InvalidInput);
        assert_eq!(sandbox.names(""), ["home", "in", "tmp"]);
    }
}
