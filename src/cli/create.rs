//! `pack create`: turns its arguments into a [`Recipe`], and has the archive made.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{OsStringValueParser, TypedValueParser};

use super::options::Work;
use super::passphrase::Locking;
use super::storing::{Compression, Selection};
use super::summary::describe;
use super::terminal::{Terminal, binary_destination};
use crate::create::{
    Argv0, Launcher, Recipe, RootName, WindowsOptions, base_name, create, mistake_in,
};
use crate::encode::Observer;
use crate::error::{Result, cannot, quoted};
use crate::stubs::{Cpu, Os};

#[derive(Args, Clone)]
pub struct Arguments {
    /// One directory, whose contents become the archive's root; or files and directories to store
    /// by name
    #[arg(value_name = "INPUT", required = true)]
    pub inputs: Vec<PathBuf>,
    /// The archive to write, or - [default: INPUT.run, or INPUT.exe for Windows]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// The directory that the archive extracts to [default: named like the one that is packed]
    #[arg(long, value_parser = OsStringValueParser::new().try_map(RootName::new), help_heading = "Contents")]
    name: Option<RootName>,
    /// Make an update, which holds only what differs from this directory or archive
    #[arg(long, value_name = "OLD", conflicts_with_all = ["app", "bundle_libs", "bundle", "readable"], help_heading = "Contents")]
    from: Option<PathBuf>,
    #[command(flatten)]
    compression: Compression,
    /// Make a cached single-file program, not an installer; an app of one program needs no COMMAND
    #[arg(long, help_heading = "Running a command")]
    app: bool,
    /// Carry the programs' shared libraries, to run on any Linux
    #[arg(long, help_heading = "Running a command")]
    bundle_libs: bool,
    /// Also carry a library that is opened by name, as in libz.so.1; implies --bundle-libs
    #[arg(long, value_name = "LIBRARY", help_heading = "Running a command")]
    bundle: Vec<OsString>,
    /// Set a variable for the command; $PACK_DIR in it is the extracted tree
    #[arg(long, value_name = "KEY=VALUE", help_heading = "Running a command")]
    env: Vec<OsString>,
    /// The name that the command is told it has [default: program]
    #[arg(long, value_name = "WHOSE", help_heading = "Running a command")]
    argv0: Option<Argv0>,
    /// Let other users read the extracted tree, for a command that changes its user
    #[arg(long, requires = "command", help_heading = "Running a command")]
    readable: bool,
    /// A line to print when the archive starts
    #[arg(
        long,
        value_name = "TEXT",
        allow_hyphen_values = true,
        help_heading = "What the user meets"
    )]
    label: Option<OsString>,
    /// A text that the user must accept first
    #[arg(long, value_name = "FILE", help_heading = "What the user meets")]
    license: Option<PathBuf>,
    /// A text for the archive's help to show
    #[arg(long, value_name = "FILE", help_heading = "What the user meets")]
    help_text: Option<PathBuf>,
    /// Refuse to extract or run for anyone but root
    #[arg(long, help_heading = "What the user meets")]
    need_root: bool,
    /// A program to run before the other files are extracted; if it fails, the archive stops
    #[arg(long, value_name = "PROGRAM", help_heading = "Running a command")]
    before: Option<OsString>,
    /// A program to run in the tree at the end, also after a failure or a signal
    #[arg(long, value_name = "PROGRAM", help_heading = "Running a command")]
    cleanup: Option<OsString>,
    #[command(flatten)]
    locking: Locking,
    /// What the archive starts with [default: elf, or sh for several processors]
    #[arg(long, value_name = "KIND", help_heading = "Platforms")]
    launcher: Option<Launcher>,
    /// The processors to run on [default: this machine's]
    #[arg(long, value_name = "LIST", value_delimiter = ',', help_heading = "Platforms")]
    arch: Vec<Cpu>,
    /// The system to run on [default: this machine's]
    #[arg(long, value_name = "SYSTEM", help_heading = "Platforms")]
    os: Option<Os>,
    #[command(flatten)]
    windows: ForWindows,
    #[command(flatten)]
    selection: Selection,
    /// Replace OUT if it exists
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    work: Work,
    /// What to run once the files are extracted, and its first arguments
    #[arg(last = true)]
    command: Vec<OsString>,
}

