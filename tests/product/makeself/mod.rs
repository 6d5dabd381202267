//! Tests `pack makeself`, which accepts makeself's command line and makes compatible archives.

mod behaviour;
mod comparison;
