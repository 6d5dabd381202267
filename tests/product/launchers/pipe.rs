//! `--launcher pipe`, which lets a shell run an archive from a pipe, as in `curl URL | sh`.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use crate::support::prerequisites::{has, is_there};
use crate::support::samples::{noise, text};
use crate::support::sandbox::Sandbox;

fn shells() -> impl Iterator<Item = &'static str> {
    let all = ["dash", "bash", "busybox sh", "zsh", "mksh"];
    all.into_iter().filter(|shell| has(shell.split(' ').next().unwrap()))
}

/// Starts a local server that answers one request with `body`, and returns its URL.
fn serve(body: Vec<u8>) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    std::thread::spawn(move || {
        let (mut client, _) = listener.accept().unwrap();
        BufReader::new(&client).lines().find(|line| line.as_ref().unwrap().is_empty());
        client.write_all(&[b"HTTP/1.0 200 OK\r\n\r\n", &body[..]].concat()).unwrap();
    });
    format!("http://{address}/x.run")
}

#[test]
fn every_mode_works_from_a_pipe_under_every_shell_and_leaves_nothing() {
    let sandbox = Sandbox::with_script(
        r#"printf '[%s]' "$@" "$t" "$ARCHIVE_DIR" "$ARCHIVE_NAME"; cat; exit 5"#,
    );
    sandbox.write("in/data", text(200_000, 1));
    sandbox.ok(r"pack --launcher pipe in -o plain
        pack --launcher pipe in -o setup -- ./run
        pack --launcher pipe --app in -o app -- ./run");
    for shell in shells() {
        sandbox.ok(&format!("cat plain | {shell} -s -- --target out; same in out; rm -r out"));
        for (line, expected) in [
            (format!("cat setup | exits 5 {shell}"), "[][.][-]"),
            (format!("cat setup | t=mine exits 5 {shell} -s -- '' 'a b'"), "[][a b][mine][.][-]"),
            (format!("cat app | exits 5 {shell} -s -- --help"), "[--help][][.][-]"),
            (format!("exits 5 {shell} <setup"), "[][.][-]"),
            (format!("exits 5 {shell} <(cat setup) a"), "[a][][.][-]"),
            (format!("echo input | exits 5 {shell} setup a"), "[a][][.][setup]input"),
        ] {
            assert_eq!(sandbox.ok(&line), expected, "{line}");
            assert!(sandbox.names("tmp").is_empty(), "{line}");
        }
    }
}

#[test]
fn an_archive_runs_from_curl() {
    if !has("curl") {
        return;
    }
    let sandbox = Sandbox::with_script("echo \"$1\"; cmp data \"$USER_PWD/in/data\"");
    sandbox.write("in/data", noise(1_000_000, 1));
    sandbox.ok("pack --launcher pipe in -- ./run");
    for shell in shells() {
        let url = serve(sandbox.read("in.run"));

        assert_eq!(sandbox.ok(&format!("curl -sS {url} | {shell} -s -- given")), "given");
    }
}

#[test]
fn pack_reads_the_archive_and_the_launcher_adds_at_most_10_kib() {
    let sandbox = Sandbox::with_script("");
    sandbox.ok("pack --launcher pipe in; pack --launcher sh in -o sh.run");

    sandbox.ok("pack check in.run; pack extract in.run --target a; ./in.run --target b");

    sandbox.ok("same in a; same in b");
    assert_eq!(sandbox.ok("cat in.run | sh -s -- --info"), sandbox.ok("./in.run --info"));
    let added = sandbox.size("in.run") - sandbox.size("sh.run");
    assert!(added <= 10 << 10, "{added}");
}

#[test]
fn appended_bytes_and_an_archive_named_sh_do_not_confuse_the_launcher() {
    let sandbox = Sandbox::with_script("echo \"$1\"");
    sandbox
        .ok("pack --launcher pipe in -o sh -- ./run wrong; pack --launcher pipe in -- ./run right");

    assert_eq!(sandbox.ok("{ cat in.run; echo signature; } | sh"), "right");
}

#[test]
fn a_truncated_download_is_reported_and_runs_and_leaves_nothing() {
    let sandbox = Sandbox::with_script("echo ran");
    sandbox.ok("pack --launcher pipe in -- ./run");
    let whole = sandbox.read("in.run");
    let script = whole.windows(2).position(|pair| pair == b"\n\n").unwrap();
    let stub = whole.windows(4).position(|start| start == b"\x7fELF").unwrap();
    let payload = sandbox.info("in.run", "stub_size") as usize;
    for shell in shells() {
        for length in (0..script).step_by(97) {
            let outcome = sandbox.run(&format!("head -c {length} in.run | {shell}"));
            assert!(outcome.stdout.is_empty() && !outcome.stderr.contains("not found"), "{length}");
        }
        let in_launcher = [script, script + 1, stub - 1, stub, stub + 5000, payload - 1];
        for length in in_launcher.into_iter().chain([payload, payload + 40, whole.len() - 1]) {
            sandbox.fails(&format!("head -c {length} in.run | {shell}"), "incomplete");
        }
        assert!(sandbox.names("tmp").is_empty());
    }
}

#[test]
fn a_signal_that_dd_ignores_leaves_no_file() {
    let sandbox = Sandbox::with_script("echo ran");
    sandbox.write_program("bin/dd", "#!/bin/sh\ntrap '' TERM\n: >reading\nexec cat >/dev/null\n");
    sandbox.ok("pack --launcher pipe in -- ./run; mkfifo download");

    // busybox runs its built-in dd, so the mock would not be used.
    for shell in shells().filter(|shell| !shell.contains("busybox")) {
        sandbox.ok(&format!(
            r#"rm -f reading
            PATH=$PWD/bin:$PATH setsid {shell} <download &
            exec 3>download
            head -c 15000 in.run >&3
            await '[ -e reading ]'
            kill -TERM -- -$!
            await '[ -z "$(ls -A tmp)" ]'"#
        ));
    }
}

#[test]
fn a_signal_during_the_download_leaves_nothing() {
    let sandbox = Sandbox::with_script("echo ran");
    sandbox.ok("pack --launcher pipe in -- ./run");

    sandbox.ok(r#"mkfifo download
        setsid sh <download &
        exec 3>download
        head -c 15000 in.run >&3
        await '[ -n "$(find tmp -type f)" ]'
        kill -TERM -- -$!
        exits 143 wait $!
        await '[ -z "$(ls -A tmp)" ]'"#);
}

#[test]
fn the_licence_and_the_command_read_the_terminal() {
    let sandbox = Sandbox::with_script("read -r name; echo \"hello $name\"");
    sandbox.ok("echo Terms >terms; pack --launcher pipe --license terms in -- ./run");

    sandbox.fails("cat in.run | sh", "the licence was not accepted");
    if has("script") {
        let shown = sandbox.ok(r"printf 'y\nyou\n' | script -qec 'cat in.run | sh' /dev/null");
        assert!(shown.contains("hello you"), "{shown}");
    }
}

#[test]
fn the_launcher_falls_back_from_a_noexec_or_full_tmpdir() {
    let Some(sandbox) =
        Sandbox::with_script("cmp data \"$USER_PWD/in/data\" && echo ran").isolated()
    else {
        return;
    };
    sandbox.write("in/data", noise(1_000_000, 1));
    sandbox.ok("pack --launcher pipe in -- ./run");

    // 8k is too small for the stub. 400k holds the stub, but not the payload.
    for options in ["noexec", "size=8k", "size=400k"] {
        let script = format!(
            "tmpfs tmp {options}; cat in.run | sh; ls -A tmp; find /tmp/ -maxdepth 1 -name 'pack.*'"
        );
        assert_eq!(sandbox.ok(&script), "ran", "{options}");
    }
}

#[test]
fn the_stubs_of_other_processors_are_skipped() {
    let sandbox = Sandbox::with_script("echo ran");
    let stubs = sandbox.ok("pack stubs");
    if !is_there(stubs.contains("aarch64") && stubs.contains("x86_64"), "the stubs of both CPUs") {
        return;
    }
    sandbox.ok("pack --launcher pipe --arch x86_64,aarch64 in -- ./run");

    assert_eq!(sandbox.ok("cat in.run | sh; sh in.run"), "ran\nran");
}

#[test]
fn converted_line_ends_are_reported() {
    let sandbox = Sandbox::with_script("");
    sandbox.ok(r"pack --launcher pipe in; sed 's/$/\r/' in.run >converted");

    for shell in shells() {
        sandbox.fails(&format!("{shell} <converted"), "damaged by a download in text mode");
    }
}
