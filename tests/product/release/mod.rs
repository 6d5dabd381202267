//! Tests that pack works after it has been installed from its sources.

mod cargo_install;
