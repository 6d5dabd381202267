//! Tests the public interface of the `pack` crate.

mod api;
mod info;
