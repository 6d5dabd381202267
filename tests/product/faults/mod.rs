//! Tests that write errors, kills and limited file systems lose none of the user's data.

mod durability;
mod file_systems;
mod interruptions;
mod rollback;
