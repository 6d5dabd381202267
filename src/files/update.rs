//! Opens an archive as an update, if it is one.

use pack_core::extract::Archive;
use pack_core::extract::update::{Deflate, Updater};
use pack_core::format::section::Tag;

use crate::error::Result;

pub fn as_update<'a>(archive: &Archive<'a>) -> Result<Option<Updater<'a>>> {
    let is_update = archive.index.sections.has(Tag::Update);
    Ok(is_update.then(|| Updater::new(archive, Some(Deflate::ABLE))).transpose()?)
}
