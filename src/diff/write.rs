//! Writes the streams of a patch, by doing what its reader will do and noting what that lacks.

use pack_core::codec::patch::addresses::{
    Fields, Guess, guess, is_near, leads_to_address, target_of,
};
use pack_core::codec::patch::command::{Recent, Span};
use pack_core::codec::patch::zone::{Content, Zone};
use pack_core::codec::patch::{STREAMS, Stream};
use pack_core::format::index::write::{put_number, zigzag};

use super::moves::{Step, choose_steps, moved};

#[derive(Default)]
struct Writer([Vec<u8>; STREAMS]);

/// What a byte must be once the commands have been followed.
#[derive(Clone, Copy, PartialEq)]
enum Need {
    Exact,
    /// The top byte of a field, by which that is known.
    Near,
    Nothing,
}

/// The streams for a window whose tables are converted already.
pub fn write_streams(
    window: &[u8],
    old_length: usize,
    zones: &[Zone],
    copies: &[Span],
) -> [Vec<u8>; STREAMS] {
    let mut writer = Writer::default();
    let mut end = 0;
    for zone in zones {
        for number in [zone.content as usize, zone.start - end, zone.end - zone.start] {
            writer.number(Stream::Zones, number);
        }
        end = zone.end;
    }
    let new_zones = &zones[zones.partition_point(|zone| zone.start < old_length)..];
    let fields = fields_in(window, new_zones);
    writer.commands(window, old_length, copies, &needs(window, old_length, &fields));
    if !fields.is_empty() {
        writer.addresses(window, copies, &fields);
    }
    writer.0
}

pub fn fields_in(window: &[u8], zones: &[Zone]) -> Vec<u32> {
    let mut found = Vec::new();
    for zone in zones.iter().filter(|zone| zone.content == Content::X86) {
        let mut fields = Fields::new(zone.range());
        found.extend(std::iter::from_fn(|| fields.next(window)).map(|field| field as u32));
    }
    found
}

/// The need of each new byte.
fn needs(window: &[u8], old_length: usize, fields: &[u32]) -> Vec<Need> {
    let mut needs = vec![Need::Exact; window.len() - old_length];
    for field in fields.iter().map(|&field| field as usize) {
        for at in field..field + 3 {
            // What looks like an opcode shortly before must still be seen to have no field.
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
        // The new bytes as the reader has them, before it fills in the fields.
        let mut draft = Vec::with_capacity(new.len());
        let (mut recent, mut gap) = (Recent::new(old_length), 0);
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
            let moves =
                likely.map(|(which, from)| 4 * zigzag(copy.source as i64 - from as i64) + which);
            self.number(Stream::Moves, moves.min().unwrap_or(0) as usize);
            recent.push(copy);
            for (at, source) in (start..start + copy.length).zip(copy.source..) {
                let copied = old.get(source).copied().unwrap_or_else(|| draft[source - old_length]);
                let will_do = copied == new[at]
                    || needs[at] == Need::Nothing
                    || needs[at] == Need::Near && is_near(copied);
                if will_do {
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
        let guesses = || {
            let mut copies = copies.iter().peekable();
            fields.iter().map(move |&field| {
                let field = field as usize;
                while copies.next_if(|copy| copy.end() <= field).is_some() {}
                (
                    target_of(window, field),
                    copies.peek().and_then(|copy| guess(window, field, copy)),
                )
            })
        };
        let votes = guesses().filter_map(|(target, guess)| match guess? {
            Guess::MovedFrom(address) => {
                Some(Step { address, shift: target.wrapping_sub(address) })
            }
            Guess::At(_) => None,
        });
        let steps = choose_steps(votes.collect());
        for [before, step] in steps.array_windows() {
            self.number(Stream::ShiftPlaces, (step.address - before.address - 1) as usize);
            let change = step.shift.wrapping_sub(before.shift) as i32;
            self.number(Stream::Shifts, zigzag(change.into()) as usize);
        }
        let mut hits = 0;
        for (target, guess) in guesses() {
            let guessed = guess.map(|guess| match guess {
                Guess::At(target) => target,
                Guess::MovedFrom(address) => moved(&steps, address),
            });
            if guessed == Some(target) {
                hits += 1;
                continue;
            }
            if guessed.is_some() {
                self.number(Stream::Hits, std::mem::take(&mut hits));
            }
            self.0[Stream::Targets as usize].extend(target.to_be_bytes());
        }
        self.number(Stream::Hits, hits);
    }
}
