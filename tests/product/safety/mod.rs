//! Tests the promises of docs/safety.md against damaged and malicious archives, and other users.

mod containment;
mod damage;
mod limits;
mod output_files;
mod permissions;
