//! Puts entries in their places: survey, stage, write, seal, commit.

use alloc::vec::Vec;

use super::attributes::{
    OWNER_ALL, change_closed, finish_directory, set_attributes, unless_unsupported,
};
use super::cursor::Cursor;
use super::{Archive, Options, Overwrite, remove_tree};
use crate::format::Flaw;
use crate::format::index::{Entry, EntryKind, Piece, push, reserve};
use crate::message::{Message, Result};
use crate::sys::{self, Errno, Fd, Kind, Open, Status};
use crate::text::{append, append_number, join};

/// How an entry stands to what the target holds.
#[derive(Clone, Copy, PartialEq)]
enum Standing {
    /// A directory that is there already, with this mode. If `renewed`, it takes the archive's
    /// mode and time at the end, and is opened up to its owner until then.
    Present { mode: u16, renewed: bool },
    /// New in a directory that is there already: made under a temporary name.
    Staged,
    /// Staged, and to replace a file or a symlink in one step.
    Replacing,
    /// Staged, and to take the place of something that must go first: a rename cannot swap a
    /// directory for anything else.
    Evicting,
    /// Under its real name, but within a staged directory or committed.
    Named,
}

impl Standing {
    fn is_staged(self) -> bool {
        !matches!(self, Self::Present { .. } | Self::Named)
    }
}

/// A temporary name: `.pack-`, 16 digits for the archive, a dash and 6 for the entry.
const STAGED_NAME: usize = 29;

/// The part of that which names the archive's marker.
const MARKER_NAME: usize = 22;

pub struct Placer<'a> {
    archive: &'a Archive<'a>,
    pub root: Fd,
    root_name: &'a [u8],
    options: Options<'a>,
    /// An earlier run on this target was killed.
    resuming: bool,
    /// For each entry: its standing, and where in `staged_names` its temporary name is.
    standings: Vec<(Standing, u32)>,
    staged_names: Vec<u8>,
}

/// One entry's turn in a pass over all of them.
struct Turn<'a> {
    entry: &'a Entry<'a>,
    standing: Standing,
    parent: Fd,
    /// The name that it has on disk now.
    name: &'a [u8],
}

#[derive(Clone, Copy, PartialEq)]
enum Order {
    ParentsFirst,
    ChildrenFirst,
}

/// A set of entry kinds.
type Kinds = u8;
const NO_KIND: Kinds = 0;
const EVERY_KIND: Kinds = !0;

const fn only(kind: EntryKind) -> Kinds {
    1 << kind as u8
}

type Step<'a> = fn(&Placer<'a>, &Turn) -> sys::Result<()>;

impl<'a> Placer<'a> {
    /// Extracts `archive` into the directory `root`.
    pub fn run(
        archive: &'a Archive<'a>,
        root: Fd,
        root_name: &'a [u8],
        options: Options<'a>,
    ) -> Result<()> {
        let mut placer = Self::new(archive, root, root_name, options)?;
        let marker = join(&[&placer.staged_names[..MARKER_NAME]]);
        placer.resuming =
            root.status_of(&marker).is_ok_and(|status| status.owner == sys::user_id());
        placer.survey()?;
        // The marker outlives a kill, and its lock keeps two runs from sharing temporary names.
        let lock = root.open(&marker, Open::WriteOrCreate);
        if lock.as_ref().is_ok_and(|lock| lock.is_locked_elsewhere()) {
            return Err(
                Message::new("cannot extract to \"%\": another run is doing so").name(root_name)
            );
        }
        let outcome = placer.fill();
        if outcome.is_err() {
            let _ = placer.pass(Order::ChildrenFirst, NO_KIND, Self::discard);
        }
        if outcome.is_ok() || !placer.resuming {
            let _ = root.remove_file(&marker);
        }
        outcome
    }

    fn new(
        archive: &'a Archive<'a>,
        root: Fd,
        root_name: &'a [u8],
        options: Options<'a>,
    ) -> Result<Self> {
        let standings =
            reserve(archive.index.entries.len()).map_err(|flaw| flaw.in_file(archive.name))?;
        let mut placer = Self {
            archive,
            root,
            root_name,
            options,
            resuming: false,
            standings,
            staged_names: Vec::new(),
        };
        placer.record(Standing::Present { mode: 0, renewed: false }, true);
        Ok(placer)
    }

