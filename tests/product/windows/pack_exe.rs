//! pack.exe, run under Wine. PACK_TEST_EXE gives its path, and the shell function `exe` runs it.

use std::sync::Once;

use super::wine::{self, COMPILER};
use crate::support::fixtures::CODECS;
use crate::support::prerequisites::{has, is_there};
use crate::support::samples::text;
use crate::support::sandbox::Sandbox;

const VARIABLE: &str = "PACK_TEST_EXE";

/// A sandbox whose directory `in` holds `probe.exe`, `a.txt` and `sub/日本 🦀.txt`.
fn sandbox() -> Option<Sandbox> {
    static INSTALL_PRNG_DLL: Once = Once::new();
    let program = std::env::var(VARIABLE).ok();
    is_there(program.is_some(), &format!("{VARIABLE}, the path of pack.exe"));
    let program = std::path::absolute(program?).unwrap();
    let sandbox = wine::sandbox()?;
    INSTALL_PRNG_DLL.call_once(|| {
        sandbox.ok(&format!(
            "dll=.wine/prefix/drive_c/windows/system32/bcryptprimitives.dll
            [ -e $dll ] || {COMPILER} -shared -s '{}/tests/product/windows/prng.c' -o $dll",
            env!("CARGO_MANIFEST_DIR")
        ));
    });
    std::os::unix::fs::symlink(program, sandbox.path("home/pack.exe")).unwrap();
    sandbox.write("in/a.txt", "a\n");
    sandbox.write("in/sub/日本 🦀.txt", text(20_000, 1));
    Some(sandbox)
}

/// Returns each path in an archive, with its mode.
fn modes(sandbox: &Sandbox, archive: &str) -> String {
    sandbox.ok(&format!(
        "rm -rf seen; pack extract {archive} --target seen
        find seen -mindepth 1 -printf '%P %m\\n' | sort"
    ))
}

fn paths(sandbox: &Sandbox, archive: &str) -> Vec<String> {
    let entries = sandbox.json(&format!("pack list --json {archive}"));
    entries.as_array().unwrap().iter().map(|entry| entry["path"].as_str().unwrap().into()).collect()
}

#[test]
fn pack_exe_imports_only_system_dlls() {
    let Some(sandbox) = sandbox().filter(|_| has("x86_64-w64-mingw32-objdump")) else { return };
    let known = "advapi32 bcrypt bcryptprimitives kernel32 msvcrt ntdll userenv ws2_32";

    let imports =
        sandbox.ok("x86_64-w64-mingw32-objdump -p home/pack.exe | sed -n 's/.*DLL Name: //p'");

    assert!(imports.to_lowercase().contains("kernel32.dll"));
    for name in imports.to_lowercase().lines().map(|name| name.trim_end_matches(".dll")) {
        assert!(name.starts_with("api-ms-win-") || known.split(' ').any(|it| it == name), "{name}");
    }
}

#[test]
fn pack_exe_makes_archives_for_windows_by_default() {
    let Some(sandbox) = sandbox() else { return };

    sandbox.ok(r"exe 'in\'; win in.exe --target out");

    sandbox.ok("diff -r in out");
    assert_eq!(sandbox.names("."), [".wine", "home", "in", "in.exe", "out", "tmp"]);
}

#[test]
fn the_same_tree_gives_the_same_archive_as_on_linux() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.write_program("in/run", "#!/bin/sh\n");
    // These names sort differently in UTF-16 and on NTFS than they do as UTF-8 bytes.
    sandbox.ok("touch in/{Z,_,ｚ,🦀}; ln in/a.txt in/sub/link; truncate -s 1M in/holes
        chmod 644 in/probe.exe; find in -exec touch -d @1700000000.1234567 {} +");

    for options in ["--os linux -- ./run", "--os linux --app -- run", "--os windows -- probe"] {
        if options.contains("windows") {
            sandbox.ok("chmod 644 in/run");
        }
        sandbox.ok(&format!("exe -f in -o theirs {options}; pack -f in -o ours {options}"));

        sandbox.ok("cmp ours theirs");
    }
}

#[test]
fn programs_for_linux_become_executable() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.write("tree/elf", b"\x7fELF");
    sandbox.write("tree/lib.rs", "#![no_std]");
    sandbox.write("tree/script", "#!/bin/sh\n");
    for name in ["bin/main", "first", "last", "plain"] {
        sandbox.write(&format!("tree/{name}"), format!("echo {name}"));
    }

    let said =
        sandbox.ok(r"exe --os linux tree --before '.\first' --cleanup last -- 'bin\main' 2>&1");

    assert!(said.contains("chmod +x") && !said.contains("warning"), "{said}");
    assert_eq!(
        modes(&sandbox, "tree.run"),
        "bin 755\nbin/main 755\nelf 755\nfirst 755\nlast 755\nlib.rs 644\nplain 644\nscript 755"
    );
    assert_eq!(sandbox.json("pack info --json tree.run")["command"][0], "bin/main");
}

