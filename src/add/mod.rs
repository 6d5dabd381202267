//! Adds files to an archive that exists, without encoding its blocks again.
//!
//! The inputs are listed as for a new archive, and [`merge`]d with the old entries. The [`old_blocks`]
//! that a file still needs are copied, and the new blocks follow them. The index and the launcher are
//! made again, with the [`old_settings`] and for the same platform.

mod merge;
mod old_blocks;

mod old_settings;

use std::path::Path;

use pack_core::extract::{Appended, Archive};
use pack_core::format::limits;
use pack_core::format::section::Tag;

use crate::create::input::{Patterns, run_bits, walk, windows_names};
use crate::create::lint;
use crate::create::options::{Compression, Input, WalkRules};
use crate::create::output::{Contents, Platform, Summary, appearance_of};
use crate::create::plan::Kept;
use crate::encode::{Observer, check_archive};
use crate::error::{Error, Result, Term, Warning, quoted, text};
use crate::files::{Secret, in_place_of, lock, open_archive};
use crate::host::{self, Access};
use crate::sign::warn_of_stale_detached;
use crate::stubs::{Launcher, LauncherInfo, Os, identify_launcher};

/// Adds `input` to the archive at `path`, which is replaced whole or not at all. The command, the
/// launcher and all other settings stay as they are. An encrypted archive keeps its passphrase, and
/// gets a new key.
pub fn add(
    path: &Path,
    input: &Input,
    compression: &Compression,
    secret: Secret,
    observer: &dyn Observer,
) -> Result<Summary> {
    let (_lock, metadata) = lock("add to", path)?;
    let (opened, protection) = open_archive(path, secret)?;
    let archive = opened.archive()?;
    check_archive(&archive, compression.threads, observer)?;
    let platform = platform_of(&archive, path)?;
    let os = match platform {
        Platform::Linux { .. } => Os::Linux,
        Platform::Windows(_) => Os::Windows,
    };
    let sections = &archive.index.sections;
    let (settings, unknown_sections) = old_settings::read(&opened, sections, path)?;

    let destination = in_place_of(path)?;
    let patterns = &Patterns::read(&input.selection, observer)?;
    let rules = WalkRules { os, is_addition: true };
    let mut added = walk(input, patterns, rules, &destination, observer)?;
    if !host::HAS_MODES && os == Os::Linux {
        run_bits::give_by_content(&mut added);
    }
    lint::unused_options::report_compression(compression, &added, observer);
    let mut merged = merge::merge(&archive.index, added)?;
    if os == Os::Windows {
        windows_names::check(&merged.tree)?;
    }
    let reused = old_blocks::reuse(&archive, &merged)?;
    let kept = Kept {
        nodes: merged.old_entries.iter().map(Option::is_some).collect(),
        blocks: reused.blocks,
        layout: reused.layout,
        unknown_sections,
        features: Vec::new(),
    };
    if !host::HAS_MODES || os == Os::Windows {
        old_settings::give_run_bits(sections, &mut merged.tree, &kept);
    }
    old_settings::check_programs(sections, &merged.tree, &kept)?;

    lint::permissions::report(&settings, &merged.tree, observer);

    // Asked now, since Wine answers for the file that has the archive's name at the time.
    let appended = archive.appended();
    let contents = Contents {
        tree: &merged.tree,
        kept: &kept,
        before: None,
        settings,
        is_app: sections.has(Tag::CacheName),
        platform,
        compression,
        passphrase: protection.as_ref().map(|protection| &protection.passphrase),
    };
    let summary = contents.write(&destination, Access::in_place_of(&metadata), observer)?;

    if let Some(file) = reused.lingering {
        let message = format!(
            "the old bytes of replaced files, such as {}, may still be in a block that other files need",
            quoted(file)
        );
        let hint = "to be rid of them, extract the archive and pack it afresh";
        observer.warn(Warning::new(message).hint(hint));
    }
    match appended {
        Appended::Nothing => {}
        Appended::Signature => observer.warn(
            Warning::new(format!("dropped the signature of {}", quoted(path)))
                .hint(text!["sign it again with ", Term::PackSign]),
        ),
        Appended::Other(excess) => observer.warn(format!(
            "dropped the {excess} bytes at the end of {}; if they were a signature, sign it again",
            quoted(path)
        )),
    }
    warn_of_stale_detached(path, observer);
    Ok(Summary { replaced: Some(merged.replaced.len()), ..summary })
}

/// The platform for which a new launcher does what the archive's old one did.
fn platform_of(archive: &Archive, path: &Path) -> Result<Platform> {
    let platform = match identify_launcher(archive)? {
        Some(LauncherInfo { kind: Launcher::Exe, .. }) => {
            let mut program = vec![0; archive.envelope.start.min(limits::LAUNCHER) as usize];
            archive.source.read_exact_at(&mut program, 0)?;
            appearance_of(&program).map(Platform::Windows)
        }
        Some(LauncherInfo { kind, processors }) => {
            Some(Platform::Linux { launcher: kind, cpus: processors })
        }
        None => None,
    };
    platform
        .ok_or_else(|| Error::cannot("add to", path, "it has no launcher that this pack can make"))
}
