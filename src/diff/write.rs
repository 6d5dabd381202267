//! Writes the streams of a patch. It simulates the decoder, and stores whatever the decoder could
//! not know.

use pack_core::codec::patch::address_region::{AddressRegion, Content};
use pack_core::codec::patch::addresses::{
    Fields, Prediction, is_near, leads_to_address, predict, target_of,
};
use pack_core::codec::patch::command::{RecentCopies, Span};
use pack_core::codec::patch::{STREAMS, Stream};
use pack_core::format::index::write::{put_number, zigzag};

use super::shifts::{Step, choose_steps, moved};

#[derive(Default)]
struct Writer([Vec<u8>; STREAMS]);

/// How exact a new byte must be after the commands have run, before the address fields are filled
/// in.
#[derive(Clone, Copy, PartialEq)]
enum Need {
    Exact,
    /// The top byte of a field. It must pass `is_near`, or the decoder would not recognise the
    /// field.
    Near,
    Nothing,
}

/// The streams for a window whose tables are converted already.
pub fn write_streams(
    window: &[u8],
    old_length: usize,
    regions: &[AddressRegion],
    copies: &[Span],
) -> [Vec<u8>; STREAMS] {
    let mut writer = Writer::default();
    let mut end = 0;
    for region in regions {
        for number in [region.content as usize, region.start - end, region.end - region.start] {
            writer.number(Stream::AddressRegions, number);
        }
        end = region.end;
    }
    let new_regions = &regions[regions.partition_point(|region| region.start < old_length)..];
    let fields = fields_in(window, new_regions);
    writer.commands(window, old_length, copies, &needs(window, old_length, &fields));
    if !fields.is_empty() {
        writer.addresses(window, copies, &fields);
    }
    writer.0
}

pub fn fields_in(window: &[u8], regions: &[AddressRegion]) -> Vec<u32> {
    let mut found = Vec::new();
    for region in regions.iter().filter(|region| region.content == Content::X86) {
        let mut fields = Fields::new(region.range());
        found.extend(std::iter::from_fn(|| fields.next(window)).map(|field| field as u32));
    }
    found
}

/// The [`Need`] of each new byte.
fn needs(window: &[u8], old_length: usize, fields: &[u32]) -> Vec<Need> {
    let mut needs = vec![Need::Exact; window.len() - old_length];
    for field in fields.iter().map(|&field| field as usize) {
        for at in field..field + 3 {
            // If an opcode seems to stand four bytes earlier, this byte decides whether that opcode
            // has a field. So it must stay exact.
            let first = if at >= 5 { window[at - 5] } else { 0 };
            if at >= 4 && !leads_to_address(first, window[at - 4]) {
                needs[at - old_length] = Need::Nothing;
            }
        }
        needs[field + 3 - old_length] = Need::Near;
    }
    needs
}

impl Writer {
    fn number(&mut self, stream: Stream, number: usize) {
        put_number(&mut self.0[stream as usize], number as u64);
    }

    fn commands(&mut self, window: &[u8], old_length: usize, copies: &[Span], needs: &[Need]) {
        let (old, new) = window.split_at(old_length);
        // The new bytes as the decoder has them before it fills in the fields.
        let mut draft = Vec::with_capacity(new.len());
        let (mut recent, mut gap) = (RecentCopies::new(old_length), 0);
        let is_open = copies.last().map_or(old_length, Span::end) < window.len();
        let closing = is_open.then_some(Span { start: window.len(), source: 0, length: 0 });
        for &copy in copies.iter().chain(&closing) {
            let (first, start) = (draft.len(), copy.start - old_length);
            draft.extend(
                (first..start).map(|at| if needs[at] == Need::Exact { new[at] } else { 0 }),
            );
            self.0[Stream::Literals as usize].extend(&draft[first..]);
            self.number(Stream::LiteralLengths, start - first);
            self.number(Stream::CopyLengths, copy.length);
            let likely = (0..).zip(recent.likely_sources(copy.start));
            let source_offsets =
                likely.map(|(which, from)| 4 * zigzag(copy.source as i64 - from as i64) + which);
            self.number(Stream::SourceOffsets, source_offsets.min().unwrap_or(0) as usize);
            recent.push(copy);
            for (at, source) in (start..start + copy.length).zip(copy.source..) {
                let copied = old.get(source).copied().unwrap_or_else(|| draft[source - old_length]);
                let is_good_enough = copied == new[at]
                    || needs[at] == Need::Nothing
                    || needs[at] == Need::Near && is_near(copied);
                if is_good_enough {
                    draft.push(copied);
                    gap += 1;
                } else {
                    draft.push(new[at]);
                    self.number(Stream::Gaps, std::mem::take(&mut gap));
                    self.0[Stream::Corrections as usize].push(new[at].wrapping_sub(copied));
                }
            }
        }
    }

    fn addresses(&mut self, window: &[u8], copies: &[Span], fields: &[u32]) {
        let predictions = || {
            let mut copies = copies.iter().peekable();
            fields.iter().map(move |&field| {
                let field = field as usize;
                while copies.next_if(|copy| copy.end() <= field).is_some() {}
                (
                    target_of(window, field),
                    copies.peek().and_then(|copy| predict(window, field, copy)),
                )
            })
        };
        let votes = predictions().filter_map(|(target, prediction)| match prediction? {
            Prediction::MovedFrom(address) => {
                Some(Step { address, shift: target.wrapping_sub(address) })
            }
            Prediction::At(_) => None,
        });
        let steps = choose_steps(votes.collect());
        for [before, step] in steps.array_windows() {
            self.number(Stream::ShiftAddresses, (step.address - before.address - 1) as usize);
            let change = step.shift.wrapping_sub(before.shift) as i32;
            self.number(Stream::Shifts, zigzag(change.into()) as usize);
        }
        let mut hits = 0;
        for (target, prediction) in predictions() {
            let predicted = prediction.map(|prediction| match prediction {
                Prediction::At(target) => target,
                Prediction::MovedFrom(address) => moved(&steps, address),
            });
            if predicted == Some(target) {
                hits += 1;
                continue;
            }
            if predicted.is_some() {
                self.number(Stream::Hits, std::mem::take(&mut hits));
            }
            self.0[Stream::Targets as usize].extend(target.to_be_bytes());
        }
        self.number(Stream::Hits, hits);
    }
}
