//! Seeded round trips.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::branch_filter::Machine;
use crate::checksum::seal;
use crate::compress::{Piece, compress};
use crate::unpack::{Image, Tables, unpack};

const OFFSETS: [usize; 3] = [0, 4000, 8000];

/// The base, and the last piece as a deferred one.
fn packed(pieces: &[Vec<u8>; 3], machine: Machine) -> Vec<u8> {
    let piece_at = |number: usize| Piece {
        offset: OFFSETS[number],
        bytes: &pieces[number],
        sources: if number == 0 { vec![] } else { vec![0] },
        weight: 1,
    };
    let pieces = [0, 1, 2].map(piece_at);
    let compressed = compress(&pieces, machine);
    seal(&[&compressed.model[..], &compressed.pieces[0]].concat(), &compressed.pieces[2])
}

fn empty_image() -> Box<Image> {
    vec![0; size_of::<Image>()].try_into().unwrap()
}

/// Noise, runs, and the bytes that calls are made of.
fn piece() -> impl Strategy<Value = Vec<u8>> {
    use prop::collection::vec;
    let code = prop::sample::select(&[0, 0, 0, 0xff, 0xff, 0xe8, 0xe9, 0x94, 0x97][..]);
    prop_oneof![vec(any::<u8>(), 1..1000), vec(0..1u8, 1..500), vec(code, 1..3000)]
}

fn machine() -> impl Strategy<Value = Machine> {
    prop_oneof![Just(Machine::X86_64), Just(Machine::Aarch64)]
}

proptest! {
    #![proptest_config(Config {
        cases: 25,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn pieces_reach_their_offsets(pieces in [piece(), piece(), piece()], machine in machine()) {
        let packed = packed(&pieces, machine);
        let (mut image, mut tables) = (empty_image(), Box::new(Tables::EMPTY));

        prop_assert!(unpack(&packed, machine, false, &mut image, &mut tables).is_some());
        prop_assert!(image.starts_with(&pieces[0]));
        prop_assert!(image[OFFSETS[1]..].iter().all(|&byte| byte == 0));

        prop_assert!(unpack(&packed, machine, true, &mut image, &mut tables).is_some());
        prop_assert!(image.starts_with(&pieces[0]) && image[OFFSETS[2]..].starts_with(&pieces[2]));
        prop_assert!(image[OFFSETS[1]..OFFSETS[2]].iter().all(|&byte| byte == 0));
    }

    #[test]
    fn a_flipped_bit_is_noticed(
        pieces in [piece(), piece(), piece()],
        at: prop::sample::Index,
        bit in 0..8u8,
    ) {
        let mut packed = packed(&pieces, Machine::X86_64);
        let at = at.index(packed.len());
        packed[at] ^= 1 << bit;
        let mut tables = Box::new(Tables::EMPTY);
        prop_assert!(unpack(&packed, Machine::X86_64, true, &mut empty_image(), &mut tables).is_none());
    }
}