    /// Notes the next entry's standing.
    #[inline(never)]
    fn record(&mut self, standing: Standing, with_name: bool) {
        let names = &mut self.staged_names;
        let at = names.len() as u32;
        if with_name {
            append(names, b".pack-");
            append_number(names, self.archive.envelope.index.checksum, 16, 16);
            append(names, b"-");
            append_number(names, self.standings.len() as u64, 16, 6);
        }
        // There is room for every entry.
        let _ = push(&mut self.standings, (standing, at));
    }

    #[inline(never)]
    pub fn entry(&self, number: u32) -> &'a Entry<'a> {
        &self.archive.index.entries[number as usize]
    }

    #[inline(never)]
    pub fn name_on_disk(&self, number: u32) -> &[u8] {
        match self.standings[number as usize] {
            (standing, at) if standing.is_staged() => {
                &self.staged_names[at as usize..][..STAGED_NAME]
            }
            _ => self.entry(number).name,
        }
    }

    /// Finds what is in the way, before anything is written.
    fn survey(&mut self) -> Result<()> {
        let mut cursor = Cursor::new();
        for entry in self.archive.index.entries.iter().skip(1) {
            let mut standing = Standing::Named;
            if let Standing::Present { .. } = self.standings[entry.parent as usize].0 {
                let found = cursor
                    .directory(self, entry.parent)
                    .and_then(|parent| parent.status_of(entry.name));
                let replacing = if entry.kind == EntryKind::Directory {
                    Standing::Evicting
                } else {
                    Standing::Replacing
                };
                standing = match found {
                    Err(Errno::NOT_FOUND) => Standing::Staged,
                    Err(errno) => return Err(self.failure(entry, errno)),
                    Ok(found) if found.kind() == Kind::Directory => match entry.kind {
                        EntryKind::Directory => Standing::Present {
                            mode: found.mode as u16 & 0o7777,
                            renewed: self.may_replace(entry, &found),
                        },
                        _ if self.options.overwrite == Overwrite::Everything => Standing::Evicting,
                        _ => return Err(self.failure(entry, Errno::IS_DIRECTORY)),
                    },
                    Ok(found) if self.may_replace(entry, &found) => replacing,
                    Ok(_) => return Err(self.failure(entry, Errno::EXISTS)),
                };
            }
            self.record(standing, standing.is_staged());
        }
        Ok(())
    }

    /// Whether the user allows it; or the killed run put it there, and nobody has changed it since.
    #[inline(never)]
    fn may_replace(&self, entry: &Entry, found: &Status) -> bool {
        let is_ours = found.modified == entry.modified
            && (found.size == entry.size || found.kind() == Kind::Directory);
        self.options.overwrite != Overwrite::Nothing || self.resuming && is_ours
    }

    fn fill(&self) -> Result<()> {
        self.pass(Order::ParentsFirst, EVERY_KIND, Self::stage)?;
        self.archive.decode_blocks(self.options, Some(self))?;
        self.pass(
            Order::ParentsFirst,
            only(EntryKind::File) | only(EntryKind::HardLink),
            Self::seal,
        )?;
        if !self.options.progress.0(0) {
            return Err(Flaw::Interrupted.in_file(self.archive.name));
        }
        // Directories get their modes last: a read-only one would refuse its own files.
        self.pass(Order::ChildrenFirst, only(EntryKind::Directory), Self::finish_new)?;
        self.pass(Order::ParentsFirst, NO_KIND, Self::commit)?;
        self.pass(Order::ChildrenFirst, NO_KIND, Self::finish_renewed)
    }

    /// Takes `step` for each entry in a directory that was there, and for the kinds `within` the
    /// new ones. Children go first to tidy up, so that order does what it can before it fails.
    #[inline(never)]
    fn pass(&self, order: Order, within: Kinds, step: Step<'a>) -> Result<()> {
        let backwards = order == Order::ChildrenFirst;
        let mut cursor = Cursor::new();
        let count = self.standings.len() as u32;
        let mut outcome = Ok(());
        for turn in 1..count {
            let number = if backwards { count - turn } else { turn };
            let entry = self.entry(number);
            let standing = self.standings[number as usize].0;
            // Nearly every entry is a file of one piece, which `write` does all there is to do for.
            let is_written =
                entry.kind == EntryKind::File && self.archive.index.is_one_piece(entry);
            if standing == Standing::Named && (is_written || within & only(entry.kind) == 0) {
                continue;
            }
            let name = self.name_on_disk(number);
            let done = cursor
                .directory(self, entry.parent)
                .and_then(|parent| step(self, &Turn { entry, standing, parent, name }));
            if let Err(errno) = done {
                outcome = Err(self.failure(entry, errno));
                if !backwards {
                    break;
                }
            }
        }
        outcome
    }

