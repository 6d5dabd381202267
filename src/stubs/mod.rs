//! The prebuilt stubs that `pack` carries, and putting one together.
//!
//! The build links the stub once for each [`Cpu`], and cuts it into compressed pieces. [`Stubs`]
//! joins the pieces that a set of [`Parts`] needs to the loader, which makes a program of them.

mod cpu;
mod part;
mod prebuilt;

pub use cpu::Cpu;
pub use part::{Part, Parts};
pub use prebuilt::Stubs;
