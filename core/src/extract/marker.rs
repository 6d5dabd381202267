//! The file that stands in the target while an archive is extracted.
//!
//! Its lock keeps two runs from sharing temporary names, also on two hosts of a network file
//! system, where a directory's lock would not. And it outlives a kill, which tells the next run that
//! the files in its way may be its own.

use super::archive::Archive;
use super::stage::Name;
use crate::os::{self, Access, Directory, File, user_id};

const MOST_TRIES: u32 = 100;

pub struct Marker<'a> {
    root: &'a Directory,
    name: Name<'static>,
    /// Missing until it is locked, and where the target takes no new names.
    file: Option<File>,
    /// A killed run has left it.
    pub was_left: bool,
}

impl<'a> Marker<'a> {
    #[inline(always)]
    pub fn new(archive: &Archive, root: &'a Directory) -> Self {
        let name = Name::of_marker(archive);
        // Some file systems show one owner for all that they hold.
        let owners = [user_id(), root.status().map_or(0, |root| root.owner)];
        let was_left = root.status_of(&name).is_ok_and(|found| owners.contains(&found.owner));
        Self { root, name, file: None, was_left }
    }

    /// Makes the file and takes its lock. Unless it `waits`, it fails if another run has that.
    #[inline(never)]
    pub fn lock(&mut self, waits: bool) -> bool {
        // Bounded, since some file systems give a file another identity at each look.
        for tries_left in (0..MOST_TRIES).rev() {
            let Ok(file) = self.root.open(&self.name, Access::OpenOrCreate) else { break };
            if waits {
                file.lock();
            } else if !file.try_lock() {
                return false;
            }
            // Another run removes the file as it ends, and a lock on that one keeps nobody out.
            let named = self.root.status_of(&self.name).map(|named| named.identity);
            if named == file.status().map(|own| own.identity) || tries_left == 0 {
                self.file = Some(file);
                break;
            }
        }
        true
    }

    /// Notes the mode that the target is to be left with, for the run after a kill.
    pub fn note_mode(&self, mode: u16) {
        if let Some(file) = &self.file {
            let _ = file.write_all_at(&mode.to_le_bytes(), 0);
        }
    }

    pub fn noted_mode(&self) -> Option<u16> {
        let mut mode = [0; 2];
        self.file.as_ref().filter(|_| self.was_left)?.read_exact_at(&mut mode, 0).ok()?;
        Some(u16::from_le_bytes(mode))
    }

    /// Notes how far an update has come. Without a file the target takes no new names.
    pub fn note_phase(&self, phase: u8) -> os::Result<()> {
        self.file.as_ref().ok_or(os::Error::ACCESS)?.write_all_at(&[phase], 0)
    }

    /// It is 0 until one is noted.
    pub fn noted_phase(&self) -> u8 {
        let mut phase = [0];
        let _ = self.file.as_ref().map(|file| file.read_exact_at(&mut phase, 0));
        phase[0]
    }

    /// As [`Self::remove`], for a marker that is borrowed.
    pub fn take_away(&mut self) {
        if let Some(_locked) = self.file.take() {
            let _ = self.root.remove_file(&self.name);
        }
    }

    /// Removes the file, if it is this run's, and only then lets go of the lock.
    pub fn remove(self) {
        if self.file.is_some() {
            let _ = self.root.remove_file(&self.name);
        }
    }
}
