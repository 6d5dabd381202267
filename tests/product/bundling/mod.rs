//! Tests `--bundle-libs`, which packs programs together with their shared libraries.

mod fixtures;
mod glibc;
mod libraries;
mod real_programs;
