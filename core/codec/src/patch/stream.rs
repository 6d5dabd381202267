//! The streams of a patch, and reading them.

/// The streams, in the order in which they are stored. docs/codecs.md defines each.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Stream {
    AddressRegions,
    LiteralLengths,
    CopyLengths,
    SourceOffsets,
    Gaps,
    Corrections,
    ShiftAddresses,
    Shifts,
    Hits,
    Targets,
    Literals,
}

pub const STREAMS: usize = Stream::Literals as usize + 1;

pub type Streams<'a> = [&'a [u8]; STREAMS];

/// What is left of one stream.
pub struct Input<'a>(&'a [u8]);

impl<'a> Input<'a> {
    #[inline(always)]
    pub fn new(streams: &Streams<'a>, stream: Stream) -> Self {
        Self(streams[stream as usize])
    }

    #[inline(always)]
    pub fn bytes(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    /// Reads a varint of up to five bytes. With that limit, a sum of a few numbers cannot overflow.
    #[inline(never)]
    pub fn number(&mut self) -> Option<usize> {
        let mut number = 0;
        for shift in [0, 7, 14, 21, 28] {
            let byte = *self.0.split_off_first()?;
            number |= usize::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }
}

/// Decodes a zigzag number, which has its sign in the lowest bit.
#[inline(always)]
pub fn signed(number: usize) -> isize {
    (number >> 1) as isize ^ -((number & 1) as isize)
}
