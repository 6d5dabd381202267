//! An update holds little more than what has changed.

use crate::support::prerequisites::has;
use crate::support::samples::{noise, text};
use crate::support::sandbox::Sandbox;

/// The payload of the update from `old` to `new`, which is also seen to work.
fn payload(sandbox: &Sandbox) -> u64 {
    sandbox.ok("pack -f new --from old -o x.run; rm -rf out; cp -a old out; ./x.run --target out; same new out");
    sandbox.info("x.run", "payload_size")
}

#[test]
fn a_file_may_draw_on_any_old_files() {
    let sandbox = Sandbox::new();
    let [stays, goes] = [1, 2].map(|seed| noise(300_000, seed));
    sandbox.write("old/stays", &stays);
    sandbox.write("new/stays", &stays);
    sandbox.write("old/one/goes", &goes);
    sandbox.write(
        "new/other/mixed",
        [&goes[1000..], b"between", &stays[..200_000], &goes[..900]].concat(),
    );

    assert!(payload(&sandbox) < 500);
}

#[test]
fn an_unchanged_file_costs_a_few_bytes_and_so_does_a_small_change() {
    let sandbox = Sandbox::new();
    for number in 0..2000 {
        let mut bytes = noise(300, number);
        sandbox.write(&format!("old/lib-1.0/file{number}"), &bytes);
        sandbox.write(&format!("old/same{number}"), "same");
        sandbox.write(&format!("new/same{number}"), "same");
        bytes[8] ^= 1;
        sandbox.write(&format!("new/lib-1.1/file{number}"), &bytes);
    }
    sandbox.ok("find new -exec touch -d @1 {} +");

    assert!(payload(&sandbox) < 2000 * 11);
}

#[test]
fn a_program_whose_addresses_have_all_moved_costs_little() {
    if !has("cc") {
        return;
    }
    let sandbox = Sandbox::new();
    sandbox.ok(r#"mkdir old new
        for ((n = 1; n < 1500; n++)); do
            echo "int v$n; int f$n(int x) { v$n += x * $((n * n)); return f$((n / 2))(x) + f$((n / 3))(v$((n / 2))); }"
        done >calls.c
        start='int v0; int f0(int x) { return x; } int main() {}'
        { echo "$start"; cat calls.c; } | cc -xc - -o old/program
        { echo "$start"; sed '100~200s/return/x ^= 77; return/' calls.c; } | cc -xc - -o new/program
        pack new -o whole.run"#);

    assert!(payload(&sandbox) < sandbox.info("whole.run", "payload_size") / 25);
}

#[test]
fn a_change_within_a_deflate_stream_costs_little() {
    if !has("gzip") {
        return;
    }
    let sandbox = Sandbox::new();
    sandbox.write("edited", text(200_000, 1));
    sandbox.write("same", text(200_000, 2));
    sandbox.ok(r"mkdir old new
        gzip -nc same edited same >old/texts-1.gz
        sed -i '3s/^/an edit/' edited
        gzip -nc same edited same >new/texts-2.gz");

    assert!(payload(&sandbox) < 700);
    sandbox.ok("rm -r out; cp -a old out; pack extract x.run --target out; same new out");
}

#[test]
fn a_file_far_longer_than_a_patch_is_updated_in_bounded_memory() {
    let sandbox = Sandbox::new();
    sandbox.write("start", noise(1 << 20, 1));
    sandbox.write("end", noise(1 << 20, 2));
    sandbox.ok(
        r"mkdir old new; cp start old/long; cp end new/long; truncate -s 300M old/long new/long
        cat end >>old/long; cat start >>new/long
        pack --fast new --from old -o x.run",
    );

    sandbox.ok("(ulimit -v $((256 << 10)); ./x.run); cmp old/long new/long");

    assert!(sandbox.info("x.run", "payload_size") < 3000);
}
