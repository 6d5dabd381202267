//! What `pack` says about its users' usual slips.

use encoding_rs::{BIG5, EUC_JP, EUC_KR, GBK, ISO_2022_JP, KOI8_U, SHIFT_JIS};
use encoding_rs::{WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};

use crate::support::fixtures::packed;
use crate::support::sandbox::Sandbox;

#[test]
fn a_command_line_that_cannot_work_gets_the_one_that_would() {
    let sandbox = Sandbox::with_script("");
    for (code, typed, meant) in [
        (1, "lsit x.run", "list x.run"),
        (1, "lsit", "list"),
        (2, "inof --json x.run", "info --json x.run"),
        (1, "-q check x.run", "check -q x.run"),
        (1, "in -o s.run ./run", "in -o s.run -- ./run"),
        (1, "create in sh run", "in -- sh run"),
        (2, "in -o s.run ./run --prefix /opt", "in -o s.run -- ./run --prefix /opt"),
        (2, "--app in run", "--app in -- run"),
        (1, "in s.run 'My label' ./run", "in -o s.run --label 'My label' -- ./run"),
        (2, "--gzip in s.sh One ./run -x", "makeself --gzip in s.sh One ./run -x"),
        (1, "in s.run", "in -o s.run"),
        (2, "extract x.run -C out", "extract x.run --target out"),
    ] {
        sandbox.exits(code, &format!("pack {typed}"), &format!(" pack {meant}\n"));
    }
    for typed in ["dist", "in missing", "--app ls -o tool", "test -o t.run"] {
        assert!(!sandbox.run(&format!("pack {typed}")).stderr.contains("hint"), "{typed}");
    }
}

#[test]
fn an_option_with_no_effect_warns() {
    let sandbox = packed();
    for (arguments, warning) in [
        ("--best --codec cat", "--best has no effect"),
        ("--codec cm --codec bwt", "--codec cm has no effect"),
        ("--codec '*.x=cm'", "\"*.x=cm\" matches no file"),
        ("--codec '*=cm' --codec a=bwt", "\"a=bwt\" has no effect"),
        ("--codec '*=cm' --by-length bwt", "--by-length or --codec NAME has no effect"),
        ("--arch $(uname -m),$(uname -m)", "no effect the second time"),
        ("--env A=1 --env A=2 -- true", "--env A=1 has no effect"),
        ("--env PACK_DIR=x -- true", "--env PACK_DIR has no effect"),
        ("--gitignore", "--gitignore has no effect"),
        ("--exclude-from /dev/null", "matches nothing"),
        ("--exclude '*'", "the archive is empty"),
    ] {
        sandbox.exits(0, &format!("pack -qf in {arguments}"), warning);
    }
    let effective = "--best --codec cat --codec a=cm --follow --env A=1 --env AB=2 -- true";
    assert_eq!(sandbox.ok(&format!("pack -qf in {effective} 2>&1")), "");
}

#[test]
fn a_result_that_would_surprise_its_users_is_warned_of() {
    let sandbox = Sandbox::with_script("");
    // Its header says that it is for RISC-V.
    sandbox
        .ok(r"cp /bin/true in/foreign; printf '\363' | dd of=in/foreign bs=1 seek=18 conv=notrunc");
    for (arguments, warning) in [
        ("in -- ./run --encrypt", "the archive is not encrypted"),
        ("in -o x.exe", "\"x.exe\" is for Linux"),
        ("in -- \"$PWD/in/run\"", "for the packed file, write './run'"),
        ("--app in -- sh \"$PWD/in/run\"", "write '$PACK_DIR/run'"),
        ("in -- sh '$PACK_DIR/run'", "an installer starts there, so write \"run\""),
        ("in -- ./foreign", "its program \"./foreign\" is not"),
        ("compress in/run x.bz2", "\"x.bz2\" gets pack's own format"),
    ] {
        sandbox.exits(0, &format!("rm -f in.run; pack {arguments}"), warning);
    }
    for arguments in [
        "-qf in -o x.exe --os linux",
        "-qf in -- sh -ec '$PACK_DIR/run'",
        "-qf --app in -- sh '$PACK_DIR/run'",
        "-qf --app /bin/true",
        "compress -qf --format bz2 in/run x.bz2",
    ] {
        assert_eq!(sandbox.ok(&format!("pack {arguments} 2>&1")), "", "{arguments}");
    }
}

#[test]
fn a_directory_in_the_place_of_a_path_is_pointed_to_its_option() {
    packed().fails("pack extract x.run out", "to extract to with --target");
}

#[test]
fn a_compressed_file_is_told_from_an_archive() {
    let sandbox = Sandbox::new();
    sandbox.ok("seq 99 >f; pack compress f");

    sandbox.fails("pack extract f.pk", "is for `pack decompress`");
}

