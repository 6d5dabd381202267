//! The prompt for a passphrase. The `script` tool supplies the terminal.

use super::fixtures::{PASSPHRASE, with_passphrase};
use crate::support::prerequisites::has;
use crate::support::sandbox::Sandbox;

/// Runs `code` on a terminal, types one of `answers` at each prompt, and returns all the terminal's
/// output.
fn answer_prompts(sandbox: &Sandbox, code: &str, answers: &[&str]) -> String {
    sandbox.write("code", code);
    let mut script = String::from(
        "rm -f keys; mkfifo keys; : >shown
        script -qfc 'exec env --default-signal bash code' /dev/null <keys >shown &
        exec 3>keys\n",
    );
    for (number, answer) in answers.iter().enumerate() {
        script += &format!("await '[ $(grep -c Passphrase shown) -gt {number} ]'\n");
        script += &format!("printf '{answer}' >&3\n");
    }
    sandbox.ok(&format!("{script}wait $!; cat shown")).replace('\r', "")
}

fn encrypted_installer(options: &str) -> Option<Sandbox> {
    let sandbox = with_passphrase("echo ran");
    sandbox.ok(&format!("pack --encrypt --passphrase-file pw {options} in -o x.run -- ./run"));
    has("script").then_some(sandbox)
}

#[test]
fn packing_asks_twice_and_does_not_echo_the_passphrase() {
    let Some(sandbox) = encrypted_installer("") else { return };
    let (typed, code) = (&*format!("{PASSPHRASE}\\r"), "pack -q --encrypt in -o y.run; echo $?");

    let mistyped = answer_prompts(&sandbox, code, &[typed, "other\\r"]);
    assert!(mistyped.ends_with("passphrases differ\n1") && !sandbox.path("y.run").exists());
    let shown = answer_prompts(&sandbox, code, &[typed, typed]);

    assert_eq!(shown, "Passphrase: \nPassphrase again: \n0");
    sandbox.ok("pack check y.run --passphrase-file pw");
}

#[test]
fn an_archive_asks_once_however_it_is_started() {
    let Some(sandbox) = encrypted_installer("--launcher pipe") else { return };
    for (code, name, printed) in [
        ("./x.run </dev/null", "./x.run", "ran"),
        ("cat x.run | sh", "-", "ran"),
        ("setsid --wait ./x.run", "./x.run", "ran"),
        ("cat x.run | pack list - | wc -l", "-", "1"),
        ("pack add -q x.run code; echo $?", "x.run", "0"),
    ] {
        let shown = answer_prompts(&sandbox, code, &[&format!("{PASSPHRASE}\\r")]);

        assert_eq!(shown, format!("Passphrase for \"{name}\": \n{printed}"));
    }
}

#[test]
fn the_terminal_is_restored_after_a_signal_or_an_end_of_input() {
    let Some(sandbox) = encrypted_installer("") else { return };
    for command in ["./x.run", "pack list x.run"] {
        for (keys, status) in [("half\\003", 130), ("half\\034", 131), ("\\004", 1)] {
            let code = format!(
                "trap : INT QUIT; ulimit -c 0; stty -g >before; {command}; echo status $?; stty -g >after"
            );

            let shown = answer_prompts(&sandbox, &code, &[keys]);

            assert!(
                shown.ends_with(&format!("status {status}")) && !shown.contains("half"),
                "{shown}"
            );
            sandbox.ok("cmp before after");
        }
    }
}

#[test]
fn the_prompt_starts_again_after_the_process_is_stopped_and_resumed() {
    let Some(sandbox) = encrypted_installer("") else { return };
    let code = "set -m; stty -g >before; ./x.run; stty -g >stopped; fg";

    let shown = answer_prompts(&sandbox, code, &["half\\032", &format!("{PASSPHRASE}\\r")]);

    assert!(shown.ends_with("\nran") && !shown.contains("pfel"), "{shown}");
    sandbox.ok("cmp before stopped");
}
