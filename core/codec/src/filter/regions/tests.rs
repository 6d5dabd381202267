//! Every transform can be undone on any bytes, and a damaged table causes no panic.

use alloc::vec;

use proptest::collection::vec;
use proptest::prelude::*;

use super::*;

fn bytes() -> impl Strategy<Value = Vec<u8>> {
    let likely = prop::sample::select(
        &[0, 0, 0, 0, 0, 4, 5, 24, 0x0f, 0x48, 0x66, 0x84, 0x8b, 0xc7, 0xe8][..],
    );
    vec(prop_oneof![1 => any::<u8>(), 6 => likely], 1..1500)
}

/// Regions of any kind and with any values, end to end.
fn regions_within(length: usize, shapes: &[(usize, usize, [u16; 3])]) -> Vec<Region> {
    let mut start = 0;
    let region = |&(kind, wanted, values): &(usize, usize, [u16; 3])| {
        let length = wanted.min(length - start);
        start += length;
        Region {
            kind: Kind::ALL[kind],
            start: start - length,
            length,
            values: values.map(|value| u32::from(value) % 700),
        }
    };
    shapes.iter().map(region).collect()
}

proptest! {
    #![proptest_config(crate::testing::seeded(3000))]

    #[test]
    fn any_regions_undo_themselves(original in bytes(), shapes in vec((0..7usize, 0..600usize, any::<[u16; 3]>()), 1..6)) {
        let (mut block, mut scratch) = (original.clone(), vec![0; original.len()]);

        let table = Regions(regions_within(block.len(), &shapes)).apply(&mut block, &mut scratch);
        undo(&table, &mut block, &mut scratch, Progress::UNWATCHED).unwrap();

        prop_assert_eq!(block, original);
    }

    #[test]
    fn a_wrong_table_is_refused_or_gives_some_bytes(mut block in bytes(), shapes in vec((0..7usize, 0..600usize, any::<[u16; 3]>()), 1..4), at: prop::sample::Index, change: u8) {
        let small = shapes.iter().map(|&(kind, length, values)| (kind, length, values.map(|value| value % 9)));
        let mut table = region::write_table(&regions_within(block.len(), &small.collect::<Vec<_>>()));
        *at.get_mut(&mut table) ^= change.saturating_sub(128);
        let mut scratch = vec![0; block.len()];

        let outcome = undo(&table, &mut block, &mut scratch, Progress::UNWATCHED);

        prop_assert!(matches!(outcome, Ok(()) | Err(DecodeError::Damaged | DecodeError::TooNew)));
    }
}

#[test]
fn instructions_have_their_lengths() {
    let known: [&[u8]; 8] = [
        &[0xc3],
        &[0x48, 0xb8, 1, 2, 3, 4, 5, 6, 7, 8],
        &[0x66, 0xc7, 0x44, 0x24, 8, 1, 2],
        &[0x0f, 0x84, 1, 2, 3, 4],
        &[0x83, 0x3d, 1, 2, 3, 4, 0],
        &[0xf7, 0xd8],
        &[0x66, 0x0f, 0x3a, 0x0f, 0xc1, 8],
        &[0xc4, 0xe2, 0x7d, 0x18, 0x04, 0x25, 1, 2, 3, 4],
    ];
    for bytes in known {
        let mut window = [0x90; instruction::WINDOW];
        window[..bytes.len()].copy_from_slice(bytes);

        let found = instruction::measure(&window);

        let length = found.head + found.target.map_or(0, |_| 4) + found.tail;
        assert_eq!(length, bytes.len(), "{bytes:x?}");
    }
}
