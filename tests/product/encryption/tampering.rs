//! pack detects every change to an encrypted payload that is made without the passphrase.

use super::fixtures::{EncryptedForgery, PASSPHRASE, with_checksum, with_passphrase};
use crate::support::forgery::CONTENT;
use crate::support::samples::noise;
use crate::support::sandbox::Sandbox;

const READERS: [&str; 2] = ["./x.run", "pack extract x.run"];

#[track_caller]
fn assert_refused(sandbox: &Sandbox, bytes: Vec<u8>, reason: &str) {
    sandbox.write_program("x.run", bytes);
    for reader in READERS {
        sandbox.fails(&format!("{reader} --passphrase-file pw"), reason);
        assert!(!sandbox.path("out").exists(), "{reader}");
    }
}

#[test]
fn an_archive_that_follows_the_specification_opens() {
    let sandbox = with_passphrase("");
    let forgery = EncryptedForgery::new(&sandbox, 1);
    sandbox.write_program(
        "x.run",
        [forgery.bytes(&forgery.index_and_trailer()), b"appended".into()].concat(),
    );

    for reader in READERS {
        sandbox.ok(&format!("rm -rf out; {reader} --passphrase-file pw"));

        assert!(["out/a", "out/b", "out/c"].iter().all(|file| sandbox.read(file) == CONTENT));
    }
}

#[test]
fn every_flipped_bit_is_found_and_none_is_blamed_on_the_passphrase() {
    let sandbox = with_passphrase("");
    let forgery = EncryptedForgery::new(&sandbox, 1);
    let whole = forgery.bytes(&forgery.index_and_trailer());
    for bit in forgery.stub.len() * 8..whole.len() * 8 {
        let mut flipped = whole.clone();
        flipped[bit / 8] ^= 1 << (bit % 8);
        sandbox.write("flipped", &flipped);

        let outcome = pack::Reader::new(sandbox.path("flipped"))
            .passphrase(PASSPHRASE)
            .extract(sandbox.path("out"));

        assert!(outcome.unwrap_err().to_string().contains("damaged"), "bit {bit}");
        assert!(!sandbox.path("out").exists(), "bit {bit}");
        if bit % 127 == 0 {
            assert_refused(&sandbox, flipped, "damaged");
        }
    }
}

#[test]
fn swapped_dropped_repeated_and_foreign_blocks_are_refused() {
    let sandbox = with_passphrase("");
    let (forgery, other) = (EncryptedForgery::new(&sandbox, 1), EncryptedForgery::new(&sandbox, 2));
    let pool = [&forgery.blocks[..], &other.blocks].concat();
    let orders: [&[usize]; 9] = [
        &[1, 0, 2],
        &[0, 2, 1],
        &[1, 2],
        &[0, 1],
        &[],
        &[0, 0, 2],
        &[0, 1, 2, 2],
        &[0, 4, 2],
        &[3, 4, 5],
    ];
    for order in orders {
        let mut changed = forgery.clone();
        changed.blocks = order.iter().map(|&number| pool[number].clone()).collect();

        assert_refused(&sandbox, changed.bytes(&forgery.index_and_trailer()), "damaged");
    }
    assert_refused(&sandbox, forgery.bytes(&other.index_and_trailer()), "damaged");
}

#[test]
fn a_header_or_a_lock_that_is_rewritten_with_its_checksum_is_refused() {
    let sandbox = with_passphrase("");
    let forgery = EncryptedForgery::new(&sandbox, 1);
    let mut other_stub = forgery.clone();
    *other_stub.stub.last_mut().unwrap() ^= 1;
    sandbox.write("y.run", other_stub.bytes(&forgery.index_and_trailer()));

    sandbox.fails("pack list y.run --passphrase-file pw", "damaged");
    // The offsets of the memory cost, the number of passes, the salt and the verifier.
    for at in [0, 4, 12, 59] {
        let mut changed = forgery.clone();
        changed.lock[at] ^= 2;
        changed.lock = with_checksum(&changed.lock[..60]);

        assert_refused(&sandbox, changed.bytes(&forgery.index_and_trailer()), "wrong passphrase");
    }
}

#[test]
fn excessive_key_costs_and_truncation_are_refused_before_the_prompt() {
    let sandbox = with_passphrase("");
    let forgery = EncryptedForgery::new(&sandbox, 1);
    let costly = [[(1 << 20) + 1, 1, 1], [8, 17, 1], [1024, 1, 17], [u32::MAX; 3]].map(|costs| {
        let mut costly = forgery.clone();
        costly.lock =
            with_checksum(&[costs.map(u32::to_le_bytes).as_flattened(), &[0; 48]].concat());
        (costly.bytes(&forgery.index_and_trailer()), "past the limit")
    });
    let mut cut = forgery.bytes(&forgery.index_and_trailer());
    cut.truncate(cut.len() - 7);
    let mut without_blocks = forgery.clone();
    without_blocks.blocks.clear();
    let short = [(cut, "7 bytes are missing"), (without_blocks.bytes(&[0; 56]), "damaged")];

    for (bytes, reason) in costly.into_iter().chain(short) {
        sandbox.write_program("x.run", bytes);

        READERS.iter().for_each(|reader| sandbox.fails(reader, reason));
    }
}

#[test]
fn a_correctly_encrypted_trailer_is_still_validated() {
    let sandbox = with_passphrase("");
    let forgery = EncryptedForgery::new(&sandbox, 1);
    for (seed, at) in (0..600).zip((0..24).cycle().filter(|&at| at != 1)) {
        let change = |trailer: &mut Vec<u8>| trailer[at] ^= noise(1, seed)[0] | 1;
        sandbox.write("y.run", forgery.bytes(&forgery.index_and_trailer_with(change)));

        let outcome = pack::Reader::new(sandbox.path("y.run")).passphrase(PASSPHRASE).list();

        assert!(outcome.is_err(), "seed {seed}");
    }
}

#[test]
fn a_plain_payload_is_not_accepted_as_encrypted_nor_the_reverse() {
    let sandbox = with_passphrase("");
    let forgery = EncryptedForgery::new(&sandbox, 1);
    sandbox.ok("pack in -o plain.run");
    let plain = sandbox.read("plain.run");
    let (stub, payload) = plain.split_at(sandbox.info("plain.run", "stub_size") as usize);
    let encrypted_payload = &forgery.bytes(&forgery.index_and_trailer())[forgery.stub.len()..];

    sandbox.write_program("x.run", [&forgery.stub, payload].concat());
    sandbox.write_program("y.run", [stub, encrypted_payload].concat());

    sandbox.fails("./x.run --passphrase-file pw", "damaged");
    sandbox.fails("pack extract x.run --passphrase-file pw", "it is not encrypted");
    sandbox.fails("./y.run", "needs a newer pack");
}
