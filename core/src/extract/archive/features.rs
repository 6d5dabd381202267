//! The optional features of an extractor. `pack` has them all, and a stub has only those that its
//! archive needs. Each is a function pointer, so that the stub's build can leave its code out.

use super::names::check_case;
use super::open::Archive;
use super::placeholders;
use super::rebuild::{Rebuild, rebuild};
use super::threads::{Spread, spread};
use crate::format::block::Decoders;
use crate::message::Result;
use crate::os::Directory;

/// Takes the stored name of an app that has placeholders, and the path of a cache. Returns the app's
/// name in that cache.
pub type NameInCache = fn(&[u8], &[u8]) -> &'static [u8];

/// Takes the target, and a name in lower case that is there. Returns whether the target ignores case,
/// and fails if the archive's names then clash.
pub type CheckCase = fn(&Archive, &Directory, &[u8]) -> Result<bool>;

/// Some fields are functions that return a feature. They are called when the feature is needed,
/// because an app's stub may unpack it only then.
#[derive(Clone, Copy)]
pub struct Features {
    pub decoders: Decoders,
    /// Without it, one thread does all the work.
    pub spread: fn() -> Option<Spread>,
    /// For archives with expanded blocks.
    pub rebuild: fn() -> Option<Rebuild>,
    /// For archives with names that differ only in case.
    pub case_check: fn() -> Option<CheckCase>,
    pub name_in_cache: Option<NameInCache>,
}

impl Features {
    pub const ALL: Self = Self {
        decoders: Decoders::ALL,
        spread: || Some(spread),
        rebuild: || Some(rebuild),
        case_check: || Some(check_case),
        name_in_cache: Some(placeholders::name_in_cache),
    };
}
