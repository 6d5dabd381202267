//! Tests the commands and scripts that compress one file at a time, as gzip does.

mod compress;
mod everyday_use;
mod scripts;
