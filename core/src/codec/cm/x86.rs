//! The x86 model: follows instruction boundaries, so that each byte is predicted as the opcode,
//! addressing byte or operand that it is. It errs on rare encodings, and finds its way back.

use super::hash::mix_hash;

/// What the next byte is.
#[derive(Clone, Copy, Default, PartialEq)]
enum Part {
    #[default]
    Opcode,
    SecondOpcode,
    ThirdOpcode,
    ModRm,
    Sib,
    Operand,
}

#[derive(Default)]
pub struct X86Model {
    part: Part,
    /// Displacement and immediate bytes still to come.
    operand_bytes: u8,
    modrm: u8,
    /// A hash of this instruction's bytes so far, without its operands.
    pub head: u32,
    /// A hash of this instruction's bytes so far.
    pub whole: u32,
    /// The heads of the three instructions before, latest first.
    pub earlier: [u32; 3],
}

/// In a shape: an addressing byte follows. The low bits count the immediate's bytes.
const MODRM: u8 = 8;
/// The shape of a prefix.
const PREFIX: u8 = 7;

const fn shape(opcode: u8) -> u8 {
    match opcode {
        0x26 | 0x2e | 0x36 | 0x3e | 0x40..=0x4f | 0x64..=0x67 | 0xf0 | 0xf2 | 0xf3 => PREFIX,
        0x00..=0x3f => [MODRM, MODRM, MODRM, MODRM, 1, 4, 0, 0][opcode as usize % 8],
        0x63 | 0x84..=0x8f | 0xd0..=0xd3 | 0xd8..=0xdf | 0xf7 | 0xfe | 0xff => MODRM,
        0x6b | 0x80 | 0x83 | 0xc0 | 0xc1 | 0xc6 | 0xf6 => MODRM | 1,
        0x69 | 0x81 | 0xc7 => MODRM | 4,
        0x6a | 0x70..=0x7f | 0xa8 | 0xb0..=0xb7 | 0xcd | 0xe0..=0xe7 | 0xeb => 1,
        0x68 | 0xa9 | 0xb8..=0xbf | 0xe8 | 0xe9 => 4,
        _ => 0,
    }
}

/// The shape of an opcode that follows 0F.
const fn second_shape(opcode: u8) -> u8 {
    match opcode {
        0x05..=0x0b | 0x30..=0x37 | 0x77 | 0xa0..=0xa2 | 0xc8..=0xcf => 0,
        0x80..=0x8f => 4,
        0x3a | 0x70..=0x73 | 0xa4 | 0xac | 0xba | 0xc2 | 0xc4..=0xc6 => MODRM | 1,
        _ => MODRM,
    }
}

/// Both shapes of each byte, the second in the high half.
static SHAPES: [u8; 256] = {
    let mut shapes = [0; 256];
    let mut opcode = 0;
    while opcode < 256 {
        shapes[opcode] = shape(opcode as u8) | second_shape(opcode as u8) << 4;
        opcode += 1;
    }
    shapes
};

impl X86Model {
    /// Where in an instruction the next byte stands, from 0 to 15.
    #[inline(always)]
    pub fn state(&self) -> u32 {
        match self.part {
            Part::Opcode => u32::from(self.head != 0),
            Part::Operand => 5 + u32::from(self.operand_bytes),
            part => part as u32 + 1,
        }
    }

    #[inline(always)]
    pub fn advance(&mut self, byte: u8) {
        self.whole = mix_hash(self.whole, byte.into());
        if self.part != Part::Operand {
            self.head = mix_hash(self.head, byte.into());
        }
        let shapes = SHAPES[usize::from(byte)];
        self.part = match self.part {
            Part::Opcode if byte == 0x0f => Part::SecondOpcode,
            Part::Opcode if shapes & 15 == PREFIX => Part::Opcode,
            Part::Opcode => self.after_opcode(shapes & 15),
            Part::SecondOpcode => match self.after_opcode(shapes >> 4) {
                _ if byte & !2 == 0x38 => Part::ThirdOpcode,
                part => part,
            },
            Part::ThirdOpcode => Part::ModRm,
            Part::ModRm if byte < 0xc0 && byte & 7 == 4 => {
                self.modrm = byte;
                Part::Sib
            }
            Part::ModRm => self.after_addressing(byte),
            Part::Sib => self.after_addressing(self.modrm & 0xc0 | byte & 7),
            Part::Operand => {
                self.operand_bytes -= 1;
                Part::Operand
            }
        };
        if self.part == Part::Operand && self.operand_bytes == 0 {
            self.earlier = [self.head, self.earlier[0], self.earlier[1]];
            (self.part, self.head, self.whole) = (Part::Opcode, 0, 0);
        }
    }

    #[inline(always)]
    fn after_opcode(&mut self, shape: u8) -> Part {
        self.operand_bytes = shape & 7;
        if shape & MODRM != 0 { Part::ModRm } else { Part::Operand }
    }

    /// `mode_and_base` has the mode in its top two bits and the base register in its lowest three.
    #[inline(always)]
    fn after_addressing(&mut self, mode_and_base: u8) -> Part {
        self.operand_bytes += match (mode_and_base >> 6, mode_and_base & 7) {
            (1, _) => 1,
            (2, _) | (0, 5) => 4,
            _ => 0,
        };
        Part::Operand
    }
}