#[test]
fn a_command_outside_the_archive_is_stored_unchanged() {
    let Some(sandbox) = sandbox() else { return };

    let said = sandbox.ok("exe -q --os linux --app in -- /bin/sh -c 'echo ran' 2>&1");

    assert_eq!(said, "");
    assert_eq!(sandbox.ok("chmod +x in.run; ./in.run"), "ran");
}

#[test]
fn libraries_are_not_bundled() {
    let Some(sandbox) = sandbox() else { return };
    for os in ["linux", "windows"] {
        sandbox.exits(2, &format!("exe --os {os} --bundle-libs in"), "it needs pack on Linux");
    }
}

#[test]
fn an_app_of_one_program_gets_a_different_name_than_the_program() {
    let Some(sandbox) = sandbox() else { return };

    sandbox.ok("cd in; exe --app probe.exe");

    sandbox.ok("export PACK_CACHE_DIR=cache; exits 7 win in/probe-packed.exe exit 7");
    sandbox.fails(r"exe -f --app in/probe.exe -o 'IN\PROBE.EXE'", "it is also the output");
}

#[test]
fn the_cache_is_listed_and_cleaned() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.ok("mkdir cache; pack --os windows --app in -- probe");
    let own = "export PACK_CACHE_DIR=cache";
    sandbox.ok(&format!("{own}; win in.exe exit 0"));
    let entry = sandbox.names("cache").into_iter().find(|name| name.starts_with("probe")).unwrap();
    // Unsets the variables for the other cache directories, because other tests share them.
    let pack_cache =
        format!("{own}; win cmd /c 'set LOCALAPPDATA=&& set USERPROFILE=&& home\\pack.exe cache");

    let listed = sandbox.ok(&format!("{pack_cache} list'"));
    sandbox.ok(&format!("{pack_cache} clean'"));

    assert!(
        listed.contains(&format!("\\cache\\{entry}\tin\t")) && !listed.contains('?'),
        "{listed}"
    );
    assert!(!sandbox.path("cache").join(entry).exists());
}

#[test]
fn wildcards_are_expanded_only_in_inputs() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.ok("touch in/B.TXT in/é.txt 'in/[c].txt' in/d.txt.bak");

    sandbox.ok(r"exe 'in\*.txt' -o all.exe -- cmd '*'; exe 'i?\?.txt' '*\sub' -o short.exe");

    assert_eq!(paths(&sandbox, "all.exe"), ["B.TXT", "[c].txt", "a.txt", "é.txt"]);
    assert_eq!(sandbox.json("pack info --json all.exe")["command"][1], "*");
    assert_eq!(paths(&sandbox, "short.exe"), ["B.TXT", "a.txt", "sub", "sub/日本 🦀.txt", "é.txt"]);
    sandbox.fails(r"exe 'in\*.none'", "nothing matches it");
}

#[test]
fn a_wildcard_never_names_the_output_of_compress() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.ok("echo b >in/b.txt");

    sandbox.fails(r"exe compress -f 'in\*.txt'", "pass --each");
    sandbox.ok(r"exe compress --each 'in\*.txt'");

    assert_eq!(sandbox.ok("cat in/b.txt; pack decompress in/b.txt.pk -"), "b\nb");
}

#[test]
fn patterns_take_either_slash() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.ok(
        r"mkdir -p in/sub/deep; touch in/sub/{x,y,z,deep/w,deep/x}; echo /sub/z >in/.gitignore",
    );

    sandbox.ok(
        r"exe in --gitignore --exclude 'sub\x' --exclude '*/y' --exclude 'sub/*\w' --exclude '*.*'",
    );

    assert_eq!(paths(&sandbox, "in.exe"), ["sub", "sub/deep", "sub/deep/x"]);
}

#[test]
fn an_output_is_replaced_only_by_force_and_is_never_packed() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.ok("exe in -o in/out.exe");

    sandbox.fails("exe in -o in/OUT.exe", "it already exists");
    sandbox.ok("exe -f in -o in/out.exe");

    assert_eq!(paths(&sandbox, "in/out.exe"), ["a.txt", "probe.exe", "sub", "sub/日本 🦀.txt"]);
    assert_eq!(sandbox.names("in"), ["a.txt", "out.exe", "probe.exe", "sub"]);
}

#[test]
fn a_failure_leaves_no_file() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.ok("mkdir out; pack compress in/sub/*.txt whole.pk; head -c -9 whole.pk >cut.pk");

    sandbox.fails("exe decompress cut.pk out/text", "cut.pk");
    sandbox.fails("exe compress in out/text", "it is a directory");

    assert!(sandbox.names("out").is_empty());
}

