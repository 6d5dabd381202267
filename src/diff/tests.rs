//! A patch rebuilds the new bytes, whatever they are, and a damaged patch causes no panic.

use pack_core::codec::patch::address_region::{AddressRegion, Content};
use pack_core::codec::patch::{STREAMS, Stream, apply};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::Window;

const CONTENTS: [Content; 6] = {
    use Content::*;
    [X86, Relocations, Symbols, Pairs, Triples, Frames]
};

/// Bytes that are dense with opcodes, short lengths and near addresses.
fn bytes(most: usize) -> impl Strategy<Value = Vec<u8>> {
    let likely = select(&[0, 0, 0, 0, 0xff, 0xe8, 0x0f, 0x84, 0x8b, 0x05, 4, 20][..]);
    vec(prop_oneof![1 => any::<u8>(), 3 => likely], 1..most)
}

/// Old bytes, and the same with some runs replaced.
fn releases() -> impl Strategy<Value = (Vec<u8>, Vec<u8>)> {
    (bytes(3000), vec((any::<Index>(), 0..20usize, bytes(12)), 0..12)).prop_map(|(old, edits)| {
        let mut new = old.clone();
        for (position, dropped, inserted) in edits {
            let start = position.index(new.len());
            new.splice(start..new.len().min(start + dropped), inserted);
        }
        (old, new)
    })
}

/// The streams, and the window's old bytes.
fn patch(old: &[u8], new: &[u8], content: Content) -> ([Vec<u8>; STREAMS], Vec<u8>) {
    let regions = [AddressRegion { content, start: 0, end: usize::MAX }];
    let mut window = Window::default();
    window.add_old(0..old.len(), &regions, true).copy_from_slice(old);
    window.add_new(0..new.len(), &regions).copy_from_slice(new);
    let difference = window.into_difference().unwrap();
    (difference.streams, if difference.is_used[0] { old.to_vec() } else { Vec::new() })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_patch_makes_the_new_bytes((old, new) in releases(), content in select(&CONTENTS[..])) {
        let (streams, old) = patch(&old, &new, content);
        let mut window = [old.clone(), vec![0xe8; new.len()]].concat();

        apply(&streams.each_ref().map(Vec::as_slice), &mut window, old.len()).unwrap();

        prop_assert_eq!(&window[old.len()..], new);
    }

    #[test]
    fn a_damaged_patch_ends_without_a_panic(
        (old, new) in releases(),
        content in select(&CONTENTS[..]),
        damage in vec((0..STREAMS, any::<Index>(), any::<u8>()), 30),
    ) {
        let (intact, old) = patch(&old, &new, content);
        for (stream, position, byte) in damage {
            let (mut streams, mut window) = (intact.clone(), [&old[..], &new].concat());
            streams[stream].insert(position.index(intact[stream].len() + 1), byte);

            let _ = apply(&streams.each_ref().map(Vec::as_slice), &mut window, old.len());
        }
    }
}

#[test]
fn calls_across_an_insertion_cost_nothing_each() {
    const CALLS: u32 = 2000;
    let code = |padding: usize| {
        let calls = (0..CALLS).flat_map(|number| {
            let target = 20_000 + padding as u32 + number * 7919 % 4000;
            let [a, b, c, d] = (target - 8 * number).to_le_bytes();
            [0xe8, a, b, c, d, 0xb0, number as u8, (number >> 8) as u8]
        });
        calls.chain(vec![0x90; 100 + padding]).collect::<Vec<u8>>()
    };

    let (streams, _) = patch(&code(0), &code(16), Content::X86);

    assert!(streams[Stream::Targets as usize].is_empty());
    assert!(streams.concat().len() < 60, "{streams:?}");
}
