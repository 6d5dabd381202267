//! An x86-64 instruction length decoder. It also finds the 32-bit relative address in an
//! instruction.
//!
//! It knows the instructions that compilers use. After any other instruction, or after data, it
//! gives a few wrong lengths and then resynchronises.

/// The decoder never reports an instruction longer than this.
pub const WINDOW: usize = 32;

const MAX_PREFIXES: usize = 8;

/// What an address points to. Each kind of target has its own stream.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Call = 0,
    Jump = 1,
    Data = 2,
}

/// The first `head` bytes alone decide all three fields.
pub struct Instruction {
    /// The number of bytes before the address or the operands.
    pub head: usize,
    /// The address that follows the head.
    pub target: Option<Target>,
    /// The number of bytes after the head and the address.
    pub tail: usize,
}

/// What follows each opcode, in rows of 32:
///
/// | letter | follows |
/// |---|---|
/// | `.` | nothing |
/// | `1`, `2` | so many bytes |
/// | `z` | four bytes, or two after the prefix 66 |
/// | `v` | the same, or eight after REX.W |
/// | `m` | a ModRM byte and what it calls for |
/// | `b`, `Z` | that, and one byte or `z` |
/// | `t`, `T` | the same for `test`, and else `m` |
/// | `c`, `j` | the address of a call or a jump |
/// | `p`, `x`, `V` | an opcode: this is a prefix, an escape, or a VEX or EVEX prefix |
const FORMS: &[u8; 512] = b"\
    mmmm1z..mmmm1z.xmmmm1z..mmmm1z..\
    mmmm1zp.mmmm1zp.mmmm1zp.mmmm1zp.\
    pppppppppppppppp................\
    ..VmppppzZ1b....1111111111111111\
    bZ.bmmmmmmmmmmmm................\
    ........1z......11111111vvvvvvvv\
    bb2.VVbZ.....1..mmmm....mmmmmmmm\
    11111111cj.1....p.pp..tT......mm\
    mmmmm.......mmmmmmmmmmmmmmmmmmmm\
    mmmmmmmmmmmmmmmm........xmxmmmmm\
    mmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmm\
    mmmmmmmmmmmmmmmmbbbbmmm.mmmmmmmm\
    jjjjjjjjjjjjjjjjmmmmmmmmmmmmmmmm\
    ...mbmmmmmmmbmmmmmmmmmmmmmbmmmmm\
    mmbmbbbm........mmmmmmmmmmmmmmmm\
    mmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmm";

/// Where the forms of the opcodes after `0F` start.
const ESCAPED: usize = 256;

#[inline(always)]
pub fn measure(bytes: &[u8; WINDOW]) -> Instruction {
    let byte = |at: usize| usize::from(bytes[at % WINDOW]);
    let (mut head, mut is_short, mut is_wide) = (0, false, false);
    while head < MAX_PREFIXES && FORMS[byte(head)] == b'p' {
        is_short |= byte(head) == 0x66;
        is_wide |= byte(head) & 0xf8 == 0x48;
        head += 1;
    }
    let opcode = byte(head);
    let mut form = FORMS[opcode];
    head += 1;
    if let b'x' | b'V' = form {
        let (map, skipped) = match (opcode, byte(head)) {
            (0x0f, 0x38) => (2, 1),
            (0x0f, 0x3a) => (3, 1),
            (0x0f, _) => (1, 0),
            (0xc5, _) => (1, 1),
            (0xc4, next) => (next % 4, 2),
            (_, next) => (next % 4, 3),
        };
        head += skipped + 1;
        form = match map {
            1 => FORMS[ESCAPED + byte(head - 1)],
            3 => b'b',
            _ => b'm',
        };
    }
    let sized = if is_short && !is_wide { 2 } else { 4 };
    let (mod_rm, plain) = (byte(head), |tail| Instruction { head, target: None, tail });
    let is_test = mod_rm & 0x30 == 0;
    let tail = match form {
        b'm' => 0,
        b'b' => 1,
        b'Z' => sized,
        b't' => usize::from(is_test),
        b'T' => usize::from(is_test) * sized,
        b'c' => return Instruction { head, target: Some(Target::Call), tail: 0 },
        b'j' => return Instruction { head, target: Some(Target::Jump), tail: 0 },
        b'1' => return plain(1),
        b'2' => return plain(2),
        b'v' if is_wide => return plain(8),
        b'v' | b'z' => return plain(sized),
        _ => return plain(0),
    };
    if mod_rm & 0xc7 == 0x05 {
        return Instruction { head: head + 1, target: Some(Target::Data), tail };
    }
    let has_sib = (mod_rm < 0xc0) & (mod_rm % 8 == 4);
    let has_no_base = has_sib & (mod_rm < 0x40) & (byte(head + 1) % 8 == 5);
    let displacement = [0, 1, 4, 0][mod_rm >> 6] + 4 * usize::from(has_no_base);
    Instruction { head: head + 1 + usize::from(has_sib), target: None, tail: displacement + tail }
}
