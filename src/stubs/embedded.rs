//! The files that build.rs has written, in a folder for each platform.

use include_dir::{Dir, include_dir};

pub static STUBS: Dir = include_dir!("$OUT_DIR/stubs");
