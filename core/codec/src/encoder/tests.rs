//! Seeded property tests for every codec and filter.

use alloc::vec;
use alloc::vec::Vec;

use proptest::collection::vec;
use proptest::prelude::*;

use super::Encoder;
use crate::cm;
use crate::effort::Effort;
use crate::error::DecodeError;
use crate::filter::Filter;
use crate::progress::Progress;
use crate::registry::Codec;
use crate::testing::seeded;

/// Pieces of noise, of few symbols, of runs and of repeats, end to end.
fn data() -> impl Strategy<Value = Vec<u8>> {
    let code = prop::sample::select(&[0, 0, 0, 1, 5, 8, 0xff, 0xe8, 0x8d, 0x90, 0x94][..]);
    let piece = prop_oneof![
        vec(any::<u8>(), 1..600),
        vec(b'a'..b'e', 1..3000),
        vec(code, 1..2000),
        (vec(any::<u8>(), 1..400), 1..40usize).prop_map(|(unit, times)| unit.repeat(times)),
        (any::<u8>(), 1..20_000usize).prop_map(|(byte, length)| vec![byte; length]),
        (1..99u64, 1..99u64).prop_map(|(records, step)| (0..records)
            .flat_map(|at| [at * step, 8, at])
            .flat_map(u64::to_le_bytes)
            .collect()),
    ];
    vec(piece, 1..5).prop_map(|pieces| pieces.concat())
}

fn encoded(codec: Codec, data: &[u8]) -> Vec<u8> {
    let mut coded = Vec::new();
    let effort = if data.len().is_multiple_of(4) && codec == Codec::Cm {
        Effort::Thorough
    } else {
        Effort::Balanced
    };
    Encoder::default().encode(codec, effort, data, &mut coded, Progress::UNWATCHED).unwrap();
    coded
}

fn decoded(codec: Codec, coded: &[u8], length: usize) -> Result<Vec<u8>, DecodeError> {
    let mut out = vec![0x55; length];
    codec.decoder()(coded, &mut out, Progress::UNWATCHED).map(|()| out)
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn every_codec_round_trips(data in data()) {
        for codec in Codec::ALL {
            prop_assert!(decoded(codec, &encoded(codec, &data), data.len()).as_ref() == Ok(&data), "{codec:?}");
        }
    }

    #[test]
    fn every_filter_undoes_itself(data in data()) {
        for filter in (0..=255).filter_map(Filter::from_byte) {
            let mut changed = data.clone();
            filter.apply(&mut changed);
            filter.undo(&mut changed);
            prop_assert!(changed == data, "{filter:?}");
        }
    }

    #[test]
    fn damage_is_reported_or_decodes_to_something(data in data(), at: prop::sample::Index, change in 0..=255u8) {
        for codec in Codec::ALL {
            let mut coded = encoded(codec, &data);
            let at = at.index(coded.len());
            if change < 64 { coded.truncate(at) } else { coded[at] ^= change }
            prop_assert!(matches!(decoded(codec, &coded, data.len()), Ok(_) | Err(DecodeError::Damaged)), "{codec:?}");
        }
    }
}

#[test]
fn the_shortest_inputs_and_the_longest_runs_round_trip() {
    for length in (1..40).chain([(1 << 15) - 1, 1 << 15, (1 << 15) + 1, 3 << 20]) {
        for data in [vec![0; length], (0..length).map(|at| (at * at / 7) as u8).collect()] {
            for codec in Codec::ALL
                .into_iter()
                .filter(|&codec| !matches!(codec, Codec::Cm | Codec::Cm2) || length < 1 << 20)
            {
                assert!(
                    decoded(codec, &encoded(codec, &data), length).as_ref() == Ok(&data),
                    "{codec:?}, {length}"
                );
            }
        }
    }
}

#[test]
fn cm_round_trips_where_its_fast_path_holds_and_where_it_fails() {
    let mut data = b"a line that comes again and again, now and then with a slip\n".repeat(20_000);
    for at in (1..200).map(|step| step * step * 29) {
        data[at] ^= 1;
    }
    let mut coded = Vec::new();
    cm::encode(&data, &mut coded, Effort::Balanced, Progress::UNWATCHED).unwrap();
    assert!(decoded(Codec::Cm, &coded, data.len()) == Ok(data));
}

#[test]
fn id_bytes_name_their_codecs_and_start_no_foreign_format() {
    for codec in Codec::ALL {
        assert_eq!(Codec::from_id(codec.id()), Some(codec));
        assert!(!b"BH{\x1f\x28".contains(&codec.id()));
    }
}
