//! An installer's command gets the same signals and job control as a command that is run directly.

use crate::support::fixtures::{app, installer};
use crate::support::sandbox::Sandbox;

/// Starts a command in a new session, with the default action for every signal.
const START: &str = "setsid env --default-signal";

/// Logs each delivery of the signal `$1`. Signal 64 ends the script, and the shell handles it after
/// all other pending signals.
const LOGGER: &str = r#"cd "$USER_PWD"; trap 'echo got >>log' $1; trap 'exit 7' 64; : >ready
    while [ $((turns += 1)) -lt 3000 ]; do sleep 0.01 & wait $!; done"#;

/// Starts a service in a separate session. Then waits for SIGTERM, and exits with the code `$1`.
const SERVICE: &str = r#"cd "$USER_PWD"; trap "exit $1" TERM
    setsid sh -c 'echo $$ >new; mv new service; exec sleep 100' >/dev/null 2>&1 &
    while [ $((turns += 1)) -lt 3000 ]; do sleep 0.01; done"#;

/// Defines the shell function `runs PID`, which succeeds if that process is still running.
const RUNS: &str = r"runs() { grep -qs '^State:\s*[^ZX[:space:]]' /proc/$1/status; }";

/// Starts the archive, sends it `signal`, and returns the command's log. If `group` is "-", the
/// signal goes to the whole process group.
fn deliveries(start: &str, signal: u32, group: &str, sandbox: &Sandbox) -> String {
    sandbox.ok(&format!(
        r"rm -f log ready; ulimit -c 0
        {START} {start} {signal} &
        await '[ -e ready ]'
        kill -{signal} -- {group}$!
        await '[ -e log ]'
        kill -64 $!
        exits 7 wait $!
        cat log"
    ))
}

#[test]
fn every_signal_that_can_be_caught_reaches_the_command_once() {
    const UNCATCHABLE: [u32; 2] = [9, 19];
    // A shell gets SIGCHLD (17) from its own children, and the C library reserves 32 and 33.
    const NOT_FOR_A_SHELL: [u32; 3] = [17, 32, 33];
    let sandbox = installer(LOGGER);
    for signal in (1..=35).chain([63]) {
        if !UNCATCHABLE.contains(&signal) && !NOT_FOR_A_SHELL.contains(&signal) {
            for group in ["", "-"] {
                assert_eq!(
                    deliveries("./x.run", signal, group, &sandbox),
                    "got",
                    "{signal}{group}"
                );
            }
        }
    }
}

#[test]
fn a_signal_to_the_group_reaches_a_command_that_has_left_the_group() {
    let sandbox = installer(LOGGER);
    sandbox.ok("pack -f in -o x.run -- setsid ./run");

    assert_eq!(deliveries("./x.run", 2, "-", &sandbox), "got");
}

#[test]
fn an_interrupted_install_keeps_its_services_only_if_it_succeeds() {
    let sandbox = installer(SERVICE);
    for (code, expected) in [(0, "kept"), (3, "")] {
        let found = sandbox.ok(&format!(
            r"{RUNS}; rm -f service
            {START} ./x.run {code} &
            await '[ -e service ]'

            kill $!
            exits {code} wait $!

            if runs $(<service); then echo kept; kill $(<service); fi"
        ));

        assert_eq!(found, expected);
    }
}

#[test]
fn a_child_that_the_archive_inherited_is_left_alone() {
    let sandbox = installer(r#"cd "$USER_PWD"; : >ready; exec sleep 100"#);

    sandbox.ok(&format!(
        r"{RUNS}
        {START} sh -c 'sleep 100 & echo $! >bystander; exec ./x.run' >/dev/null 2>&1 &
        await '[ -e ready ]'

        kill $!
        exits 143 wait $!

        runs $(<bystander)
        kill $(<bystander)"
    ));
}

#[test]
fn a_kill_of_the_group_ends_all_that_the_command_started() {
    let sandbox = installer(
        r#"cd "$USER_PWD"; sh -c 'sleep 100 & echo $! >new; mv new grandchild; wait' & wait"#,
    );

    sandbox.ok(&format!(
        r"{RUNS}
        {START} ./x.run >/dev/null 2>&1 &
        await '[ -e grandchild ]'

        kill -KILL -- -$!

        await '! runs $(<grandchild)'"
    ));
}

#[test]
fn installers_and_apps_overwrite_all_four_variables() {
    let sandbox = app(r#"cmp "$0" "$PACK_DIR/run" && echo "$USER_PWD $ARCHIVE_DIR $ARCHIVE_NAME""#);
    sandbox.ok("mkdir bin work; mv tool bin; pack in -o bin/setup -- ./run");
    for name in ["tool", "setup"] {
        let said = sandbox.ok(&format!(
            r"export PATH=$PWD/bin:$PATH {{PACK_DIR,USER_PWD,ARCHIVE_DIR,ARCHIVE_NAME}}=stale
            cd work
            {name}"
        ));

        assert_eq!(said, format!("./work ./bin {name}"));
    }
}

#[test]
fn the_archive_stops_and_continues_with_its_command() {
    let sandbox = installer(r#"cd "$USER_PWD"; echo $$ >new; mv new command; exec sleep 100"#);
    for group in ["", "-"] {
        sandbox.ok(&format!(
            r"stopped() {{ grep -q '^State:\s*T' /proc/$1/status; }}
            rm -f command; set -m
            env --default-signal ./x.run &
            set +m
            await '[ -e command ]'

            kill -TSTP -- {group}$!
            await 'stopped $! && stopped $(<command)'
            kill -CONT -- {group}$!
            await '! stopped $! && ! stopped $(<command)'

            kill $!
            exits 143 wait -f $!"
        ));
    }
}
