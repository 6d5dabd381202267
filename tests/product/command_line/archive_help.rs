//! What an archive tells of itself can be typed back.

use crate::support::fixtures::{packed, varied};
use crate::support::prerequisites::has;
use crate::support::sandbox::Sandbox;

#[test]
fn each_mode_shows_its_label_and_the_way_to_the_commands_own_help() {
    let sandbox = Sandbox::with_script("echo \"own $1\"");
    for (mode, ask, way, pass_on) in
        [("", "--help", "-- --help", "-- --help"), ("--app", "--pack-help", "--help too", "--help")]
    {
        sandbox.ok(&format!("pack -f {mode} in -o x.run --label 'The label' -- ./run"));

        let help = sandbox.ok(&format!("./x.run {ask}"));

        assert!(help.starts_with("The label\nUsage: ./x.run") && help.contains(way), "{help}");
        assert_eq!(sandbox.ok(&format!("./x.run {pass_on}")), "own --help");
    }
}

#[test]
fn a_plain_archive_takes_every_option_that_its_help_offers() {
    let sandbox = packed();

    let help = sandbox.ok("./x.run --help");

    assert!(help.starts_with("The label\n") && !help.contains("ARG"), "{help}");
    let options = help.split([' ', ',', '\n']).filter(|word| word.starts_with("--"));
    for option in options.filter(|&option| option != "--target") {
        sandbox.ok(&format!("rm -rf out; ./x.run --target out {option}"));
    }
}

#[test]
fn a_listing_has_a_heading_only_on_a_terminal() {
    if !has("script") {
        return;
    }
    let sandbox = packed();
    for list in ["./x.run --list", "pack list x.run"] {
        let shown = sandbox.ok(&format!("script -qec '{list}' /dev/null")).replace('\r', "");

        let (heading, entries) = shown.split_once('\n').unwrap();
        assert!(heading.starts_with("mode") && heading.ends_with("path"), "{heading}");
        assert_eq!(entries, sandbox.ok(list));
    }
}

#[test]
fn each_path_of_a_listing_can_be_extracted() {
    const PATH_COLUMN: usize = 31;
    let sandbox = varied();
    sandbox.ok(
        r#"cd in; touch 'new\nline' 'new\x0aline' 'a "b"' $'tab\t\e[0m' é; pack . -o ../x.run"#,
    );

    for line in sandbox.ok("pack list x.run").lines() {
        sandbox.write("path", line[PATH_COLUMN..].split(" -> ").next().unwrap());
        sandbox.ok(r#"pack extract x.run --target out --overwrite -- "$(<path)""#);
    }

    sandbox.ok("diff -r --no-dereference in out");
}
