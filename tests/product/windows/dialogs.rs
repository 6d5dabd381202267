//! The dialogs of `--gui`. probe.exe finds each dialog by its title, and answers it.

use super::wine;
use crate::support::samples::text;
use crate::support::sandbox::Sandbox;

const OK: u16 = 1;
const CANCEL: u16 = 2;
const YES: u16 = 6;
const NO: u16 = 7;
const ACCEPT: u16 = 101;

/// The lowest byte of 1602.
const CANCELLED: u8 = 0x42;

/// Packs and runs an archive, which must exit with `code`. Each of `answers` is a button to press
/// and a text to type. Returns the text of the dialogs. The label, and so the title of the dialogs,
/// is unique to the test.
fn answer_dialogs(sandbox: &Sandbox, options: &str, code: u8, answers: &[(u16, &str)]) -> String {
    let answers: Vec<_> = answers
        .iter()
        .map(|(button, text)| format!("win in/probe.exe answer $title {button} {text}"))
        .collect();
    sandbox.ok(&format!(
        "title=${{PWD##*/}}; pack -f --os windows --gui --label $title in {options}
        exits {code} win in.exe &
        {}
        wait $!",
        answers.join("\n")
    ))
}

#[test]
fn a_double_click_asks_for_consent_and_a_folder() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.write("licence", "Первое.\nSecond.\n");

    let said =
        answer_dialogs(&sandbox, "--license licence", 0, &[(ACCEPT, ""), (OK, "chosen"), (OK, "")]);

    for expected in ["[Первое.\nSecond.\n", "\\in]", "\\chosen\".]", "[&Open folder]"] {
        assert!(said.contains(expected), "{expected}\n{said}");
    }
    sandbox.ok("diff -r in chosen");
}

#[test]
fn declining_or_cancelling_writes_nothing() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.write("licence", "Terms.\n");

    answer_dialogs(&sandbox, "--license licence --name out", CANCELLED, &[(CANCEL, "")]);
    answer_dialogs(&sandbox, "--name out", CANCELLED, &[(CANCEL, "")]);

    assert!(!sandbox.path("out").exists());
}

#[test]
fn an_existing_file_makes_the_archive_ask_before_replacing_it() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.write("out/probe.exe", "old");

    let said = answer_dialogs(&sandbox, "--name out", 0, &[(OK, ""), (YES, ""), (OK, "")]);

    assert!(said.contains("Replace the files that are there?"), "{said}");
    sandbox.ok("diff -r in out");
}

#[test]
fn an_error_gets_a_dialog_unless_the_run_is_quiet() {
    let Some(sandbox) = wine::sandbox() else { return };

    let said = answer_dialogs(&sandbox, "-- missing.exe", 1, &[(OK, "")]);

    assert!(said.contains("cannot run \"missing.exe\""), "{said}");
    sandbox.fails("win in.exe --quiet", "cannot run");
}

#[test]
fn cancelling_the_progress_dialog_rolls_back() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.write("in/slow", text(4_000_000, 1));

    let said =
        answer_dialogs(&sandbox, "--codec cm --name out", CANCELLED, &[(OK, ""), (CANCEL, "")]);

    assert!(said.contains("Extracting the files"), "{said}");
    assert!(!sandbox.path("out").exists());
}

/// The label is encrypted too, so the dialog's title is the name of the file.
#[test]
fn a_passphrase_is_asked_for_in_a_dialog() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.write("secret", "Größe\n");
    sandbox.ok("pack --os windows --gui --encrypt --passphrase-file secret in -o secret.exe -- probe exit 5");

    let said =
        sandbox.ok("exits 5 win secret.exe & win in/probe.exe answer secret.exe 1 Größe; wait $!");

    assert!(said.contains("Passphrase for"), "{said}");
}

#[test]
fn declining_to_replace_files_still_runs_the_cleanup() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.write("out/probe.exe", "old");
    sandbox.write("in/hook.cmd", "@echo ran>>%USER_PWD%\\hooks\r\n");
    let options = "--name out --hide-console --before hook --cleanup hook";

    answer_dialogs(&sandbox, options, CANCELLED, &[(OK, ""), (NO, "")]);

    assert_eq!(sandbox.ok("wc -l <hooks; cat out/*"), "2\nold");
}

#[test]
fn variables_and_quotes_in_a_typed_folder_are_understood() {
    let Some(sandbox) = wine::sandbox() else { return };

    answer_dialogs(&sandbox, "", 0, &[(OK, r#"'"%OS%\sub"'"#), (OK, "")]);

    sandbox.ok("diff -r in Windows_NT/sub");
}

#[test]
fn a_dialog_reports_the_failure_of_a_command_that_has_no_window() {
    let Some(sandbox) = wine::sandbox() else { return };

    let said = answer_dialogs(&sandbox, "--hide-console -- probe exit 5", 5, &[(OK, "")]);

    assert!(said.contains("exit code 5."), "{said}");
}
