//! Tests installers: archives that extract to a temporary directory and run a command there.

mod hooks;
mod processes;
mod running;
mod signals;
