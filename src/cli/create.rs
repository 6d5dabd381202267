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
use crate::create::{Argv0, Launcher, Recipe, RootName, WindowsOptions, base_name, create};
use crate::error::{Result, cannot};
use crate::host;
use crate::stubs::{Cpu, Os};

#[derive(Args)]
pub struct Arguments {
    /// One directory, whose contents become the archive's root; or files and directories to store
    /// by name
    #[arg(value_name = "INPUT", required = true)]
    pub inputs: Vec<PathBuf>,
    /// The archive to write, or - [default: INPUT.run, or INPUT.exe for Windows]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// The directory that the archive extracts to [default: named like the one that is packed]
    #[arg(long, value_parser = OsStringValueParser::new().try_map(RootName::new))]
    name: Option<RootName>,
    /// Make an update, which holds only what differs from this directory or archive
    #[arg(long, value_name = "OLD", conflicts_with_all = ["app", "bundle_libs", "bundle", "readable"])]
    from: Option<PathBuf>,
    #[command(flatten)]
    compression: Compression,
    /// Make a cached single-file program, not an installer; an app of one program needs no COMMAND
    #[arg(long)]
    app: bool,
    /// Carry the programs' shared libraries, to run on any Linux
    #[arg(long)]
    bundle_libs: bool,
    /// Also carry a library that is opened by name, as in libz.so.1; implies --bundle-libs
    #[arg(long, value_name = "LIBRARY")]
    bundle: Vec<OsString>,
    /// Set a variable for the command; $PACK_DIR in it is the extracted tree
    #[arg(long, value_name = "KEY=VALUE")]
    env: Vec<OsString>,
    /// The name that the command is told it has [default: program]
    #[arg(long, value_name = "WHOSE", requires = "command")]
    argv0: Option<Argv0>,
    /// Let other users read the extracted tree, for a command that changes its user
    #[arg(long, requires = "command")]
    readable: bool,
    /// A line to print when the archive starts
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    label: Option<OsString>,
    /// A text that the user must accept first
    #[arg(long, value_name = "FILE")]
    license: Option<PathBuf>,
    /// A text for the archive's help to show
    #[arg(long, value_name = "FILE")]
    help_text: Option<PathBuf>,
    /// Refuse to extract or run for anyone but root
    #[arg(long)]
    need_root: bool,
    /// A program to run before the other files are extracted; if it fails, the archive stops
    #[arg(long, value_name = "PROGRAM")]
    before: Option<OsString>,
    /// A program to run in the tree at the end, also after a failure or a signal
    #[arg(long, value_name = "PROGRAM")]
    cleanup: Option<OsString>,
    #[command(flatten)]
    locking: Locking,
    /// What the archive starts with [default: elf, or sh for several processors]
    #[arg(long, value_name = "KIND")]
    launcher: Option<Launcher>,
    /// The processors to run on [default: this machine's]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    arch: Vec<Cpu>,
    /// The system to run on [default: this machine's]
    #[arg(long, value_name = "SYSTEM")]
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

#[derive(Args)]
struct ForWindows {
    /// The program's icon on Windows: an .ico file, or a program that has one
    #[arg(long, value_name = "FILE")]
    icon: Option<PathBuf>,
    /// The version that Windows shows beside the label
    #[arg(long, value_name = "VERSION")]
    product_version: Option<String>,
    /// Have Windows ask for an administrator's rights at the start
    #[arg(long)]
    admin: bool,
    /// Show dialogs on Windows, and no console
    #[arg(long)]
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
    let passphrase = arguments.locking.passphrase(&terminal)?;
    let recipe = Recipe { passphrase, ..arguments.into_recipe() };
    let summary = create(&recipe, &destination, &terminal)?;
    terminal.close(&describe(&summary, recipe.launcher_kind(), &output));
    Ok(())
}

impl Arguments {
    /// A mistake of a kind that clap cannot be told to look for.
    pub fn wrong_usage(&self) -> Option<&'static str> {
        let has_several_cpus = self.arch.iter().any(|cpu| *cpu != self.arch[0]);
        if let Some(mistake) = self.compression.wrong_usage().or(self.for_another_system()) {
            Some(mistake)
        } else if self.launcher == Some(Launcher::Elf) && has_several_cpus {
            Some("an ELF launcher runs on one processor; leave out --launcher elf for several")
        } else if self.bundles() && has_several_cpus {
            Some("bundled libraries are for one processor; give --arch only one")
        } else if (self.app || !self.env.is_empty()) && self.command().is_empty() {
            Some("give a COMMAND after --; only an --app of one program can do without")
        } else if !self.env.iter().all(is_assignment) {
            Some("--env takes KEY=VALUE")
        } else {
            None
        }
    }

    fn default_output(&self) -> PathBuf {
        let input = self.inputs.first().map_or(Path::new(""), PathBuf::as_path);
        let name = PathBuf::from(base_name(input));
        let is_a_program = name.extension().is_some_and(|it| it.eq_ignore_ascii_case("exe"));
        let (stem, end) = match self.os.unwrap_or_default() {
            Os::Linux => (name, ".run"),
            Os::Windows if is_a_program => (name.with_extension(""), "-packed.exe"),
            Os::Windows => (name, ".exe"),
        };
        [stem.as_os_str(), end.as_ref()].into_iter().collect::<OsString>().into()
    }

    /// An option that the chosen system has no use for.
    fn for_another_system(&self) -> Option<&'static str> {
        let ForWindows { icon, product_version, admin, gui } = &self.windows;
        match self.os.unwrap_or_default() {
            _ if self.bundles() && Os::default() != Os::Linux => {
                Some("--bundle-libs copies this machine's libraries, so it needs pack on Linux")
            }
            Os::Linux if icon.is_some() || product_version.is_some() || *admin || *gui => {
                Some("--icon, --product-version, --admin and --gui need --os windows")
            }
            Os::Windows if self.launcher.is_some() || self.readable || self.bundles() => {
                Some("--launcher, --readable and --bundle-libs need --os linux")
            }
            Os::Windows if self.arch.contains(&Cpu::Aarch64) => {
                Some("archives for Windows are for x86_64, which Windows 11 also runs on ARM64")
            }
            _ => None,
        }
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

fn is_assignment(entry: &OsString) -> bool {
    let key_length = host::name_bytes(entry).iter().position(|&byte| byte == b'=');
    key_length.is_some_and(|length| length > 0)
}
