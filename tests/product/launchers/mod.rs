//! Tests the shell scripts that `--launcher` puts at the start of an archive.

mod pipe;
mod sh;
