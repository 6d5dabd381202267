//! Whether a running process came from an entry of the cache.
//!
//! An app makes an event with its entry's name, which all that it starts inherit. Windows keeps the
//! name for as long as one of them lives.

use super::api::*;
use super::error::Error;
use super::handle::Handle;
use super::wide::wide;
use crate::text::join;

fn event_name(entry: &[u8]) -> alloc::vec::Vec<u16> {
    wide(&join(&[br"Global\pack ", entry]))
}

pub fn mark_as_in_use(entry: &[u8]) {
    let inherited = SecurityAttributes {
        length: size_of::<SecurityAttributes>() as u32,
        descriptor: 0,
        inherits: 1,
    };
    // SAFETY: the name is terminated. The handle stays open until this process ends.
    unsafe { CreateEventW(&inherited, 1, 0, event_name(entry).as_ptr()) };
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
