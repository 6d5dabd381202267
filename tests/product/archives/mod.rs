//! Tests plain archives: which files are packed, and that extraction restores them.

mod arm64;
mod containers;
mod excludes;
mod round_trips;
mod running;
