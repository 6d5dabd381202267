//! Guesses what a command line that cannot work was meant to be.
//!
//! Any argument may be an input, so a misspelt subcommand, a forgotten `--` and makeself's order of
//! arguments all look like missing files. A guess is only ever shown, and never acted on.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::CommandFactory;

use super::arguments::{Action, CommandLine};
use super::terminal::shell_word;
use crate::error::quoted;
use crate::host;

/// Longer lines get no hint, since each guess parses the whole line again.
const MAX_ARGUMENTS: usize = 200;

/// How similar an argument must be to the name of a subcommand, from 0 to 1.
const MIN_SIMILARITY: f64 = 0.7;

/// What other archivers call pack's subcommands.
const SYNONYMS: [(&str, &str); 6] = [
    ("append", "add"),
    ("ls", "list"),
    ("show", "info"),
    ("test", "check"),
    ("unpack", "extract"),
    ("x", "extract"),
];

/// What other archivers call `--target`.
const TARGET_OPTIONS: [&str; 5] = ["-C", "-d", "-o", "--directory", "--output"];

/// How the names of self-extracting archives end.
const ARCHIVE_EXTENSIONS: [&str; 4] = ["run", "sh", "bin", "exe"];

/// A hint for this process's command line, if it shows one of the usual mistakes.
pub fn suggest() -> Option<String> {
    let arguments = &std::env::args_os().skip(1).collect::<Vec<_>>()[..];
    let (first, rest) = arguments.split_first()?;
    if first == "create" {
        return for_an_archive(rest);
    }
    if first == "extract" {
        return other_tools_target(arguments);
    }
    if CommandLine::command().find_subcommand(first).is_some() {
        return None;
    }
    misspelt_subcommand(arguments).or_else(|| for_an_archive(arguments))
}

pub fn is_subcommand(name: &str) -> bool {
    name == "help" || CommandLine::command().find_subcommand(name).is_some()
}

fn for_an_archive(arguments: &[OsString]) -> Option<String> {
    if arguments.len() > MAX_ARGUMENTS || arguments.iter().any(|argument| argument == "--") {
        return None;
    }
    forgotten_dashes(arguments)
        .or_else(|| makeselfs_order(arguments))
        .or_else(|| forgotten_output(arguments))
}

fn misspelt_subcommand(arguments: &[OsString]) -> Option<String> {
    let at = arguments.iter().position(|argument| !is_an_option(argument))?;
    let argument = arguments[at].to_str().filter(|argument| !exists(argument))?.to_lowercase();
    let argument =
        SYNONYMS.iter().find(|(other, _)| *other == argument).map_or(&*argument, |(_, own)| own);
    let command = CommandLine::command();
    let names = command.get_subcommands().map(clap::Command::get_name).chain(["help"]);
    let (similarity, name) = names
        .map(|name| (strsim::normalized_damerau_levenshtein(argument, name), name))
        .max_by(|a, b| a.0.total_cmp(&b.0))?;
    let meant = [&[name.into()], &arguments[..at], &arguments[at + 1..]].concat();
    // `dist` is as close to `list` as `lsit` is. So it counts only if the other arguments suit
    // `list`.
    let is_shuffled =
        argument.len() == name.len() && argument.chars().all(|letter| name.contains(letter));
    let is_evident = is_shuffled && !arguments.iter().any(|argument| is_an_option(argument));
    (similarity >= MIN_SIMILARITY && (is_evident || parse(&meant).is_some()))
        .then(|| format!("did you mean the subcommand {name}? {}", shown(&meant)))
}

fn other_tools_target(arguments: &[OsString]) -> Option<String> {
    let at = arguments
        .iter()
        .position(|argument| TARGET_OPTIONS.iter().any(|option| argument == option))?;
    let meant = [&arguments[..at], &["--target".into()], &arguments[at + 1..]].concat();
    parse(&meant).map(|_| format!("the option for the directory is --target: {}", shown(&meant)))
}

fn forgotten_dashes(arguments: &[OsString]) -> Option<String> {
    (1..arguments.len()).filter(|&at| !is_an_option(&arguments[at])).find_map(|at| {
        let meant = [&arguments[..at], &["--".into()], &arguments[at..]].concat();
        let Action::Create(create) = parse(&meant)? else { return None };
        let is_meant = create.options.inputs.iter().all(exists)
            && is_a_command(Path::new(&arguments[at]), create.options.inputs.first()?);
        is_meant.then(|| {
            format!(
                "if {} is the command to run, put -- before it: {}",
                quoted(&arguments[at]),
                shown(&meant)
            )
        })
    })
}

/// `makeself [OPTIONS] DIRECTORY OUT LABEL [COMMAND [ARG...]]`
fn makeselfs_order(arguments: &[OsString]) -> Option<String> {
    let (options, rest) =
        arguments.split_at(arguments.iter().position(|argument| Path::new(argument).is_dir())?);
    let [directory, output, label, command @ ..] = rest else { return None };
    let has_a_command = command
        .first()
        .is_some_and(|program| is_a_command(Path::new(program), Path::new(directory)));
    if is_an_option(output)
        || is_an_option(label)
        || exists(label)
        || !(has_a_command || is_named_like_an_archive(output))
    {
        return None;
    }
    let mut meant = vec![directory.clone(), "-o".into(), output.clone()];
    meant.extend(["--label".into(), label.clone()]);
    if !command.is_empty() {
        meant.extend([&["--".into()], command].concat());
    }
    parse(&meant)?;
    let with_options = [options, &meant].concat();
    let as_it_is = shown(&[&["makeself".into()], arguments].concat());
    Some(match parse(&with_options) {
        Some(_) => format!("that is makeself's order; write: {}", shown(&with_options)),
        None => format!("that is makeself's command line; write: {as_it_is}"),
    })
}

fn forgotten_output(arguments: &[OsString]) -> Option<String> {
    let (last, before) = arguments.split_last()?;
    let meant = [before, &["-o".into(), last.clone()]].concat();
    (is_named_like_an_archive(last) && !exists(last) && parse(&meant).is_some()).then(|| {
        format!("if {} is the archive to write, put -o before it: {}", quoted(last), shown(&meant))
    })
}

/// Whether `argument` names a program in the directory `input` or on this machine, and not an input.
fn is_a_command(argument: &Path, input: &Path) -> bool {
    let packed = input.join(argument);
    let search = std::env::var_os("PATH").unwrap_or_default();
    host::is_program(&packed)
        || (argument.starts_with(".") && packed.is_file())
        || (!exists(argument)
            && std::env::split_paths(&search).any(|at| host::is_program(&at.join(argument))))
}

pub fn is_named_like_an_archive(argument: &OsStr) -> bool {
    Path::new(argument)
        .extension()
        .is_some_and(|own| ARCHIVE_EXTENSIONS.iter().any(|it| own == *it))
}

fn is_an_option(argument: &OsStr) -> bool {
    host::name_bytes(argument).starts_with(b"-")
}

fn exists(path: impl AsRef<Path>) -> bool {
    path.as_ref().symlink_metadata().is_ok()
}

fn parse(arguments: &[OsString]) -> Option<Action> {
    super::arguments::parse(&[&["pack".into()], arguments].concat()).ok()
}

fn shown(arguments: &[OsString]) -> String {
    arguments
        .iter()
        .fold("pack".into(), |line, argument| format!("{line} {}", shell_word(argument)))
}
