//! The processes that a command starts, administrator rights, and logging off.

use super::wine::{self, SETUP};

/// `probe wait FILE` makes the file, and ends once it is removed.
#[test]
fn a_second_stage_keeps_its_files_until_it_ends() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.write("in/second.cmd", "@%USER_PWD%\\in\\probe.exe wait %USER_PWD%\\running\r\n");
    sandbox.ok("pack --os windows in -- probe detach");
    for stage in [r#"probe.exe wait "$here\\running""#, r"cmd /c 'second.cmd'"] {
        sandbox.ok(&format!(
            r"{SETUP}; in_tmp in.exe :: {stage} >code &
            await '[ -e running ]'
            sleep 2
            diff -r in tmp/pack.*
            rm running
            wait $!"
        ));

        assert_eq!(sandbox.ok("cat code; ls -A tmp"), "code 0");
    }
}

#[test]
fn a_program_that_only_works_in_the_directory_keeps_no_file_and_is_not_waited_for() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.write("in/a/b/c/d/e/f/g/deep", "");
    sandbox.ok("pack --os windows in -- probe detach");

    sandbox.ok(&format!(
        r#"{SETUP}; in_tmp in.exe :: "$here\\in\\probe.exe" wait "$here\\running"
        await '[ -e running ]'
        find tmp -mindepth 2 >left
        rm running"#
    ));

    assert_eq!(sandbox.read("left"), b"");
}

#[test]
fn what_an_app_has_started_outlives_it() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.ok("pack --os windows --app in -- probe detach stay");

    sandbox.ok(&format!(
        r#"{SETUP}; name=${{PWD##*/}}
        PACK_CACHE_DIR=cache win in.exe :: 'in\probe.exe' wait "$here\\running" &
        await '[ -e running ]'
        pkill -KILL -f "^in.exe .*$name"
        await '! pgrep -f "detach [s]tay .*$name"'
        sleep 1
        pgrep -f "^in.probe.exe wait .*$name"
        rm running"#
    ));
}

#[test]
fn a_program_that_needs_administrator_rights_gets_them_only_if_someone_is_there() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.ok("pack --os windows --gui in -- probe exit");
    let run = |fault, arguments| {
        sandbox.run(&format!("FAULT={fault} win in/probe.exe strict :: in.exe {arguments}"))
    };

    assert_eq!(run("elevate", "7").stdout, "asked for rights\ncode 0x7\n");
    assert_eq!(run("decline", "7").stdout, "asked for rights\ncode 0x642\n");
    let quiet = run("elevate", "--quiet 7");

    assert_eq!(quiet.stdout, "code 0x1\n");
    assert!(quiet.stderr.contains("must be run as administrator"), "{}", quiet.stderr);
}

/// Under Wine, every process has administrator rights.
#[test]
fn all_users_may_read_what_an_administrator_extracts_unless_it_is_encrypted() {
    const PRIVATE: &str = "D:P(A;OICI;FA;;;OW)(A;OICI;FA;;;SY)(A;OICI;FA;;;BA)";
    let Some(sandbox) = wine::sandbox() else { return };
    let rights = |to_pack, to_run| {
        sandbox.ok(&format!(
            "echo secret >key; pack -f --os windows in {to_pack} {to_run} -- probe exit 0
            FAULT=none win in/probe.exe strict :: in.exe {to_run} | sed 's/S-1-3-4/OW/; q'"
        ))
    };

    assert_eq!(rights("", ""), format!("{PRIVATE}(A;OICIIO;0x1200a9;;;BU)"));
    assert_eq!(rights("--encrypt", "--passphrase-file key"), PRIVATE);
}

#[test]
fn an_administrators_app_runs_from_no_cache_that_the_user_can_write_to() {
    let Some(sandbox) = wine::sandbox() else { return };
    for option in ["--admin", "--need-root"] {
        sandbox.ok(&format!("pack -f --os windows --app {option} in -- probe variables PACK_DIR"));

        let shown = sandbox.ok("export PACK_CACHE_DIR=cache; win in.exe; win in.exe --pack-clean");

        assert!(shown.starts_with(r"[C:\Program Files\pack-cache\"), "{shown}");
        sandbox.ok("test ! -e cache; rmdir .wine/prefix/drive_c/Program\\ Files/pack-cache");
    }
}

#[test]
fn an_installer_without_a_console_cleans_up_when_the_user_logs_off() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.ok("pack --os windows --gui in -- probe wait");

    let codes = sandbox.ok(&format!(
        r#"{SETUP}; in_tmp 'in\probe.exe' logoff running :: in.exe "$here\\running""#
    ));

    assert_eq!(codes, "code 0xc000013a\ncode 0");
    assert!(sandbox.names("tmp").is_empty());
}

#[test]
fn logging_off_ends_a_dialog_and_runs_the_cleanup() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.write("in/hook.cmd", "@echo ran>>%USER_PWD%\\hooks\r\n");
    sandbox.ok("pack --os windows --gui --hide-console --before hook --cleanup hook in");

    sandbox.ok("win in/probe.exe logoff later :: in.exe & await '[ -e hooks ]'; sleep 3; touch later; wait $!");

    assert_eq!(sandbox.ok("wc -l <hooks; ls -A tmp"), "2");
}
