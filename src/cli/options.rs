//! Options that several subcommands share.

use std::num::NonZeroUsize;

use clap::Args;

use crate::encode::Preset;

#[derive(Args, Clone)]
#[group(multiple = false)]
pub struct PresetFlags {
    /// Pack as fast as possible
    #[arg(long, help_heading = "Compression")]
    fast: bool,
    /// Pack slowly, for a smaller file that still extracts fast
    #[arg(long, help_heading = "Compression")]
    small: bool,
    /// Make the smallest file; both packing and extracting are slow
    #[arg(long, help_heading = "Compression")]
    best: bool,
}

impl PresetFlags {
    pub fn preset(&self) -> Preset {
        match self {
            Self { fast: true, .. } => Preset::Fast,
            Self { small: true, .. } => Preset::Small,
            Self { best: true, .. } => Preset::Best,
            _ => Preset::Default,
        }
    }
}

#[derive(Args, Clone)]
pub struct Work {
    /// Use at most this many threads [default: as many as the CPUs and the memory allow]
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    threads: u16,
    /// Print only warnings and errors
    #[arg(short, long)]
    pub quiet: bool,
}

impl Work {
    /// The limit on threads. `--threads 0` sets none.
    pub fn threads(&self) -> Option<NonZeroUsize> {
        NonZeroUsize::new(self.threads.into())
    }
}
