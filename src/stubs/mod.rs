//! Builds the stub, which is the program at the start of an archive that extracts it.
//!
//! Each archive gets a stub with only the optional [`Parts`] that it uses. For Linux, build.rs
//! links the stub once for each [`Cpu`] and cuts it into compressed pieces. [`Stubs`] appends the
//! needed pieces to a small loader, which unpacks and runs them. For Windows, [`WindowsStub`] links
//! a program from the same parts.
//!
//! [`identify_launcher`] goes the other way: it finds out which stubs an existing archive has.

mod identify;
mod launcher;
mod part;
mod platform;
mod prebuilt;
mod windows;

use include_dir::{Dir, include_dir};

pub use identify::{LauncherInfo, identify_launcher};
pub use launcher::Launcher;
pub use part::{Part, Parts};
pub use platform::{Cpu, Os};
pub use prebuilt::Stubs;
pub use windows::{Appearance, WindowsStub, check_program_length};

/// The files that build.rs has written, in one directory for each platform.
static STUBS: Dir = include_dir!("$OUT_DIR/stubs");
