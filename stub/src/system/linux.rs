//! Linux needs none of the extra steps that windows.rs describes.

use pack_core::extract::{Archive, Target};
use pack_core::os::{self, Interruptions, Invocation, Place};

pub const fn prepare(_: &mut Invocation) {}

pub const fn adapt_to(_: &Archive, _: &mut Invocation) {}

pub const fn temporary_mode() -> u16 {
    0o700
}

/// A process keeps the files that it has open, even once they are removed.
pub const fn wait_for_second_stage(_: &Target, _: Interruptions) {}

pub const fn caches() -> &'static [Place] {
    &os::CACHES
}
