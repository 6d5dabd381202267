//! What the user asks for.
//!
//! The command line and the library both fill in [`Options`], in which any combination can be
//! written down. [`Options::validate`] refuses the combinations that conflict, and turns the others
//! into a [`Recipe`]. The rest of the packer reads only the recipe.
//!
//! An option is declared once, here, in the group that the recipe takes over whole. clap shows the
//! doc comments of the fields as help, so they are written for users.

mod pattern;
mod recipe;
mod validate;

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{Args, ValueEnum};
use pack_core::format::limits;

use crate::stubs::{Cpu, Launcher, Os};
pub use pattern::Pattern;
pub use recipe::{Compression, Input, Linux, Mode, Recipe, System, Times, WalkRules};
pub use validate::{check_passphrase, cpus_or_own};

const CONTENTS: &str = "Contents";
const COMMAND: &str = "Running a command";
const PROMPTS: &str = "Messages and prompts";
const PLATFORMS: &str = "Platforms";
const WINDOWS: &str = "Windows";

/// The options of `pack create`, before they are validated.
#[derive(Args, Clone, Debug, Default)]
pub struct Options {
    /// One directory, whose contents become the archive's root; or several files and directories,
    /// each stored under its own name
    #[arg(value_name = "INPUT", required = true)]
    pub inputs: Vec<PathBuf>,
    /// Name the directory that the archive extracts to [default: the packed directory's name]
    #[arg(long, value_parser = OsStringValueParser::new().try_map(RootName::new), help_heading = CONTENTS)]
    pub name: Option<RootName>,
    /// Make an update, which holds only what differs from this directory or archive
    #[arg(long, value_name = "OLD", help_heading = CONTENTS)]
    pub from: Option<PathBuf>,
    /// Mark the files that match GLOB as ones that users edit. An update leaves an edited one as it
    /// is, and writes the new version beside it as NAME.new
    #[arg(long, value_name = "GLOB", value_parser = Pattern::new, help_heading = CONTENTS)]
    pub config: Vec<Pattern>,
    #[command(flatten)]
    pub selection: Selection,
    /// Its flags are in `cli`, since they do not match its fields one to one.
    #[arg(skip)]
    pub compression: Compression,
    /// Make an app, which extracts once to a cache and then starts like the program itself; if
    /// INPUT is one program, it needs no COMMAND
    #[arg(long, help_heading = COMMAND)]
    pub app: bool,
    /// Include the shared libraries that the programs need, so that they run on any Linux
    #[arg(long, help_heading = COMMAND)]
    pub bundle_libs: bool,
    /// Also include a library that a program loads at run time, such as libz.so.1; implies
    /// --bundle-libs
    #[arg(long, value_name = "LIBRARY", help_heading = COMMAND)]
    pub bundle: Vec<OsString>,
    #[command(flatten)]
    pub command: Command,
    #[command(flatten)]
    pub hooks: Hooks,
    #[command(flatten)]
    pub prompts: Prompts,
    /// The code that starts the archive on Linux [default: elf, or sh for several processors]
    #[arg(long, value_name = "KIND", help_heading = PLATFORMS)]
    pub launcher: Option<Launcher>,
    /// The processors that the archive runs on [default: this machine's]
    #[arg(long, value_name = "LIST", value_delimiter = ',', help_heading = PLATFORMS)]
    pub arch: Vec<Cpu>,
    /// The operating system that the archive runs on [default: this machine's]
    #[arg(long, value_name = "SYSTEM", help_heading = PLATFORMS)]
    pub os: Option<Os>,
    #[command(flatten)]
    pub windows: Windows,
}

/// Which of the input's files are packed.
#[derive(Args, Clone, Debug, Default)]
pub struct Selection {
    /// Leave out what matches GLOB: a name at any depth or, if GLOB has a slash, a path from the
    /// archive's root
    #[arg(long, value_name = "GLOB", value_parser = Pattern::new, help_heading = CONTENTS)]
    pub exclude: Vec<Pattern>,
    /// Leave out what matches a pattern in FILE, which has one pattern on each line
    #[arg(long, value_name = "FILE", help_heading = CONTENTS)]
    pub exclude_from: Vec<PathBuf>,
    /// Leave out .git, and what .gitignore files list
    #[arg(long, help_heading = CONTENTS)]
    pub gitignore: bool,
    /// Follow symlinks, and store the files that they point to
    #[arg(long, help_heading = CONTENTS)]
    pub follow: bool,
}

