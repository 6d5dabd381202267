//! The x86 model: tracks instruction boundaries, so that it knows whether the next byte is an
//! opcode, a ModRM byte or an operand. It misreads rare encodings, but soon resynchronises.

use super::contexts::mix_hash;

/// What the next byte is.
#[derive(Clone, Copy, Default, PartialEq)]
enum Field {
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
    field: Field,
    /// Displacement and immediate bytes still to come.
    operand_bytes: u8,
    modrm: u8,
    /// A hash of this instruction's bytes so far, without its operands.
    pub head: u32,
    /// A hash of this instruction's bytes so far.
    pub whole: u32,
    /// The `head` values of the three previous instructions, latest first.
    pub earlier: [u32; 3],
}

/// An encoding says what follows an opcode. This bit is set if a ModRM byte follows, and the three
/// bits below it hold the length of the immediate.
const MODRM: u8 = 8;
/// The encoding of a prefix.
const PREFIX: u8 = 7;

const fn encoding(opcode: u8) -> u8 {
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

/// The encoding of an opcode that follows 0F.
const fn second_encoding(opcode: u8) -> u8 {
    match opcode {
        0x05..=0x0b | 0x30..=0x37 | 0x77 | 0xa0..=0xa2 | 0xc8..=0xcf => 0,
        0x80..=0x8f => 4,
        0x3a | 0x70..=0x73 | 0xa4 | 0xac | 0xba | 0xc2 | 0xc4..=0xc6 => MODRM | 1,
        _ => MODRM,
    }
}

/// For each opcode: `encoding` in the low four bits, and `second_encoding` in the high four.
static ENCODINGS: [u8; 256] = {
    let mut encodings = [0; 256];
    let mut opcode = 0;
    while opcode < 256 {
        encodings[opcode] = encoding(opcode as u8) | second_encoding(opcode as u8) << 4;
        opcode += 1;
    }
    encodings
};

impl X86Model {
    /// Where in an instruction the next byte stands, from 0 to 15.
    #[inline(always)]
    pub fn state(&self) -> u32 {
        match self.field {
            Field::Opcode => u32::from(self.head != 0),
            Field::Operand => 5 + u32::from(self.operand_bytes),
            Field::SecondOpcode => 2,
            Field::ThirdOpcode => 3,
            Field::ModRm => 4,
            Field::Sib => 5,
        }
    }

    #[inline(always)]
    pub fn advance(&mut self, byte: u8) {
        self.whole = mix_hash(self.whole, byte.into());
        if self.field != Field::Operand {
            self.head = mix_hash(self.head, byte.into());
        }
        let encodings = ENCODINGS[usize::from(byte)];
        self.field = match self.field {
            Field::Opcode if byte == 0x0f => Field::SecondOpcode,
            Field::Opcode if encodings & 15 == PREFIX => Field::Opcode,
            Field::Opcode => self.after_opcode(encodings & 15),
            Field::SecondOpcode => {
                let next = self.after_opcode(encodings >> 4);
                if matches!(byte, 0x38 | 0x3a) { Field::ThirdOpcode } else { next }
            }
            Field::ThirdOpcode => Field::ModRm,
            // A memory operand whose base register is 4 has a SIB byte.
            Field::ModRm if byte < 0xc0 && byte & 7 == 4 => {
                self.modrm = byte;
                Field::Sib
            }
            Field::ModRm => self.after_addressing(byte),
            Field::Sib => self.after_addressing(self.modrm & 0xc0 | byte & 7),
            Field::Operand => {
                self.operand_bytes -= 1;
                Field::Operand
            }
        };
        if self.field == Field::Operand && self.operand_bytes == 0 {
            self.earlier = [self.head, self.earlier[0], self.earlier[1]];
            (self.field, self.head, self.whole) = (Field::Opcode, 0, 0);
        }
    }

    #[inline(always)]
    fn after_opcode(&mut self, encoding: u8) -> Field {
        self.operand_bytes = encoding & 7;
        if encoding & MODRM != 0 { Field::ModRm } else { Field::Operand }
    }

    /// `mode_and_base` has the mode in its top two bits and the base register in its lowest three.
    #[inline(always)]
    fn after_addressing(&mut self, mode_and_base: u8) -> Field {
        self.operand_bytes += match (mode_and_base >> 6, mode_and_base & 7) {
            (1, _) => 1,
            (2, _) | (0, 5) => 4,
            _ => 0,
        };
        Field::Operand
    }
}