#[derive(Args, Clone)]
struct ForWindows {
    /// The program's icon on Windows: an .ico file, or a program that has one
    #[arg(long, value_name = "FILE", help_heading = "Windows")]
    icon: Option<PathBuf>,
    /// The version that Windows shows beside the label
    #[arg(long, value_name = "VERSION", help_heading = "Windows")]
    product_version: Option<String>,
    /// Have Windows ask for an administrator's rights at the start
    #[arg(long, help_heading = "Windows")]
    admin: bool,
    /// Show dialogs on Windows, and no console
    #[arg(long, help_heading = "Windows")]
    gui: bool,
}

/// `hint` guesses what else the command line could mean, for when an input is missing.
pub fn run(arguments: Arguments, hint: fn() -> Option<String>) -> Result<()> {
    let missing = arguments
        .inputs
        .iter()
        .find_map(|input| input.symlink_metadata().err().map(cannot("read", input)));
    if let Some(error) = missing {
        return Err(match hint() {
            Some(hint) => error.hint(hint),
            None => error,
        });
    }
    let output = arguments.output.clone().unwrap_or_else(|| arguments.default_output());
    let destination = binary_destination(&output, arguments.force)?;
    let terminal = Terminal::new(arguments.work.quiet);
    arguments.compression.warn_of_replaced_codecs(&terminal);
    arguments.warn_of_slips(&output, &terminal);
    let passphrase = arguments.locking.passphrase(&terminal)?;
    let recipe = Recipe { passphrase, ..arguments.into_recipe() };
    let summary = create(&recipe, &destination, &terminal)?;
    terminal.close(&describe(&summary, recipe.launcher_kind(), &output));
    Ok(())
}

fn ends_in_exe(name: &Path) -> bool {
    name.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("exe"))
}

impl Arguments {
    /// A mistake of a kind that clap cannot be told to look for.
    pub fn wrong_usage(&self) -> Option<&'static str> {
        self.compression.wrong_usage().or_else(|| mistake_in(&self.clone().into_recipe()))
    }

    /// Those that give another kind of archive than was meant.
    fn warn_of_slips(&self, output: &Path, terminal: &Terminal) {
        if !self.locking.encrypt && self.command.iter().any(|word| word == "--encrypt") {
            terminal
                .warn("the archive is not encrypted: after --, --encrypt is the command's".into());
        }
        if self.os.is_none() && Os::default() != Os::Windows && ends_in_exe(output) {
            terminal
                .warn(format!("{} is for Linux; for Windows, pass --os windows", quoted(output)));
        }
    }

    fn default_output(&self) -> PathBuf {
        let input = self.inputs.first().map_or(Path::new(""), PathBuf::as_path);
        let name = PathBuf::from(base_name(input));
        let (stem, end) = match self.os.unwrap_or_default() {
            Os::Linux => (name, ".run"),
            Os::Windows if ends_in_exe(&name) => (name.with_extension(""), "-packed.exe"),
            Os::Windows => (name, ".exe"),
        };
        [stem.as_os_str(), end.as_ref()].into_iter().collect::<OsString>().into()
    }

    fn bundles(&self) -> bool {
        self.bundle_libs || !self.bundle.is_empty()
    }

    /// The one that was given, or else an app's only file.
    fn command(&self) -> Vec<OsString> {
        match &self.inputs[..] {
            [program] if self.app && self.command.is_empty() && !program.is_dir() => {
                vec![Path::new(".").join(base_name(program)).into()]
            }
            _ => self.command.clone(),
        }
    }

    fn into_recipe(self) -> Recipe {
        let (command, bundles) = (self.command(), self.bundles());
        let ForWindows { icon, product_version, admin, gui } = self.windows;
        Recipe {
            inputs: self.inputs,
            name: self.name,
            from: self.from,
            command,
            libraries: bundles.then_some(self.bundle),
            environment: self.env,
            app: self.app,
            label: self.label,
            license: self.license,
            help_text: self.help_text,
            needs_root: self.need_root,
            argv0: self.argv0.unwrap_or_default(),
            is_readable: self.readable,
            before: self.before,
            cleanup: self.cleanup,
            launcher: self.launcher,
            cpus: self.arch,
            os: self.os.unwrap_or_default(),
            windows: WindowsOptions { icon, product_version, admin, gui },
            threads: self.work.threads(),
            ..self.selection.into_recipe(self.compression)
        }
    }
}
