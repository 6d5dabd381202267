//! The maximum values that a reader accepts. A writer must stay within them.

pub const ENTRIES: usize = 1 << 22;
/// Bytes in a path, which also bounds the depth to 2,048.
pub const PATH: usize = 4095;
pub const NAME: usize = 255;
/// Decoded bytes in a block of file data.
pub const BLOCK: usize = 64 << 20;
/// Memory to decode any one block, including the index: input, output and tables.
pub const DECODER_MEMORY: usize = 250 << 20;
/// Levels of nested deflate streams that are rebuilt.
pub const NESTING: usize = 3;
pub const LAUNCHER: u64 = 1 << 24;
/// Bytes in a placeholder.
pub const PLACEHOLDER: u64 = 64 << 10;
/// Bytes in a file.
pub const FILE: u64 = 1 << 50;
/// Memory for an archive's texts, commands and variables, with their references filled in. This is
/// several times the largest licence plus the most that Linux passes to a program.
pub const SETTINGS: usize = 32 << 20;
/// The Argon2id parameters of an encrypted archive.
pub const KEY_MEMORY_KIB: u32 = 1 << 20;
pub const KEY_PASSES: u32 = 16;
pub const KEY_LANES: u32 = 16;
/// Old and new bytes in the window of an update's patch.
pub const WINDOW: usize = 128 << 20;
/// Memory for all the patches that are applied at once, and so also for a single patch.
pub const PATCH_MEMORY: usize = 224 << 20;
