//! Follows a recipe. It takes the streams' *text*, and the *frame*: all the bytes around them.
//!
//! A recipe may be forged. Each byte of the three inputs is used once, so the work is bounded by
//! their lengths and the deepest search. docs/codecs.md has the layout.

use super::alphabet::*;
use super::block::Block;
use super::chains::Chains;
use super::output::Output;
use super::parser::Parser;
use super::search::Search;
use crate::buffer::Buffer;
use crate::error::DecodeError;
use crate::progress::Progress;
use crate::zeroable::zeroable;

type Result<T> = core::result::Result<T, DecodeError>;

/// The bytes of the frame at each cut in a stream: PNG's checksum, and the next chunk's header.
pub const CUT_LENGTH: usize = 12;

struct Tables {
    chains: Chains,
    block: Block,
}

zeroable!(Tables { chains, block });

/// One thread's tables, which serve one recipe after another.
pub struct Rebuilder(Buffer<Tables>);

/// What is left of an input.
#[derive(Clone, Copy)]
struct Input<'a>(&'a [u8]);

/// The tokens that the parser would get wrong.
struct Corrections<'a> {
    rest: Input<'a>,
    /// How many it gets right before the next of them.
    right: usize,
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

    /// Seven bits to a byte, in up to four bytes. Past the end it is too large for any use.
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
        self.right = self.rest.number();
        let is_valid =
            matches!((length, distance), (1, 0) | (SHORTEST_MATCH..=LONGEST_MATCH, 1..=WINDOW));
        ensure(is_valid && length <= room)?;
        Ok(Token { length: length as u16, distance: distance as u16 })
    }
}

impl Rebuilder {
    pub const MEMORY: usize = size_of::<Tables>();

    pub fn new() -> Result<Self> {
        Buffer::sparse(1).map(Self)
    }

    /// The parser that [`Self::rebuild`] would use, for finding a recipe.
    pub fn parser<'a>(&'a mut self, search: Search, text: &'a [u8], history: usize) -> Parser<'a> {
        Parser::new(&mut self.0[0].chains, search, text, history)
    }

    /// Fills `out`, which must have just the right length. `progress` is only asked whether to go on.
    #[inline(never)]
    pub fn rebuild(
        &mut self,
        [recipe, frame, text]: [&[u8]; 3],
        out: &mut [u8],
        progress: Progress,
    ) -> Result<()> {
        let (mut recipe, mut frame, mut text) = (Input(recipe), Input(frame), Input(text));
        let mut at = 0;
        while !recipe.0.is_empty() {
            at = frame.copy(recipe.number(), out, at)?;
            // The stream is written behind room for its cuts, and then moves forward in parts.
            let cuts = recipe.number();
            ensure(cuts <= frame.0.len() / CUT_LENGTH)?;
            let mut from = at + cuts * CUT_LENGTH;
            let room = out.get_mut(from..).ok_or(DecodeError::Damaged)?;
            let end = from + self.stream(&mut recipe, &mut text, room, progress)?;
            ensure(end <= out.len())?;
            for _ in 0..cuts {
                let length = recipe.number();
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
        recipe: &mut Input,
        texts: &mut Input,
        out: &mut [u8],
        progress: Progress,
    ) -> Result<usize> {
        let search = recipe.bytes(4)?.first_chunk().copied().and_then(Search::from_bytes);
        let (history, lead) = (recipe.number(), recipe.number());
        let (mut rest, mut blocks) = (recipe.list()?, recipe.list()?);
        let mut corrections = Corrections { right: rest.number(), rest };
        let (mut length, mut unread) = (history, blocks);
        while !unread.0.is_empty() {
            length += unread.number() / 8;
        }
        ensure((1..256).contains(&lead) && length <= u32::MAX as usize)?;
        let text = texts.bytes(length)?;

        let Tables { chains, block } = &mut self.0[0];
        let mut parser = Parser::new(chains, search.ok_or(DecodeError::Damaged)?, text, history);
        let room = out.len();
        let mut output = Output::new(out);
        output.put(lead - (1 << lead.ilog2()), lead.ilog2() as usize);
        while !blocks.0.is_empty() {
            let number = blocks.number();
            let (header, length) = (number % 8, number / 8);
            let (kind, end) = (header / 2, parser.place() + length);
            ensure(kind <= DYNAMIC && output.length <= room)?;
            output.put(header, 3);
            if kind == STORED {
                ensure(length <= 0xffff)?;
                output.align();
                output.put(length | (length ^ 0xffff) << 16, 32);
                text[parser.place()..end].iter().for_each(|&byte| output.put(byte.into(), 8));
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
    while parser.place() < end {
        let mut token = parser.predict(end);
        match corrections.right.checked_sub(1) {
            Some(right) => corrections.right = right,
            None => token = corrections.take(end - parser.place())?,
        }
        ensure(!block.is_full())?;
        block.push(token, text[parser.place()]);
        parser.advance(token);
    }
    Ok(())
}
