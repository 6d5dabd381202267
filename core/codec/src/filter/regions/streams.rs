//! x86 code: the addresses of calls, jumps and data become absolute, and move to three streams in
//! front of the code, as with 7-Zip's BCJ2. Code that differs only in its addresses then matches.

use alloc::vec::Vec;

use super::super::address::{Direction, moved};
use super::instruction::{Target, WINDOW, measure};
use super::region::{Kind, Region};
use super::words::word;

/// Converts an address that ends at `end` in the region.
#[inline(always)]
fn converted(
    address: u32,
    target: Target,
    region: &Region,
    end: usize,
    direction: Direction,
) -> u32 {
    if target == Target::Data && region.kind == Kind::X86_32 {
        return address;
    }
    moved(address, direction.step((region.start + end) as u32), 0)
}

/// Returns the number of addresses in each stream.
pub fn split(bytes: &mut [u8], region: &Region, code: &mut [u8]) -> [u32; 3] {
    let mut streams: [Vec<[u8; 4]>; 3] = Default::default();
    let (mut at, mut copied, mut kept) = (0, 0, 0);
    while let Some(window) = bytes[at..].first_chunk() {
        let instruction = measure(window);
        at += instruction.head;
        if let Some(target) = instruction.target {
            code[kept..][..at - copied].copy_from_slice(&bytes[copied..at]);
            kept += at - copied;
            let address = word(bytes, at);
            at += 4;
            copied = at;
            let address =
                converted(address, target, region, at + instruction.tail, Direction::ToAbsolute);
            streams[target as usize].push(address.to_be_bytes());
        }
        at += instruction.tail;
    }
    let mut at = 0;
    for part in streams.iter().map(|stream| stream.as_flattened()).chain([&code[..kept]]) {
        bytes[at..][..part.len()].copy_from_slice(part);
        at += part.len();
    }
    streams.map(|stream| stream.len() as u32)
}

/// Undoes [`split`]. It fails if the counts do not fit the code.
#[inline(never)]
pub fn join(bytes: &mut [u8], region: &Region, scratch: &mut [u8]) -> Option<()> {
    let length = bytes.len();
    let [calls, jumps, data] = region.values;
    let mut next = [0, 4 * calls as usize, 4 * (calls as usize + jumps as usize)];
    let streams = scratch.get_mut(..next[2] + 4 * data as usize)?;
    streams.copy_from_slice(bytes.get(..streams.len())?);
    // The code still to be read lies `ahead` bytes after `at`: the length of the addresses that are
    // not yet put back.
    let (mut at, mut ahead) = (0, streams.len());
    while ahead > 0 && at + WINDOW <= length {
        let rest = bytes.get(at + ahead..)?;
        let mut window = [0; WINDOW];
        match rest.first_chunk() {
            Some(whole) => window = *whole,
            None => window[..rest.len()].copy_from_slice(rest),
        }
        let instruction = measure(&window);
        let head = instruction.head;
        if ahead >= WINDOW + 4 {
            // The bytes that this overwrites past the instruction have been read already, and will
            // be written again.
            bytes[at..][..WINDOW].copy_from_slice(&window);
        } else {
            bytes[at..][..head + instruction.tail]
                .copy_from_slice(&window[..head + instruction.tail]);
        }
        at += head;
        if let Some(target) = instruction.target {
            let address = u32::from_be_bytes(*streams.get(next[target as usize]..)?.first_chunk()?);
            next[target as usize] += 4;
            let end = at + 4 + instruction.tail;
            let address = converted(address, target, region, end, Direction::ToRelative);
            bytes[at..][..4].copy_from_slice(&address.to_le_bytes());
            (at, ahead) = (at + 4, ahead - 4);
            for offset in 0..instruction.tail {
                bytes[at + offset] = window[(head + offset) % WINDOW];
            }
        }
        at += instruction.tail;
    }
    (ahead == 0).then_some(())
}
