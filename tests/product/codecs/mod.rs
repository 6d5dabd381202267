//! Tests how pack compresses the files of an archive, and that released formats still decode.

mod deflate;
mod golden;
mod selection;
mod small_preset;
