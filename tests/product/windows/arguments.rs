//! A command's words arrive as Windows programs expect them.

use super::wine;

#[test]
fn a_stored_property_has_its_quotes_after_the_equals_sign() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.write("in/setup.cmd", "@probe.exe line %*\r\n");
    sandbox.ok("cp in/probe.exe in/msiexec.exe");
    for (program, words, line) in [
        ("probe line", "'DIR=a b' '/Dir=a b' '--x=a b' A=", r#"DIR="a b" /Dir="a b" "--x=a b" A="#),
        ("probe line", r#"'DIR="a b"'"#, r#"DIR="\"a b\"""#),
        ("msiexec line", r#"'DIR="a b"' 'Dir=a b\' 'A=""'"#, r#"DIR="a b" Dir="a b\" A="""#),
        ("setup", r#"'DIR=a b' 'Dir="a&b"' A=1 a=1"#, r#"DIR="a b" Dir="a&b" A=1 "a=1""#),
    ] {
        sandbox.ok(&format!("pack -f --os windows in -- {program} {words}"));

        assert_eq!(sandbox.ok("win in.exe"), format!("[{line}]"));
    }
}

/// The probe turns single quotes into double quotes.
#[test]
fn a_typed_property_passes_through_a_script_and_never_becomes_a_command() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.write("in/setup.cmd", "@probe.exe line %*\r\n");
    sandbox.ok("pack --os windows in -- setup");
    for (typed, line) in [
        ("Dir='a b' A=1 B='' 'C=a b'", r#"Dir="a b" A=1 B="" "C=a b""#),
        ("/v'/qn A=1' -d:'a&b'", r#"/v"/qn A=1" -d:"a&b""#),
        ("A=x&mkdir,made", r#"A="x&mkdir,made""#),
        (r"A=\'x\'&mkdir,made&\'y\'", r#"A="x""&mkdir,made&""y""#),
    ] {
        sandbox.write("typed", typed);

        let shown = sandbox.ok("rm -rf out; win in/probe.exe run :: in.exe --target out $(<typed)");

        assert_eq!(sandbox.names("out"), ["probe.exe", "setup.cmd"]);
        assert_eq!(shown, format!("[{line}]\ncode 0"));
    }
}

#[test]
fn a_path_that_ends_in_a_backslash_and_a_quote_is_the_folder() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.ok("pack --os windows in; pack --os windows in -o run.exe -- probe arguments");
    sandbox.write("go.cmd", r#"@in.exe --target "my tools\" --log "the log" /S"#);
    sandbox.write("run.cmd", r#"@run.exe --target "b c\" "say \" hi" "x\" y\" z""#);

    let shown = sandbox.ok("win cmd /c go.cmd; win cmd /c run.cmd");

    sandbox.ok("diff -r in 'my tools'; diff -r in 'b c'; grep -q extracted 'the log'");
    assert_eq!(shown, "[say \" hi]\n[x\" y\" z]");
}

#[test]
fn a_program_that_is_named_in_full_is_that_file() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.write("in/probe.exe.bat", "@echo wrong\r\n");

    sandbox.ok("pack --os windows in -- probe.exe arguments right");

    assert_eq!(sandbox.ok("win in.exe"), "[right]");
}
