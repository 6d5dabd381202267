//! The archive and single-file formats, in the order of docs/format.md.
//!
//! An archive is a launcher, a header, blocks, an index and a trailer. [`envelope`] locates these
//! parts, [`block::BlockHeader`] says how to decode and check each block, and [`index::Index`]
//! holds the tree of entries and the location of their bytes. A [`frame`] is a single compressed
//! file.
//!
//! Everything here works on bytes in memory, and makes no system call.

pub mod block;
pub mod checksum;
pub mod envelope;
pub mod expanded;
pub mod frame;
pub mod index;
pub mod limits;
pub mod makeself;
pub mod placeholder;
mod reader;
pub mod section;
pub mod signature;
pub mod tar;
pub mod template;
pub mod update;
pub mod windows_names;
