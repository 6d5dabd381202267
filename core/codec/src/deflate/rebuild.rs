//! Follows a rebuild plan. There are two other inputs: the *text* is the inflated data of the
//! streams, and the *frame* is all the container's bytes around the streams.
//!
//! A plan may be malicious. Each byte of the three inputs is used once, so their lengths and the
//! deepest search limit the work. docs/codecs.md defines the layout.

use super::alphabet::*;
use super::block::Block;
use super::chains::Chains;
use super::output::Output;
use super::parameters::Parameters;
use super::parser::Parser;
use crate::buffer::Buffer;
use crate::error::DecodeError;
use crate::progress::Progress;
use crate::zeroable::zeroable;

type Result<T> = core::result::Result<T, DecodeError>;

/// A *cut* is where the container interrupts a stream. This many bytes of the frame go there: the
/// checksum of one PNG chunk, and the header of the next.
pub const CUT_LENGTH: usize = 12;

struct Tables {
    chains: Chains,
    block: Block,
}

zeroable!(Tables { chains, block });

/// One thread's tables, which are reused from one rebuild plan to the next.
pub struct Rebuilder(Buffer<Tables>);

/// What is left of an input.
#[derive(Clone, Copy)]
struct Input<'a>(&'a [u8]);

/// The list of tokens that the parser predicts wrongly.
struct Corrections<'a> {
    rest: Input<'a>,
    /// How many predictions are right before the next correction.
    until_next: usize,
}

#[inline(always)]
fn ensure(holds: bool) -> Result<()> {
    if holds { Ok(()) } else { Err(DecodeError::Damaged) }
}

impl<'a> Input<'a> {
    #[inline(never)]
    fn bytes(&mut self, count: usize) -> Result<&'a [u8]> {
        self.0.split_off(..count).ok_or(DecodeError::Damaged)
    }

    /// Reads a varint of up to four bytes. If the input ends first, returns a value too large to be
    /// valid.
    #[inline(never)]
    fn number(&mut self) -> usize {
        let mut number = 0;
        for shift in [0, 7, 14, 21] {
            let Some(&byte) = self.0.split_off_first() else { break };
            number |= usize::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return number;
            }
        }
        i32::MAX as usize
    }

    #[inline(never)]
    fn list(&mut self) -> Result<Self> {
        let length = self.number();
        self.bytes(length).map(Self)
    }

    /// Moves `count` bytes to `out` at `at`, and returns where they end.
    #[inline(never)]
    fn copy(&mut self, count: usize, out: &mut [u8], at: usize) -> Result<usize> {
        let room = out.get_mut(at..at + count).ok_or(DecodeError::Damaged)?;
        room.copy_from_slice(self.bytes(count)?);
        Ok(at + count)
    }
}

impl Corrections<'_> {
    #[inline(never)]
    fn take(&mut self, room: usize) -> Result<Token> {
        let (length, distance) = (self.rest.number(), self.rest.number());
        self.until_next = self.rest.number();
        let is_valid = matches!((length, distance), (1, 0) | (MIN_MATCH..=MAX_MATCH, 1..=WINDOW));
        ensure(is_valid && length <= room)?;
        Ok(Token { length: length as u16, distance: distance as u16 })
    }
}

impl Rebuilder {
    pub const MEMORY: usize = size_of::<Tables>();

    pub fn new() -> Result<Self> {
        Buffer::sparse(1).map(Self)
    }

    /// The parser that [`Self::rebuild`] would use. The packer makes rebuild plans with it.
    pub fn parser<'a>(
        &'a mut self,
        parameters: Parameters,
        text: &'a [u8],
        history: usize,
    ) -> Parser<'a> {
        Parser::new(&mut self.0[0].chains, parameters, text, history)
    }

    /// Fills `out`, which must have exactly the rebuilt length. `progress` is only asked whether to
    /// continue.
    #[inline(never)]
    pub fn rebuild(
        &mut self,
        [plan, frame, text]: [&[u8]; 3],
        out: &mut [u8],
        progress: Progress,
    ) -> Result<()> {
        let (mut plan, mut frame, mut text) = (Input(plan), Input(frame), Input(text));
        let mut at = 0;
        while !plan.0.is_empty() {
            at = frame.copy(plan.number(), out, at)?;
            // The stream is written after a gap that has room for all its cuts. Its parts then move
            // into the gap one by one.
            let cuts = plan.number();
            ensure(cuts <= frame.0.len() / CUT_LENGTH)?;
            let mut from = at + cuts * CUT_LENGTH;
            let room = out.get_mut(from..).ok_or(DecodeError::Damaged)?;
            let end = from + self.stream(&mut plan, &mut text, room, progress)?;
            ensure(end <= out.len())?;
            for _ in 0..cuts {
                let length = plan.number();
                ensure(length <= end - from)?;
                out.copy_within(from..from + length, at);
                at = frame.copy(CUT_LENGTH, out, at + length)?;
                from += length;
            }
            at = end;
        }
        at = frame.copy(frame.0.len(), out, at)?;
        ensure(text.copy(text.0.len(), out, at)? == out.len())
    }

    /// Writes one stream, or a segment of one, and returns its length.
    fn stream(
        &mut self,
        plan: &mut Input,
        texts: &mut Input,
        out: &mut [u8],
        progress: Progress,
    ) -> Result<usize> {
        let parameters = plan.bytes(4)?.first_chunk().copied().and_then(Parameters::from_bytes);
        let (history, leading_bits) = (plan.number(), plan.number());
        let (mut rest, mut blocks) = (plan.list()?, plan.list()?);
        let mut corrections = Corrections { until_next: rest.number(), rest };
        let (mut length, mut unread) = (history, blocks);
        while !unread.0.is_empty() {
            length += unread.number() / 8;
        }
        ensure((1..256).contains(&leading_bits) && length <= u32::MAX as usize)?;
        let text = texts.bytes(length)?;

        let Tables { chains, block } = &mut self.0[0];
        let mut parser =
            Parser::new(chains, parameters.ok_or(DecodeError::Damaged)?, text, history);
        let room = out.len();
        let mut output = Output::new(out);
        output.put(leading_bits - (1 << leading_bits.ilog2()), leading_bits.ilog2() as usize);
        while !blocks.0.is_empty() {
            let number = blocks.number();
            let (header, length) = (number % 8, number / 8);
            let (kind, end) = (header / 2, parser.position() + length);
            ensure(kind <= DYNAMIC && output.length <= room)?;
            output.put(header, 3);
            if kind == STORED {
                ensure(length <= 0xffff)?;
                output.align();
                output.put(length | (length ^ 0xffff) << 16, 32);
                text[parser.position()..end].iter().for_each(|&byte| output.put(byte.into(), 8));
                parser.skip(end);
            } else {
                parse_block(&mut parser, text, end, &mut corrections, block)?;
                block.write(kind == FIXED, &mut output);
            }
            if header % 2 == 1 {
                output.align();
            }
            progress.advance(0)?;
        }
        Ok(output.length)
    }
}

#[inline(never)]
fn parse_block(
    parser: &mut Parser,
    text: &[u8],
    end: usize,
    corrections: &mut Corrections,
    block: &mut Block,
) -> Result<()> {
    block.clear();
    while parser.position() < end {
        let mut token = parser.predict(end);
        match corrections.until_next.checked_sub(1) {
            Some(until_next) => corrections.until_next = until_next,
            None => token = corrections.take(end - parser.position())?,
        }
        ensure(!block.is_full())?;
        block.push(token, text[parser.position()]);
        parser.advance(token);
    }
    Ok(())
}
