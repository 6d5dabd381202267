//! Tests the test support: each check that other tests rely on must be able to fail.

use super::fixtures::packed;
use super::sandbox::Sandbox;

#[test]
fn the_tree_comparison_notices_every_kind_of_difference() {
    let sandbox = packed();
    for change in [
        "chmod 755 .",
        "touch -d @1 .",
        "chmod 700 sub",
        "chmod 600 a",
        "touch -d @1 a",
        "ln a ../second-name",
        "printf other >a; touch -r ../in/a a",
        "rm a; touch -r ../in .",
    ] {
        sandbox.ok("rm -rf out; cp -a in out; same in out");

        sandbox.ok(&format!("cd out; {change}"));

        assert_eq!(sandbox.run("same in out").code, Some(1), "{change}");
    }
}

#[test]
fn a_script_stops_at_the_first_failure() {
    let sandbox = Sandbox::new();
    for wrong in [
        "exits 137 true",
        "exits 137 false",
        "false | cat",
        "value=$(false; echo late)",
        "for file in none/*; do :; done",
    ] {
        let outcome = sandbox.run(&format!("{wrong}\necho went on"));

        assert!(outcome.code != Some(0) && outcome.stdout.is_empty(), "{wrong}");
    }
}

#[test]
fn an_isolated_sandbox_hides_the_shared_temporary_directories() {
    let Some(sandbox) = Sandbox::new().isolated() else { return };

    let seen = sandbox.ok("find /tmp /var/tmp /dev/shm -mindepth 1 -maxdepth 1 | sort");

    assert_eq!(seen, "/tmp/bin\n.\n/tmp/scripts");
}
