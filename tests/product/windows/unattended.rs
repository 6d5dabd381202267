//! Nothing waits for a person who is not there, and a log tells what has happened.

use super::wine;

#[test]
fn a_console_that_nobody_sees_asks_nothing() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.ok(r"echo terms >licence; echo secret >key
        pack --os windows in -o fails.exe -- probe exit 1603
        pack --os windows in -o licence.exe --license licence
        pack --os windows in -o secret.exe --encrypt --passphrase-file key");
    for console in ["windowless", "hidden"] {
        let run = |archive| sandbox.ok(&format!("win in/probe.exe {console} :: {archive}"));

        let codes = ["fails.exe", "licence.exe", "secret.exe"].map(run);

        assert_eq!(codes, ["code 0x643", "code 0x1", "code 0x1"], "{console}");
    }
}

#[test]
fn an_archive_without_a_command_takes_the_silent_switches_of_other_installers() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.ok("pack --os windows --gui --name out in");
    for switch in ["/S", "/quiet /norestart", "/SILENT", "-y"] {
        let said = sandbox.ok(&format!("rm -rf out; win in.exe {switch} 2>&1; diff -r in out"));

        assert_eq!(said, "");
    }
    sandbox.fails("win in.exe /S", "already exists");
    sandbox.ok("win in.exe /S --target -y; diff -r in ./-y");
}

#[test]
fn an_archive_with_a_command_passes_a_silent_switch_on_and_shows_no_dialog() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox
        .ok("echo terms >licence; pack --os windows --gui --hide-console --license licence in -- probe arguments");

    assert_eq!(sandbox.ok("win in.exe --accept a /S"), "[a]\n[/S]");
    sandbox.fails("win in.exe /S", "the licence was not accepted");
}

#[test]
fn the_log_gets_the_messages_of_quiet_runs() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.ok("pack --os windows --gui --name out in; head -c -9 in.exe >cut.exe");

    sandbox.ok("win in.exe --quiet --log log; exits 1 win in.exe --log=log /S");
    sandbox.ok("exits 1 win cut.exe --quiet --log log");

    assert_eq!(
        sandbox.ok(r"sed -En 's/^20..-..-.. ..:..:.. (.{0,22}).*/\1/p' log"),
        "extracted to \"out\"\nexit code 0\nerror: cannot extract \nerror: exit code 1\n\
        error: cannot read \"Z:\nerror: exit code 1"
    );
    sandbox.fails("win in.exe /S --log missing/log", "cannot write \"missing/log\"");
}

#[test]
fn a_command_still_gets_its_own_log_option() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.ok(
        "pack --os windows in -- probe arguments; pack --os windows in -o bad.exe -- missing.exe",
    );

    assert_eq!(sandbox.ok("win in.exe --pack-log own --log shared"), "[--log]\n[shared]");
    assert_eq!(sandbox.ok("win in.exe --log shared"), "[--log]\n[shared]");

    sandbox.ok("grep -q 'exit code 0' own; test ! -e shared");
    sandbox.ok("exits 1 win bad.exe --quiet --log shared; grep -q 'cannot run' shared");
}

#[test]
fn a_hidden_console_has_no_window_and_never_pauses() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.write("in/setup.cmd", "@pause >nul\r\n@probe.exe console\r\n");
    sandbox
        .ok("pack --os windows --gui --hide-console in -- setup; touch more; pack add in.exe more");

    sandbox.ok("win in/probe.exe detach :: in.exe --pack-log log; await 'grep -qs exit log'");

    assert!(sandbox.ok("cat log").starts_with("[no window]"));
    sandbox.exits(2, "pack -f --os windows --hide-console in -- setup", "needs --gui");
}

#[test]
fn an_updates_command_that_asks_for_a_restart_does_not_run_again() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.ok("cp -a in out; touch in/new; pack --os windows in --from out -- probe exit 3010");
    let run = || sandbox.ok("win in/probe.exe run :: in.exe --target out");

    assert_eq!([run(), run()], ["code 0xbc2", "code 0"]);
}

#[test]
fn an_archive_that_is_started_hidden_shows_no_dialog() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.ok("pack --os windows --gui --name out in");

    assert_eq!(sandbox.ok("win in/probe.exe hidden :: in.exe; diff -r in out"), "code 0");
}

#[test]
fn a_script_does_not_pause_in_a_console_that_nobody_sees() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.write("in/setup.cmd", "@pause\r\n@exit /b 3010\r\n");
    sandbox.ok("pack --os windows in -- setup");

    let codes =
        sandbox.ok("for how in windowless hidden; do win in/probe.exe $how :: in.exe; done");

    assert_eq!(codes, "code 0xbc2\ncode 0xbc2");
}
