//! Three formats that hold one Huffman code for a whole file, and differ in how they store it.
//!
//! Writing takes two passes: one to count the bytes, and one to code them.

mod data;
pub mod huf;
pub mod hz;
pub mod tree;