    /// Makes directories, symlinks, and the files that several threads will write to.
    fn stage(&self, &Turn { entry, standing, parent, name }: &Turn) -> sys::Result<()> {
        match standing {
            Standing::Present { mode, renewed: true } => {
                return change_closed(parent, name, mode.into(), OWNER_ALL);
            }
            Standing::Present { .. } => return Ok(()),
            Standing::Named => {}
            _ => remove_tree(parent, name),
        }
        match entry.kind {
            EntryKind::Directory => parent.make_directory(name, OWNER_ALL),
            EntryKind::Symlink => {
                parent.make_symlink(name, entry.target)?;
                unless_unsupported(parent.set_modified_of(name, entry.modified))
            }
            EntryKind::File if !self.archive.index.is_one_piece(entry) => {
                parent.open(name, Open::Create)?.set_length(entry.size)
            }
            _ => Ok(()),
        }
    }

    /// Writes one piece. A file of one piece is made, filled and finished here.
    pub fn write(&self, cursor: &mut Cursor, piece: &Piece, bytes: &[u8]) -> Result<()> {
        let entry = self.entry(piece.entry);
        let whole = bytes.len() as u64 == entry.size;
        let mut write = || {
            let how = if whole { Open::Create } else { Open::Write };
            let file =
                cursor.directory(self, entry.parent)?.open(self.name_on_disk(piece.entry), how)?;
            file.write_all_at(bytes, piece.file_offset)?;
            if whole {
                set_attributes(*file, entry, self.options.setuid)?;
            }
            file.close()
        };
        write().map_err(|errno| self.failure(entry, errno))
    }

    /// Finishes the files of several pieces, and makes the hard links.
    fn seal(&self, &Turn { entry, parent, name, .. }: &Turn) -> sys::Result<()> {
        match entry.kind {
            EntryKind::File if !self.archive.index.is_one_piece(entry) => {
                set_attributes(*parent.open(name, Open::Write)?, entry, self.options.setuid)
            }
            EntryKind::HardLink => {
                let mut cursor = Cursor::new();
                let home = cursor.directory(self, self.entry(entry.original).parent)?;
                home.link(self.name_on_disk(entry.original), parent, name)
            }
            _ => Ok(()),
        }
    }

    fn commit(&self, &Turn { entry, standing, parent, name }: &Turn) -> sys::Result<()> {
        if standing == Standing::Evicting {
            remove_tree(parent, entry.name);
        }
        if standing.is_staged() {
            parent.rename(name, parent, entry.name, standing == Standing::Replacing)
        } else {
            Ok(())
        }
    }

    fn finish_new(&self, &Turn { entry, standing, parent, name }: &Turn) -> sys::Result<()> {
        match (entry.kind, standing) {
            (_, Standing::Present { .. }) => Ok(()),
            (EntryKind::Directory, _) => finish_directory(parent, name, entry, self.options.setuid),
            _ => Ok(()),
        }
    }

    fn finish_renewed(&self, &Turn { entry, standing, parent, name }: &Turn) -> sys::Result<()> {
        match standing {
            Standing::Present { renewed: true, .. } => {
                finish_directory(parent, name, entry, self.options.setuid)
            }
            _ => Ok(()),
        }
    }

    fn discard(&self, &Turn { standing, parent, name, .. }: &Turn) -> sys::Result<()> {
        match standing {
            Standing::Present { mode, renewed: true } => {
                return change_closed(parent, name, mode.into(), 0);
            }
            Standing::Present { .. } | Standing::Named => {}
            _ => remove_tree(parent, name),
        }
        Ok(())
    }

    #[inline(never)]
    fn failure(&self, entry: &Entry, errno: Errno) -> Message {
        let path = self.archive.index.path(entry);
        let message = Message::new("cannot extract \"%\": % in \"%\"")
            .name(&path)
            .cause(errno)
            .name(self.root_name);
        match errno {
            Errno::EXISTS if crate::BUILT.has(crate::variant::Parts::APP) => {
                message.then("\nhint: pass --pack-overwrite to replace it")
            }
            Errno::EXISTS => message
                .then("\nhint: pass --overwrite to replace it, or --target to extract elsewhere"),
            _ => message,
        }
    }
}
