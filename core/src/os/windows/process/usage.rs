//! Detects whether a cached app is still running.
//!
//! An app creates an event object that is named after its cache entry, and its child processes
//! inherit the handle. The name exists for as long as any of these processes runs.

use crate::os::windows::api::*;
use crate::os::windows::error::Error;
use crate::os::windows::fs::handle::Handle;
use crate::os::windows::security::ANYONE_MAY_WAIT;
use crate::os::windows::wide::wide;
use crate::text::join;

fn event_name(entry: &[u8]) -> alloc::vec::Vec<u16> {
    wide(&join(&[br"Global\pack ", entry]))
}

pub fn mark_as_in_use(entry: &[u8]) {
    let (name, security) = (event_name(entry), SecurityAttributes::inherited(&ANYONE_MAY_WAIT));
    // SAFETY: the name is terminated. The handle stays open until this process ends.
    unsafe {
        // If the event exists, creating it asks for all rights, and fails.
        if CreateEventW(&security, 1, 0, name.as_ptr()) == 0 {
            OpenEventW(SYNCHRONIZE, 1, name.as_ptr());
        }
    }
}

#[inline(never)]
pub fn is_in_use(entry: &[u8]) -> Option<bool> {
    let name = event_name(entry);
    // SAFETY: the name is terminated.
    let event = unsafe { OpenEventW(SYNCHRONIZE, 0, name.as_ptr()) };
    if event == 0 {
        return Some(Error::new(GetLastError()) != Error::NOT_FOUND);
    }
    drop(Handle(event));
    Some(true)
}
