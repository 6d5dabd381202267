//! The options that `--tar-extra` and `--untar-extra` pass to `tar`.

use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;

use pack_core::time::Time;

use crate::create::options::{Input, Pattern};
use crate::error::{Error, Result, cannot, quoted};
use crate::host;

/// These options set only the order, the owner, the format or tar's messages, or ask for what pack
/// does anyway.
const IGNORED: [&str; 22] = [
    "-v",
    "-vv",
    "--verbose",
    "--totals",
    "--checkpoint",
    "--numeric-owner",
    "--no-same-owner",
    "-o",
    "--posix",
    "--no-recursion",
    "--no-xattrs",
    "--no-acls",
    "--no-selinux",
    "--wildcards",
    "--no-anchored",
    "--wildcards-match-slash",
    "-S",
    "--sparse",
    "-p",
    "--preserve-permissions",
    "--same-permissions",
    "--overwrite",
];
const IGNORED_WITH_A_VALUE: [&str; 10] = [
    "--sort",
    "--owner",
    "--group",
    "--owner-map",
    "--group-map",
    "--format",
    "-H",
    "--pax-option",
    "--warning",
    "--checkpoint-action",
];

/// What `--exclude-vcs` and `--exclude-backups` stand for, by tar's manual.
const VERSION_CONTROL: &str = "CVS .cvsignore RCS SCCS .svn .git .gitignore .gitattributes .gitmodules \
    .arch-ids {arch} =RELEASE-ID =meta-update =update .bzr .bzrignore .bzrtags .hg .hgignore .hgtags _darcs";
const BACKUPS: &str = ".#* *~ #*#";

/// Options, each with its value if `=` joins one to it.
struct Options(std::vec::IntoIter<String>);

impl Options {
    fn new(origin: &str, text: &OsStr) -> Result<Self> {
        let arguments = text.to_str().and_then(shlex::split);
        let arguments = arguments
            .ok_or_else(|| Error::new(format!("{origin} has an open quote, or is not UTF-8")))?;
        Ok(Self(arguments.into_iter()))
    }

    fn next(&mut self) -> Option<(String, Option<String>)> {
        let argument = self.0.next()?;
        Some(match argument.split_once('=') {
            Some((name, value)) if name.starts_with("--") => (name.into(), Some(value.into())),
            _ if argument.starts_with("-X") && argument != "-X" => {
                ("-X".into(), Some(argument[2..].into()))
            }
            _ => (argument, None),
        })
    }

    fn value(&mut self, name: &str, joined: Option<String>) -> Result<String> {
        joined
            .or_else(|| self.0.next())
            .ok_or_else(|| Error::new(format!("tar's {name} needs a value")))
    }

    /// Skips the option if it changes nothing, and tells whether it did.
    fn skips(&mut self, name: &str, joined: Option<String>) -> Result<bool> {
        if IGNORED_WITH_A_VALUE.contains(&name) {
            return self.value(name, joined).map(|_| true);
        }
        Ok(IGNORED.contains(&name))
    }
}

/// `tar` would run in `directory`, so paths start from there.
pub fn apply(text: &OsStr, directory: &Path, input: &mut Input) -> Result<()> {
    let mut options = Options::new("--tar-extra", text)?;
    let (mut time, mut is_clamped) = (None, false);
    while let Some((name, joined)) = options.next() {
        match name.as_str() {
            "--exclude" => input.selection.exclude.push(pattern(&options.value(&name, joined)?)?),
            "--exclude-from" | "-X" => {
                let list = directory.join(options.value(&name, joined)?);
                let lines = std::fs::read_to_string(&list).map_err(cannot("read", &list))?;
                exclude_all(
                    lines.lines().map(str::trim_end).filter(|line| !line.is_empty()),
                    input,
                )?;
            }
            "--exclude-vcs" => exclude_all(VERSION_CONTROL.split(' '), input)?,
            "--exclude-backups" => exclude_all(BACKUPS.split(' '), input)?,
            "--dereference" | "-h" => input.selection.follow = true,
            "--mtime" => time = Some(parse_time(&options.value(&name, joined)?, directory)?),
            "--clamp-mtime" => is_clamped = true,
            _ if options.skips(&name, joined)? => {}
            _ => return Err(refusal("--tar-extra", &name)),
        }
    }
    input.times.latest = time;
    input.times.earliest = time.filter(|_| !is_clamped);
    Ok(())
}

pub fn check_for_extraction(text: &OsStr) -> Result<()> {
    let mut options = Options::new("--untar-extra", text)?;
    while let Some((name, joined)) = options.next() {
        if !options.skips(&name, joined)? {
            return Err(refusal("--untar-extra", &name));
        }
    }
    Ok(())
}

fn pattern(text: &str) -> Result<Pattern> {
    Pattern::of_tar(text)
        .map_err(|why| Error::new(format!("cannot exclude {}: {why}", quoted(text))))
}

fn exclude_all<'a>(texts: impl Iterator<Item = &'a str>, input: &mut Input) -> Result<()> {
    for text in texts {
        input.selection.exclude.push(pattern(text)?.optional());
    }
    Ok(())
}

/// Parses seconds after `@`, or takes a file's time. Anything else goes to `date`, which reads
/// dates as tar does.
fn parse_time(text: &str, directory: &Path) -> Result<Time> {
    if text.starts_with(['.', '/']) {
        let file = directory.join(text);
        return host::metadata(&file)
            .map(|metadata| host::modified(&metadata))
            .map_err(cannot("read", &file));
    }
    let by_date = || {
        let output = Command::new("date").args(["-d", text, "+%s"]).output().ok()?;
        String::from_utf8(output.stdout).ok()?.trim().parse().ok()
    };
    match text.strip_prefix('@').and_then(|digits| digits.parse().ok()).or_else(by_date) {
        Some(seconds) => Ok(Time { seconds, nanoseconds: 0 }),
        None => Err(Error::new(format!("tar's --mtime {} is not a date", quoted(text)))
            .hint("write it as @SECONDS")),
    }
}

fn refusal(origin: &str, name: &str) -> Error {
    let hint = match name {
        "--exclude-vcs-ignores" | "--exclude-ignore" | "--exclude-ignore-recursive" => {
            "`pack --gitignore` leaves out what .gitignore files list"
        }
        "--mode" => "set the modes with chmod before packing",
        "--transform" | "--xform" | "--strip-components" => {
            "lay the directory out as it is to be extracted"
        }
        "--xattrs" | "--acls" | "--selinux" | "--same-owner" => {
            "pack stores no owners or extended attributes; let the startup script set them"
        }
        _ => {
            "pack runs no tar: leave files out with --exclude, and do the rest before packing or in the script"
        }
    };
    Error::new(format!("{} in {origin} is not supported", quoted(name))).hint(hint)
}
