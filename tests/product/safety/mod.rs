//! Tests the promises of docs/safety.md: about damaged and malicious archives, and about
//! permissions.

mod containment;
mod damage;
mod limits;
mod output_files;
mod permissions;
mod replaced_files;
