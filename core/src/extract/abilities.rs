//! What a program that extracts can do. `pack` can do it all, and a stub what its archive needs.

use super::placeholders;
use super::plan::Plan;
use super::rebuild::{Rebuild, rebuild};
use crate::format::block::Decoders;
use crate::format::section::Sections;
use crate::message::Result;
use crate::os::{affordable_threads, run_on};

/// Runs a job on up to so many threads, each of which needs so many bytes. Returns how many it used.
pub type Spread = fn(usize, usize, &(dyn Fn() + Sync)) -> usize;

/// Turns the name of an app whose files have placeholders into its name in the cache at a path.
pub type NameInCache = fn(&[u8], &[u8]) -> &'static [u8];

/// For archives whose files have placeholders for the target's path.
#[derive(Clone, Copy)]
pub struct Relocation {
    pub(super) fill_placeholders: fn(&Plan) -> Result<()>,
}

impl Relocation {
    pub const ABLE: Self = Self { fill_placeholders: placeholders::fill };
}

#[derive(Clone, Copy)]
pub struct Abilities {
    pub decoders: Decoders,
    /// Without it, one thread does all the work. It is looked up late, as a stub may have deferred it.
    pub spread: fn() -> Option<Spread>,
    /// For archives with expanded blocks. Looked up late too.
    pub rebuild: fn() -> Option<Rebuild>,
    /// Looked up late too.
    pub relocation: fn() -> Option<Relocation>,
    pub name_in_cache: Option<NameInCache>,
    /// Checks what only a reader of other people's archives must.
    pub accepts: fn(&Sections) -> bool,
}

impl Abilities {
    pub const ALL: Self = Self {
        decoders: Decoders::ALL,
        spread: || Some(spread),
        rebuild: || Some(rebuild),
        relocation: || Some(Relocation::ABLE),
        name_in_cache: Some(placeholders::name_in_cache),
        accepts: |sections| sections.are_within_limit(),
    };
}

#[inline(never)]
pub fn spread(most: usize, memory_each: usize, job: &(dyn Fn() + Sync)) -> usize {
    let threads = most.min(affordable_threads(memory_each));
    run_on(threads, job);
    threads
}
