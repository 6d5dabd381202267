//! The behaviour of `pack makeself` that cannot be checked by a comparison with Debian's makeself.

use crate::support::prerequisites::{has, is_root};
use crate::support::samples::{noise, text};
use crate::support::sandbox::Sandbox;

#[test]
fn an_unsupported_option_is_refused_by_name() {
    let sandbox = Sandbox::with_script("");
    for (options, named) in [
        ("--header h.sh", "--header"),
        ("--sign secret", "--sign"),
        ("--gpg-encrypt", "--gpg-encrypt"),
        ("--ssl-passwd secret", "--ssl-passwd"),
        ("--tar-extra '--exclude=a --mode=600'", "--mode"),
        ("--tar-extra '--transform s/a/b/'", "--transform"),
        ("--untar-extra --strip-components=1", "--strip-components"),
        ("--nonsense", "--nonsense"),
    ] {
        let outcome = sandbox.run(&format!("pack makeself {options} in x.run Label ./run"));

        assert_eq!(outcome.code, Some(1), "{options}");
        assert!(outcome.stderr.contains(named) && outcome.stderr.contains("hint: "), "{options}");
        assert!(!sandbox.path("x.run").exists());
    }
    sandbox.fails("pack makeself in x.run Label", "pass --notemp");
}

#[test]
fn the_compressor_option_picks_a_preset_and_info_shows_the_real_codec() {
    let sandbox = Sandbox::with_script("");
    sandbox.write("in/text", text(100_000, 1));
    for (options, codec) in [("", "bwt"), ("--lz4", "zstd"), ("--xz", "cm"), ("--nocomp", "none")] {
        let info =
            sandbox.ok(&format!("makeself.sh {options} in x.run Label ./run; ./x.run --info"));

        assert!(info.contains(&format!("\nCompression: {codec}\n")), "{options}: {info}");
    }
}

#[test]
fn a_pre_extraction_script_runs_first_and_can_refuse() {
    let sandbox = Sandbox::with_script("cat note");
    let script = "ls; echo \"got $*\" >note; exit ${REFUSE:-0}\n";
    sandbox.write("first.sh", script);
    sandbox.ok("pack makeself --preextract first.sh in x.run Label ./run stored");

    assert_eq!(sandbox.ok("./x.run user"), "got stored user");
    assert_eq!(sandbox.run("./x.run --show-preextract").stdout, script);
    assert!(sandbox.ok("pack info x.run").contains("before:"));
    sandbox.fails("REFUSE=4 ./x.run", "refused, with status 4");
    sandbox.ok("REFUSE=4 ./x.run --noexec");
    assert!(sandbox.names("tmp").is_empty());
}

#[test]
fn texts_are_shown_without_shell_expansion() {
    let sandbox = Sandbox::with_script("");
    sandbox.write("text", "tab\t'quote' `tick` $dollar");
    sandbox.ok(
        "pack makeself --lsm text --help-header text --packaging-date 'Some day' in x.run L ./run",
    );

    assert_eq!(sandbox.ok("./x.run --lsm"), "tab\t'quote' `tick` $dollar");
    assert!(sandbox.ok("./x.run --help 2>&1").starts_with("tab\t'quote' `tick` $dollar\n"));
    assert!(sandbox.ok("./x.run --info").contains("Date of packaging: Some day\n"));
}

