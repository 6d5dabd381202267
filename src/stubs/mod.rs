//! The prebuilt stubs that `pack` carries, and putting one together.
//!
//! The build links the stub once for each [`Cpu`], and cuts it into compressed pieces. [`Stubs`]
//! joins the pieces that a set of [`Parts`] needs to the loader, which makes a program of them.
//! [`WindowsStub`] links a program for Windows from the same parts.

mod cpu;
mod embedded;
mod identify;
mod launcher;
mod os;
mod part;
mod prebuilt;
mod windows;

pub use cpu::Cpu;
pub use identify::{LauncherInfo, identify_launcher};
pub use launcher::Launcher;
pub use os::Os;
pub use part::{Part, Parts};
pub use prebuilt::Stubs;
pub use windows::{Appearance, WindowsStub};