#[test]
fn paths_may_exceed_260_characters() {
    let Some(sandbox) = sandbox() else { return };
    let deep = "a-name-of-some-length/".repeat(15);
    sandbox.write(&format!("in/{deep}file"), "deep");

    sandbox.ok(&format!(
        "mkdir -p {deep}; exe in -o {deep}in.exe; exe extract {deep}in.exe --target out"
    ));

    sandbox.ok("diff -r in out");
}

#[test]
fn files_are_added_to_both_kinds_of_archive() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.write_program("in/run", "#!/bin/sh\n");
    sandbox.ok("pack in -- ./run; pack --os windows in -- probe; cp in/probe.exe .; echo : >run");

    sandbox.ok("exe add in.run run; exe add in.exe probe.exe run; pack add in.exe probe.exe");

    assert!(modes(&sandbox, "in.run").contains("run 755"));
    assert_eq!(sandbox.ok("cat seen/run; exits 3 win in.exe exit 3; find . -name '.pack-*'"), ":");
}

#[test]
fn a_name_that_is_not_unicode_is_listed_and_never_changed() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.ok(r"touch in/$'caf\xe9'; pack in; cp in.run before");

    sandbox.fails("exe add in.run in/a.txt", "its name is not UTF-8");
    sandbox.fails("exe extract in.run --target out", "Windows needs names in UTF-8");

    assert_eq!(sandbox.ok("cmp in.run before; exe list in.run"), sandbox.ok("pack list in.run"));
}

#[test]
fn extract_reports_entries_that_windows_cannot_store() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.ok("ln -s a.txt in/link; touch in/aux.c; pack in");

    sandbox.fails("exe extract in.run --target out", "\"aux.c\": on Windows that is the name of");
    let said = sandbox.ok(r"exe extract in.run --target out link 'sub\日本 🦀.txt' 2>&1");

    assert!(said.contains("symlinks, which are left out"), "{said}");
    assert_eq!(sandbox.ok("find out -mindepth 1"), "out/sub\nout/sub/日本 🦀.txt");
}

#[test]
fn single_files_are_the_same_as_on_linux() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.ok("cp in/sub/*.txt text; touch -d @1700000000 text");
    let formats = ["huf", "hz", "bz2"].map(|format| format!("--format {format}"));
    for options in CODECS.iter().map(|codec| format!("--codec {codec}")).chain(formats) {
        sandbox.ok(&format!(
            "exe compress -f {options} text theirs; pack compress -f {options} text ours"
        ));

        sandbox.ok("cmp ours theirs; exe decompress -f theirs back; cmp text back");
    }
    assert_eq!(sandbox.ok("stat -c %Y back"), "1700000000");
}

#[test]
fn pipes_and_nul_are_streams() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.ok("cp in/sub/*.txt text; pack in");

    sandbox.ok(r"cat text | exe compress --format huf - text.huf
        cat in.run | exe extract - --target out
        with_wine wine home/pack.exe in -o - >in.exe
        exe in -o NUL");

    sandbox.ok("pack decompress text.huf - | cmp - text; diff -r in out; pack check in.exe");
    assert_eq!(sandbox.ok("find . -iname nul"), "");
}

#[test]
fn a_console_shows_non_ascii_characters() {
    let Some(sandbox) = sandbox().filter(|_| has("script")) else { return };
    sandbox.ok("pack in --label Grüße");

    let shown = sandbox.ok(
        "win cmd /c exit; with_wine script -qec 'wine home/pack.exe info in.run' /dev/null >shown
        with_wine script -qc 'wine home/pack.exe info größer' /dev/null >>shown; cat shown",
    );

    assert!(shown.contains("Grüße") && shown.contains("größer"), "{shown}");
}

#[test]
fn makeself_and_kit_write_files_for_linux() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.ok("echo 'echo ran' >in/start; echo 'echo cleaned' >in/end; touch in/sub/x");

    sandbox.ok("exe makeself --tar-extra --exclude=sub/x --cleanup ./end in in.run Label ./start");
    sandbox.ok("exe kit theirs; pack kit ours");

    assert_eq!(sandbox.ok("sh in.run --quiet; diff -r ours theirs"), "ran\ncleaned");
    assert!(!paths(&sandbox, "in.run").contains(&"sub/x".into()));
}

#[test]
fn a_replaced_archive_gives_no_warning_and_leaves_no_other_file() {
    let Some(sandbox) = sandbox().filter(|_| has("ssh-keygen")) else { return };
    sandbox.ok(r"mkdir out; exe in -o out/x.exe; ssh-keygen -q -t ed25519 -a 1 -N word -f key
        printf '\357\273\277word\r\n' >pw");

    let said = sandbox.ok("exec 2>&1; exe -qf in -o out/x.exe; exe add -q out/x.exe pw
        exe sign -q --key key --passphrase-file pw out/x.exe");

    assert_eq!(said, "");
    assert_eq!(sandbox.names("out"), ["x.exe"]);
    sandbox.ok("pack verify --key key.pub out/x.exe");
}
