//! Guesses what a command line that cannot work was meant to be.
//!
//! Any word may be an input, so a misspelt subcommand, a forgotten `--` and makeself's order of
//! arguments all look like missing files. A guess is only ever shown, and never acted on.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::CommandFactory;

use super::arguments::{Action, CommandLine};
use super::terminal::shell_word;
use crate::error::quoted;
use crate::host;

/// A command is looked for among this many words, since each try parses them all.
const MOST_WORDS: usize = 200;

/// How alike a word and a subcommand must be, from 0 to 1.
const LEAST_LIKENESS: f64 = 0.7;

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

/// A hint for the arguments `words`, if they show one of the usual slips.
pub fn suggest(words: &[OsString]) -> Option<String> {
    let (first, rest) = words.split_first()?;
    if first == "create" {
        return for_an_archive(rest);
    }
    if first == "extract" {
        return other_tools_target(words);
    }
    if CommandLine::command().find_subcommand(first).is_some() {
        return None;
    }
    misspelt_subcommand(words).or_else(|| for_an_archive(words))
}

fn for_an_archive(words: &[OsString]) -> Option<String> {
    if words.len() > MOST_WORDS || words.iter().any(|word| word == "--") {
        return None;
    }
    forgotten_dashes(words).or_else(|| makeselfs_order(words)).or_else(|| forgotten_output(words))
}

fn misspelt_subcommand(words: &[OsString]) -> Option<String> {
    let at = words.iter().position(|word| !is_an_option(word))?;
    let word = words[at].to_str().filter(|word| !exists(word))?.to_lowercase();
    let word = SYNONYMS.iter().find(|(other, _)| *other == word).map_or(&*word, |(_, own)| own);
    let command = CommandLine::command();
    let names = command.get_subcommands().map(clap::Command::get_name).chain(["help"]);
    let (likeness, name) = names
        .map(|name| (strsim::normalized_damerau_levenshtein(word, name), name))
        .max_by(|a, b| a.0.total_cmp(&b.0))?;
    let meant = [&[name.into()], &words[..at], &words[at + 1..]].concat();
    // `dist` is as near to `list` as `lsit` is, so it counts only before what `list` takes.
    let is_shuffled = word.len() == name.len() && word.chars().all(|letter| name.contains(letter));
    let is_evident = is_shuffled && !words.iter().any(|word| is_an_option(word));
    (likeness >= LEAST_LIKENESS && (is_evident || parse(&meant).is_some()))
        .then(|| format!("did you mean the subcommand {name}? {}", shown(&meant)))
}

fn other_tools_target(words: &[OsString]) -> Option<String> {
    let at = words.iter().position(|word| TARGET_OPTIONS.iter().any(|option| word == option))?;
    let meant = [&words[..at], &["--target".into()], &words[at + 1..]].concat();
    parse(&meant).map(|_| format!("the option for the directory is --target: {}", shown(&meant)))
}

fn forgotten_dashes(words: &[OsString]) -> Option<String> {
    (1..words.len()).filter(|&at| !is_an_option(&words[at])).find_map(|at| {
        let meant = [&words[..at], &["--".into()], &words[at..]].concat();
        let Action::Create(arguments) = parse(&meant)? else { return None };
        let is_meant = arguments.inputs.iter().all(exists)
            && is_a_command(Path::new(&words[at]), arguments.inputs.first()?);
        is_meant.then(|| {
            format!(
                "if {} is the command to run, put -- before it: {}",
                quoted(&words[at]),
                shown(&meant)
            )
        })
    })
}

/// `makeself [OPTIONS] DIRECTORY OUT LABEL [COMMAND [ARG...]]`
fn makeselfs_order(words: &[OsString]) -> Option<String> {
    let (options, rest) = words.split_at(words.iter().position(|word| Path::new(word).is_dir())?);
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
    let as_it_is = shown(&[&["makeself".into()], words].concat());
    Some(match parse(&with_options) {
        Some(_) => format!("that is makeself's order; write: {}", shown(&with_options)),
        None => format!("that is makeself's command line; write: {as_it_is}"),
    })
}

fn forgotten_output(words: &[OsString]) -> Option<String> {
    let (last, before) = words.split_last()?;
    let meant = [before, &["-o".into(), last.clone()]].concat();
    (is_named_like_an_archive(last) && !exists(last) && parse(&meant).is_some()).then(|| {
        format!("if {} is the archive to write, put -o before it: {}", quoted(last), shown(&meant))
    })
}

/// Whether `word` names a program in the directory `input` or on this machine, and not an input.
fn is_a_command(word: &Path, input: &Path) -> bool {
    let packed = input.join(word);
    let search = std::env::var_os("PATH").unwrap_or_default();
    host::is_program(&packed)
        || (word.starts_with(".") && packed.is_file())
        || (!exists(word)
            && std::env::split_paths(&search).any(|at| host::is_program(&at.join(word))))
}

fn is_named_like_an_archive(word: &OsStr) -> bool {
    Path::new(word).extension().is_some_and(|own| ARCHIVE_EXTENSIONS.iter().any(|it| own == *it))
}

fn is_an_option(word: &OsStr) -> bool {
    host::name_bytes(word).starts_with(b"-")
}

fn exists(path: impl AsRef<Path>) -> bool {
    path.as_ref().symlink_metadata().is_ok()
}

fn parse(words: &[OsString]) -> Option<Action> {
    super::parse::parse(&[&["pack".into()], words].concat()).ok()
}

fn shown(words: &[OsString]) -> String {
    words.iter().fold("pack".into(), |line, word| format!("{line} {}", shell_word(word)))
}