#[test]
fn a_shell_script_saved_on_windows_is_warned_of() {
    let sandbox = Sandbox::new();
    sandbox.write("in/dos.sh", "#!/bin/sh\r\ntrue\r\n");
    sandbox.write("in/marked", "\u{feff}true\n");
    sandbox.write("in/good", "true\n");
    sandbox.write_program("in/bare", "true\r\n");
    sandbox.write_program("in/mixed", "#!/usr/bin/env bash\ntrue\r\n");
    for command in [
        "sh dos.sh",
        "/bin/bash -eo pipefail ./dos.sh",
        "env A=1 sh dos.sh",
        "sh -c '. ./dos.sh'",
        "./bare",
        "env ./bare",
        "./mixed",
    ] {
        sandbox.exits(0, &format!("pack -qf in -- {command}"), "has CRLF line ends");
    }
    sandbox.exits(0, "pack -qf --app in -- sh '$PACK_DIR/dos.sh'", "has CRLF line ends");
    sandbox.exits(0, "pack -qf in -- sh marked", "byte-order mark");
    assert_eq!(
        sandbox.ok("pack -qf in -- sh good dos.sh 2>&1; pack -qf in -- cat dos.sh 2>&1"),
        ""
    );
}

#[test]
fn a_licence_in_a_legacy_encoding_is_detected() {
    let sandbox = Sandbox::with_script("");
    let russian = "Лицензионное соглашение. Все права защищены.\n";
    let japanese = "このソフトウェアの使用を許諾します。\n";
    for (encoding, text) in [
        (WINDOWS_1251, russian),
        (KOI8_U, russian),
        (EUC_KR, "이 소프트웨어의 사용을 허가합니다. 모든 권리 보유.\n"),
        (SHIFT_JIS, japanese),
        (EUC_JP, japanese),
        (ISO_2022_JP, japanese),
        (GBK, "本软件按原样提供，不附带任何形式的保证。版权所有。\n"),
        (BIG5, "本軟體按原樣提供，不附帶任何形式的保證。版權所有。\n"),
        (WINDOWS_1250, "Wszelkie prawa zastrzeżone. Użytkownik może używać źródeł.\n"),
        (WINDOWS_1252, "Copyright © 2020 Acme®, “as is”, for £5\n"),
        (WINDOWS_1252, "©2020 Müller GmbH\n"),
        (WINDOWS_1252, "René\n"),
        (WINDOWS_1252, "Copyright © 2020 Jürgen Müller\n"),
    ] {
        sandbox.write("licence", encoding.encode(text).0);

        let said = sandbox.ok("pack -qf in --license licence 2>&1").to_lowercase();

        assert_eq!(sandbox.json("pack info --json in.run")["license"], text, "{said}");
        assert!(said.contains(&encoding.name().to_lowercase()), "{said}");
    }
}

#[test]
fn converted_line_ends_are_named_as_the_damage() {
    let sandbox = packed();
    sandbox.ok(r"pack in -o sh.run --launcher sh
        sed 's/$/\r/' sh.run >dos.run
        sed 's/\r$//' sh.run >unix.run
        sed 's/$/\r/' x.run >elf.run");
    for subcommand in ["list", "info", "check", "extract"] {
        for archive in ["dos.run", "unix.run", "elf.run"] {
            sandbox.fails(&format!("pack {subcommand} {archive}"), "text mode");
        }
    }
}

#[test]
fn packing_an_input_that_is_named_like_a_subcommand_gets_a_warning() {
    let sandbox = packed();
    sandbox.ok("mkdir add makeself sign verify list; touch f");
    for (name, line) in [
        ("add", "add x.run f -q"),
        ("makeself", "makeself in f -q"),
        ("sign", "sign x.run -q"),
        ("verify", "verify x.run -q"),
        ("list", "-q list x.run"),
    ] {
        sandbox.exits(0, &format!("pack {line}"), &format!("the subcommand {name} does not run"));

        assert!(sandbox.path(&format!("{name}.run")).exists());
        for explicit in [format!("./{name} f"), format!("create {name} f"), format!("f {name}")] {
            assert_eq!(sandbox.ok(&format!("pack {explicit} -qf 2>&1")), "");
        }
    }
}

#[test]
fn an_update_gets_a_warning_only_if_nothing_differs() {
    for (change, options, is_empty) in [
        ("", "--from old", true),
        ("", "--from old.run", true),
        ("touch -d 2001-01-01 in/run", "--from old", true),
        ("", "--from old --before ./run", true),
        ("echo true >>in/run", "--from old --before ./run", false),
        ("echo true >>in/run", "--from old", false),
        ("touch in/added", "--from old", false),
        ("touch old/removed", "--from old", false),
        ("chmod 700 in", "--from old", false),
    ] {
        let sandbox = Sandbox::with_script("");
        sandbox.ok(&format!("chmod 755 in; ln in/run in/second; cp -a in old; pack old\n{change}"));

        let said = sandbox.ok(&format!("pack -q in {options} 2>&1"));

        assert_eq!(said.contains("the update is empty"), is_empty, "{change} {options}: {said}");
    }
}

#[test]
fn an_output_after_the_command_and_a_label_in_curly_quotes_get_warnings() {
    let sandbox = Sandbox::with_script("");

    sandbox.exits(0, "pack in -- true -o x.run", "after --, -o is the command's");
    sandbox.exits(0, "pack makeself in m.run “My Tool” true", "straight quotes");
}
