//! The arguments and environment variables that a program is started with.

use alloc::vec::Vec;

use crate::platform::VARIABLES_IGNORE_CASE;
use crate::text::{join, push_slice, without};

pub struct Invocation {
    /// The path that was executed.
    pub program: &'static [u8],
    /// The name that the caller gave the program: `argv[0]`.
    pub called: &'static [u8],
    pub arguments: &'static [&'static [u8]],
    pub environment: Environment,
}

/// Variables, as `NAME=value` entries.
#[derive(Clone, Copy)]
pub struct Environment(pub &'static [&'static [u8]]);

impl Environment {
    /// A variable's value; empty if it is not set.
    #[inline(never)]
    pub fn get(self, name: &[u8]) -> &'static [u8] {
        self.0.iter().find_map(|entry| value_of(entry, name)).unwrap_or_default()
    }

    /// Sets a variable, and removes all its earlier entries. A name can appear twice, and programs
    /// differ in which entry they use.
    #[inline(never)]
    pub fn set(&mut self, name: &[u8], value: &[u8]) {
        let mut entries = Vec::new();
        for entry in self.0.iter().filter(|entry| value_of(entry, name).is_none()) {
            push_slice(&mut entries, entry);
        }
        push_slice(&mut entries, join(&[name, b"=", value]).leak());
        self.0 = entries.leak();
    }
}

#[inline(never)]
fn value_of<'a>(entry: &'a [u8], name: &[u8]) -> Option<&'a [u8]> {
    if VARIABLES_IGNORE_CASE {
        let (own_name, rest) = entry.split_at_checked(name.len())?;
        return without(rest, b"=").filter(|_| own_name.eq_ignore_ascii_case(name));
    }
    without(without(entry, name)?, b"=")
}
