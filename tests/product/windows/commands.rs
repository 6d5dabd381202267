//! Installers and apps on Windows.

use super::wine::{self, SETUP};
use crate::support::prerequisites::has;
use crate::support::sandbox::Sandbox;

#[test]
fn arguments_arrive_as_they_were_typed() {
    let Some(sandbox) = wine::sandbox() else { return };
    for mode in ["", "--app"] {
        sandbox.ok(&format!(r#"pack -f --os windows {mode} in -- PROBE arguments 'a "b\' ''"#));
        sandbox.ok(&format!("pack -f --os windows {mode} in -o line.exe -- probe.exe line"));
        sandbox.ok("cp in/probe.exe .");

        let arguments =
            sandbox.ok(r#"PACK_CACHE_DIR=cache win in.exe 'x y' '' '\"' '%OS% & 日本'"#);
        // The probe turns these single quotes into double ones.
        let line = sandbox.ok(r#"PACK_CACHE_DIR=cache win probe.exe run :: line.exe "DIR='a'" /S"#);

        assert_eq!(arguments, "[a \"b\\]\n[]\n[x y]\n[]\n[\\\"]\n[%OS% & 日本]");
        assert_eq!(line, "[DIR=\"a\" /S]\ncode 0");
    }
}

#[test]
fn the_help_describes_windows_options() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.ok("pack --os windows in -- probe.exe");

    let help = sandbox.ok("win in.exe --help");

    assert!(help.contains(": x.exe -- --help") && !help.contains("setuid"), "{help}");
}

#[test]
fn an_argument_cannot_inject_a_command_into_a_batch_script() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.write("in/run it.cmd", "@probe.exe arguments %*\r\n");
    sandbox.ok("pack --os windows in -- 'run it'");
    for argument in ["a&mkdir made", "a|mkdir made", "a>made", "\"&mkdir made&\"", "(a) ^ b"] {
        let shown = sandbox.ok(&format!("rm -rf out; win in.exe --target out '{argument}'"));

        assert_eq!(sandbox.names("out"), ["probe.exe", "run it.cmd"], "{argument}");
        assert!(argument.contains('"') || shown == format!("[{argument}]"), "{shown}");
    }
    sandbox.fails(r"win in.exe $'a\nmkdir made'", "cannot hold a line end");
}

#[test]
fn exit_codes_keep_all_32_bits_and_the_temporary_files_are_removed() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.write("in/fail.cmd", "@exit /b 3010\r\n");
    sandbox.ok("pack --os windows in -- probe exit; pack --os windows in -o cmd.exe.exe -- fail");

    let codes = sandbox.ok(&format!("{SETUP}; in_tmp in.exe 0x80070005; in_tmp cmd.exe.exe"));

    assert_eq!(codes, "code 0x80070005\ncode 0xbc2");
    assert!(sandbox.names("tmp").is_empty());
}

#[test]
fn the_command_gets_its_variables() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.ok(r"pack --os windows in --env 'List=$PACK_DIR\bin;$List' -- probe variables");

    let shown = sandbox.ok(&format!(
        r#"{SETUP}; shown=$(LIST=old win in.exe --target out LIST USER_PWD ARCHIVE_NAME)
        echo "${{shown//"$here"/.}}""#
    ));

    assert_eq!(shown, "[.\\out\\bin;old]\n[.]\n[in.exe]");
}

#[test]
fn the_hooks_run_around_the_command() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.write("in/sub/before.cmd", "@echo before\r\n");
    sandbox.write("in/after.bat", "@echo after\r\n");
    sandbox.ok(r"pack --os windows in --before 'sub\before' --cleanup after -- probe arguments x");

    assert_eq!(sandbox.ok("win in.exe"), "before\n[x]\nafter");
}

#[test]
fn an_app_is_cached_under_local_app_data_and_repaired() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.ok("pack --os windows --app in/probe.exe -o app.exe -- probe");
    let run = |arguments: &str| {
        sandbox.ok(&format!(
            r#"{SETUP}; win in/probe.exe set LOCALAPPDATA "$here" :: app.exe {arguments}"#
        ))
    };

    let identity = run("exit 0") + &sandbox.ok("stat -c %i pack/*/probe.exe");
    assert_eq!(run("exit 0") + &sandbox.ok("stat -c %i pack/*/probe.exe"), identity);
    sandbox.ok(": >pack/*/probe.exe");
    assert_eq!(run("arguments repaired"), "[repaired]\ncode 0");
    run("--pack-clean");

    assert!(sandbox.names("pack").is_empty());
}

#[test]
fn concurrent_first_starts_share_one_tree_and_a_running_app_is_kept() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.ok("pack --os windows --app in -- probe wait");

    sandbox.exits(
        0,
        "export PACK_CACHE_DIR=cache
        for n in 1 2 3 4; do win in.exe running$n & done
        await '[ $(ls | grep -c running) = 4 ]'
        win in.exe --pack-clean
        rm running*
        for job in $(jobs -p); do wait $job; done",
        "it is running",
    );

    sandbox.ok("diff -r in cache/*");
}

/// Wine turns SIGINT into Ctrl-C.
#[test]
fn control_c_cleans_up_and_a_kill_ends_the_command() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.ok("pack --os windows in -- probe wait");
    let start = format!(
        r#"{SETUP}; name=${{PWD##*/}}; in_tmp in.exe "$here\\started" >code & await '[ -e started ]'"#
    );

    sandbox.ok(&format!(r#"{start}; pkill -INT -f "(^in.exe|probe.exe wait) .*$name"; wait $!"#));
    assert_eq!(sandbox.ok("cat code; ls -A tmp; rm started"), "code 0xc000013a");

    sandbox.ok(&format!(
        r#"{start}; pkill -KILL -f "^in.exe .*$name"
        await '! pgrep -f "probe[.]exe wait .*$name"'"#
    ));
}

#[test]
fn a_command_that_windows_cannot_run_is_refused_when_packing() {
    let sandbox = Sandbox::new();
    sandbox.write("in/setup.ps1", "");

    sandbox.fails("pack --os windows in -- setup.ps1", "write: -- powershell");
    sandbox.fails(r"pack --os windows in -- 'bin\setup.exe'", "it is not in the archive");
    sandbox.exits(2, "pack --os windows --bundle-libs in -- x", "need --os linux");
    sandbox.exits(2, "pack --gui in", "need --os windows");
}

#[test]
fn an_encrypted_and_signed_installer_runs_and_hides_the_passphrase_option() {
    let Some(sandbox) = wine::sandbox().filter(|_| has("ssh-keygen")) else { return };
    sandbox.write("secret", "Größe\r\n");
    sandbox.ok("pack --os windows --encrypt --passphrase-file secret in -- probe arguments");
    sandbox.ok("ssh-keygen -q -t ed25519 -N '' -f key; pack sign --key key in.exe");

    let shown = sandbox.ok("win in.exe a --passphrase-file secret b");

    assert_eq!(shown, "[a]\n[b]");
    sandbox.fails("win in.exe --passphrase-file key.pub", "passphrase");
    sandbox.ok(
        "pack extract --verify key.pub --passphrase-file secret in.exe --target out; same in out",
    );
}