#[test]
fn a_label_and_a_path_never_become_shell_code() {
    let sandbox = Sandbox::with_script("echo \"$MS_LABEL\"");

    let said = sandbox.ok(r#"evil=$'\'"$(touch owned)`touch owned`'
        pack makeself --export-conf in "$evil.run" "$evil" ./run
        sh "$evil.run" --target "$evil" "$evil""#);

    assert_eq!(said, "'\"$(touch owned)`touch owned`");
    assert_eq!(sandbox.ok("find . -name owned"), "");
}

#[test]
fn a_fixed_date_and_time_give_the_same_bytes() {
    let sandbox = Sandbox::with_script("");
    let make = "pack makeself --packaging-date then --tar-extra '--mtime @5' in";

    sandbox.ok(&format!("{make} a.run L ./run; touch -d @1 in/run; {make} b.run L ./run"));

    assert!(sandbox.read("a.run") == sandbox.read("b.run"));
}

#[test]
fn append_keeps_the_settings_and_adds_files() {
    let sandbox = Sandbox::with_script("cat more");
    sandbox.write("extra/more", "added");
    sandbox.ok("pack makeself --notemp in x.run Label ./run");

    sandbox.ok("pack makeself --append extra x.run; mkdir user");

    assert_eq!(sandbox.ok("cd user; sh ../x.run --nox11"), "added");
    assert_eq!(sandbox.names("user/in"), ["more", "run"]);
}

#[test]
fn the_tar_stream_keeps_holes_duplicates_long_links_and_old_times() {
    let sandbox = Sandbox::new();
    sandbox.write("in/a.bin", noise(300_000, 1));
    sandbox.write("in/b.txt", text(3_000_000, 1));
    sandbox.ok(r"cd in; cp a.bin c.bin; truncate -s 9M holes; echo end >>holes
        ln -s $(printf 'x%.0s' {1..512}) far; touch -d 1960-01-01 a.bin
        cd ..; pack makeself --notemp in x.run Label; mkdir out");

    sandbox.ok("./x.run --tar xf -C out");

    sandbox.ok("diff -r --no-dereference in out");
    assert_eq!(sandbox.ok("stat -c %Y out/a.bin"), sandbox.ok("stat -c %Y in/a.bin"));
    assert_ne!(sandbox.run("./x.run --tar xf ./missing").code, Some(0));
}

#[test]
fn damage_exits_with_two_and_runs_nothing() {
    let sandbox = Sandbox::with_script("touch ~/ran");
    sandbox.write("in/data", noise(50_000, 1));
    sandbox.ok("pack makeself in x.run Label ./run");
    let mut bytes = sandbox.read("x.run");
    let middle = bytes.len() - 25_000;
    bytes[middle] ^= 1;
    sandbox.write("x.run", bytes);

    for usage in ["", "--check", "--tar tf"] {
        sandbox.exits(2, &format!("sh x.run {usage}"), "damaged");
    }

    assert!(sandbox.names("home").is_empty() && sandbox.names("tmp").is_empty());
}

#[test]
fn needroot_refuses_other_users_but_still_reports() {
    if !is_root() {
        return;
    }
    let sandbox = Sandbox::with_script("");
    sandbox.ok("pack makeself --needroot in x.run Label ./run");

    sandbox.fails("unprivileged ./x.run", "must be run as root");
    sandbox.ok("unprivileged ./x.run --info");
}

#[test]
fn copy_lets_the_script_unmount_the_medium() {
    let Some(sandbox) = Sandbox::with_script("umount \"$USER_PWD\"").isolated() else { return };

    sandbox.ok(
        "tmpfs disc rw; pack makeself --copy in disc/x.run Label ./run; (cd disc; exec ./x.run)",
    );
}

#[test]
fn without_a_terminal_the_archive_opens_a_window_unless_given_nox11() {
    let sandbox = Sandbox::with_script("echo \"ran $*\"");
    sandbox.write_program("bin/xset", "#!/bin/sh\n");
    sandbox
        .write_program("bin/x-terminal-emulator", "#!/bin/sh\necho window; shift; exec \"$@\"\n");
    sandbox.ok("pack makeself in x.run Label ./run");
    let run =
        |options: &str| sandbox.ok(&format!("PATH=$PWD/bin:$PATH DISPLAY=mock ./x.run {options}"));

    assert_eq!(run("'a b'"), "window\nran a b");
    assert_eq!(run("--nox11 'a b'"), "ran a b");
}

#[test]
fn a_licence_is_paged_on_a_terminal() {
    if !has("script") {
        return;
    }
    let sandbox = Sandbox::with_script("echo ran");
    sandbox.write("licence", "Be kind.");
    sandbox.ok("pack makeself --license licence in x.run Label ./run");

    let shown = sandbox.ok("echo y | PAGER='tr a-z A-Z' script -qec ./x.run /dev/null");

    assert!(shown.contains("BE KIND.") && shown.contains("ran"), "{shown}");
}