/// What the archive runs after it has extracted its files, and how.
#[derive(Args, Clone, Debug, Default, PartialEq)]
pub struct Command {
    /// The program to run once the files are extracted, and its first arguments
    #[arg(id = "command", value_name = "COMMAND", last = true)]
    pub arguments: Vec<OsString>,
    /// Set an environment variable for the command; $PACK_DIR in VALUE is the extracted directory
    #[arg(long, value_name = "KEY=VALUE", help_heading = COMMAND)]
    pub env: Vec<OsString>,
    /// What the command gets as its own name (argument 0)
    #[arg(long, value_name = "MODE", value_enum, default_value_t, help_heading = COMMAND)]
    pub argv0: Argv0,
    /// Let other users read the extracted files, for a command that switches to another user
    #[arg(long, help_heading = COMMAND)]
    pub readable: bool,
}

/// The programs that run before the extraction and at the very end.
#[derive(Args, Clone, Debug, Default)]
pub struct Hooks {
    /// Run PROGRAM before the other files are extracted; if it fails, the archive stops
    #[arg(long, value_name = "PROGRAM", help_heading = COMMAND)]
    pub before: Option<OsString>,
    /// Run PROGRAM in the extracted directory at the end, even after a failure or a signal
    #[arg(long, value_name = "PROGRAM", help_heading = COMMAND)]
    pub cleanup: Option<OsString>,
}

/// What the archive shows to its user, and requires of that user.
#[derive(Args, Clone, Debug, Default)]
pub struct Prompts {
    /// Print this line when the archive starts
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, help_heading = PROMPTS)]
    pub label: Option<OsString>,
    /// Show this licence first, and go on only if the user accepts it
    #[arg(long, value_name = "FILE", help_heading = PROMPTS)]
    pub license: Option<PathBuf>,
    /// Add the text in FILE to the archive's own help
    #[arg(long, value_name = "FILE", help_heading = PROMPTS)]
    pub help_text: Option<PathBuf>,
    /// Refuse to extract or run unless the user is root
    #[arg(long, help_heading = PROMPTS)]
    pub need_root: bool,
}

/// The options that only an archive for Windows has.
#[derive(Args, Clone, Debug, Default, PartialEq)]
pub struct Windows {
    /// Take the archive's icon from an .ico file, or from a program that has an icon
    #[arg(long, value_name = "FILE", help_heading = WINDOWS)]
    pub icon: Option<PathBuf>,
    /// The version that Windows shows in the file's properties
    #[arg(long, value_name = "VERSION", help_heading = WINDOWS)]
    pub product_version: Option<String>,
    /// Make Windows ask for administrator rights when the archive starts
    #[arg(long, help_heading = WINDOWS)]
    pub admin: bool,
    /// Show dialogs instead of a console window
    #[arg(long, help_heading = WINDOWS)]
    pub gui: bool,
    /// With --gui, run the command and the hooks without a console window of their own
    #[arg(long, help_heading = WINDOWS)]
    pub hide_console: bool,
}

/// What the command gets as its own name.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default, ValueEnum)]
pub enum Argv0 {
    /// The program's own path
    #[default]
    Program,
    /// The name that the archive was started with
    Caller,
}

/// The name of the directory that an archive extracts to: one component of a path.
#[derive(Clone, Debug)]
pub struct RootName(OsString);

impl RootName {
    pub fn new(name: OsString) -> Result<Self, &'static str> {
        if Path::new(&name).file_name() != Some(&name) {
            Err("give one directory's name, with no slash, and neither . nor ..")
        } else if name.len() > limits::NAME {
            Err("a name may be at most 255 bytes long")
        } else {
            Ok(Self(name))
        }
    }

    pub fn as_os_str(&self) -> &OsStr {
        &self.0
    }
}
