//! Makes and reads self-extracting archives, as the `pack` program does.
//!
//! ```
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let scratch = tempfile::tempdir()?;
//! # let path = |name| scratch.path().join(name);
//! # let (site, archive, copy) = (path("site"), path("site.run"), path("copy"));
//! # std::fs::create_dir(&site)?;
//! std::fs::write(site.join("index.html"), "<h1>Hello</h1>")?;
//! pack::Builder::new(&site).preset(pack::Preset::Small).label("My site").write(&archive)?;
//!
//! assert_eq!(pack::list(&archive)?[0].path, std::path::Path::new("index.html"));
//!
//! pack::extract(&archive, &copy)?;
//! assert_eq!(std::fs::read_to_string(copy.join("index.html"))?, "<h1>Hello</h1>");
//! # Ok(())
//! # }
//! ```
//!
//! [`Builder`] has all the options of `pack create`, and [`Reader`] those of the subcommands that read
//! an archive. Both tell their progress, and can be cancelled. The package's `examples/` show a build
//! script that packs.
//!
//! # Inside
//!
//! This crate is the packer. The codecs, the formats and the extractor are in `pack-core`, which
//! it shares with the stub at the front of every archive. Each module uses only those below it:
//!
//! | module | job |
//! |---|---|
//! | `cli`, `api` | the two front ends: the `pack` program, and this library's interface |
//! | `makeself` | turns makeself's command line into a recipe |
//! | `add` | adds files to an archive that exists |
//! | `create`, `update` | make an archive; `update` is the step that makes patches from an old release |
//! | `single` | compresses and decompresses single files |
//! | `sign` | signs archives, and verifies them |
//! | `unpack` | extracts archives, and applies updates |
//! | `bundle` | finds the shared libraries that a tree needs |
//! | `diff` | finds how new bytes differ from old bytes, for updates |
//! | `expand` | inflates the streams in zip, gzip and PNG files, so that they can be rebuilt exactly |
//! | `stubs` | holds the prebuilt stubs, and assembles one from its parts |
//! | `encode` | has the presets, and encodes blocks on several threads |
//! | `files` | opens input, and writes output that appears whole or not at all |
//! | `error` | has errors and warnings, and spells options for each front end |
//! | `host` | has all code that depends on the operating system |

mod add;
mod api;
mod bundle;
mod cli;
mod create;
mod diff;
mod encode;
mod error;
mod expand;
mod files;
#[cfg(fuzzing)]
pub mod fuzzing;
mod host;
mod makeself;
mod sign;
mod single;
mod stubs;
mod unpack;
mod update;

pub use api::{Builder, Entry, Info, Mode, Progress, Reader, extract, list, sign, sign_detached};
#[doc(hidden)]
pub use cli::main as command_line_main;

pub use encode::Preset;
pub use error::{Error, ErrorKind};
pub use pack_core::extract::update::Change;
pub use pack_core::format::index::EntryKind;
pub use sign::Signer;
pub use stubs::{Cpu, Launcher, Os};

/// So that the manual's example is compiled with the others.
#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct Manual;
