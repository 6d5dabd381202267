//! Supplies the sandbox and the input data that the tests of several features share.

pub mod fixtures;
pub mod forgery;
pub mod golden_files;
pub mod prerequisites;
pub mod samples;
pub mod sandbox;
mod self_test;
