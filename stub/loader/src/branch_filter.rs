//! A branch filter (BCJ filter): turns the targets of calls from relative to absolute, and back.

/// The kind of machine code in a stub.
#[derive(Clone, Copy, Debug)]
pub enum Machine {
    X86_64,
    Aarch64,
}

/// A target this far away or farther cannot lie within the stub, so it is left unchanged.
const REACH: u32 = 1 << 20;

impl Machine {
    /// Replaces each target in `code`, which lies at `offset`, with `combine(target, position)`.
    #[inline(always)]
    pub(crate) fn convert(self, code: &mut [u8], offset: usize, combine: fn(u32, u32) -> u32) {
        match self {
            Self::X86_64 => convert_x86(code, offset, combine),
            Self::Aarch64 => convert_arm64(code, offset, combine),
        }
    }
}

#[inline(always)]
fn convert_x86(mut code: &mut [u8], offset: usize, combine: fn(u32, u32) -> u32) {
    const CALL: u8 = 0xe8;
    const JUMP: u8 = 0xe9;
    let end = offset + code.len();
    while let [opcode, rest @ ..] = code {
        code = rest;
        if matches!(*opcode, CALL | JUMP) {
            let Some((field, rest)) = code.split_first_chunk_mut() else { return };
            let raised = u32::from_le_bytes(*field).wrapping_add(REACH);
            if raised < 2 * REACH {
                let combined = combine(raised, (end - rest.len()) as u32) % (2 * REACH);
                *field = combined.wrapping_sub(REACH).to_le_bytes();
            }
            code = rest;
        }
    }
}

#[inline(always)]
fn convert_arm64(code: &mut [u8], offset: usize, combine: fn(u32, u32) -> u32) {
    const BRANCH_AND_LINK: u32 = 0x9400_0000;
    const TARGET: u32 = 0x03ff_ffff;
    for (position, bytes) in (offset as u32 / 4..).zip(code.as_chunks_mut().0) {
        let instruction = u32::from_le_bytes(*bytes);
        if instruction & !TARGET == BRANCH_AND_LINK {
            *bytes = (BRANCH_AND_LINK | combine(instruction, position) & TARGET).to_le_bytes();
        }
    }
}
