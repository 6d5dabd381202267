//! `pack create`: makes an archive. Most of its options are declared in [`Options`].

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::Args;

use super::compression::CompressionFlags;
use super::summary::describe;
use crate::cli::options::Work;
use crate::cli::passphrase::Locking;
use crate::cli::terminal::{Terminal, binary_destination};
use crate::cli::{Failure, hints};
use crate::create::create;
use crate::create::input::base_name;
use crate::create::options::{Options, Recipe};
use crate::error::{Result, Warning, cannot, quoted};
use crate::stubs::Os;

#[derive(Args)]
pub struct Arguments {
    /// The archive to write, or - for standard output [default: INPUT.run, or INPUT.exe for Windows]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    pub options: Options,
    #[command(flatten)]
    compression: CompressionFlags,
    #[command(flatten)]
    locking: Locking,
    /// Replace OUT if it exists
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    work: Work,
    /// The word `create` was left out, so the first input stands where a subcommand could.
    #[arg(skip)]
    pub is_implicit: bool,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let terminal = Terminal::new(arguments.work.quiet);
    let output = arguments.output.clone().unwrap_or_else(|| default_output(&arguments.options));
    let warnings = arguments.likely_mistakes(&output);

    let Arguments { mut options, compression, locking, force, work, .. } = arguments;
    options.compression = compression.validate(&work, &terminal).map_err(Failure::Usage)?;
    default_to_the_only_program(&mut options);
    let recipe = options.validate(&terminal).map_err(Failure::Usage)?;

    check_inputs_exist(&recipe)?;
    let destination = binary_destination(&output, force)?;
    warnings.into_iter().for_each(|warning| terminal.warn(warning));
    let passphrase = locking.passphrase(&terminal)?;
    let summary = create(&recipe, passphrase.as_ref(), &destination, &terminal)?;
    terminal.close(&describe(&summary, &recipe.system, &output));
    Ok(())
}

impl Arguments {
    /// Warnings for a command line that works, but probably does something else than was meant.
    fn likely_mistakes(&self, output: &Path) -> Vec<Warning> {
        let Options { inputs, command, os, .. } = &self.options;
        let mut warnings = Vec::new();
        if let Some(name) = inputs.first().and_then(|input| input.to_str())
            && self.is_implicit
            && hints::is_subcommand(name)
        {
            let message = format!(
                "{} is packed as an input; the subcommand {name} does not run",
                quoted(name)
            );
            warnings.push(Warning::new(message).hint(format!(
                "to pack it, write ./{name}; the subcommand runs only as the first word, and only in \
                 a directory that has no {name}"
            )));
        }
        if !self.locking.encrypt && command.arguments.iter().any(|it| it == "--encrypt") {
            warnings
                .push("the archive is not encrypted: after --, --encrypt is the command's".into());
        }
        if self.output.is_none()
            && let [.., option, name] = &command.arguments[..]
            && option == "-o"
            && hints::is_named_like_an_archive(name)
        {
            let message =
                format!("the archive is {}: after --, -o is the command's", quoted(output));
            warnings.push(message.into());
        }
        if os.is_none() && Os::default() != Os::Windows && ends_in_exe(output) {
            warnings.push(
                format!("{} is for Linux; for Windows, pass --os windows", quoted(output)).into(),
            );
        }
        warnings
    }
}

/// An app that consists of one file runs that file.
fn default_to_the_only_program(options: &mut Options) {
    if let [program] = &options.inputs[..]
        && options.app
        && options.command.arguments.is_empty()
        && !program.is_dir()
    {
        options.command.arguments.push(Path::new(".").join(base_name(program)).into());
    }
}

/// A missing input is often a misplaced argument, so the error guesses what was meant.
fn check_inputs_exist(recipe: &Recipe) -> Result<()> {
    for input in &recipe.input.paths {
        if let Err(error) = input.symlink_metadata().map_err(cannot("read", input)) {
            return Err(match hints::suggest() {
                Some(hint) => error.hint(hint),
                None => error,
            });
        }
    }
    Ok(())
}

fn default_output(options: &Options) -> PathBuf {
    let input = options.inputs.first().map_or(Path::new(""), PathBuf::as_path);
    let name = PathBuf::from(base_name(input));
    let (stem, end) = match options.os.unwrap_or_default() {
        Os::Linux => (name, ".run"),
        Os::Windows if ends_in_exe(&name) => (name.with_extension(""), "-packed.exe"),
        Os::Windows => (name, ".exe"),
    };
    [stem.as_os_str(), end.as_ref()].into_iter().collect::<OsString>().into()
}

fn ends_in_exe(name: &Path) -> bool {
    name.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("exe"))
}
