//! Warns of options that have no effect.

use std::ffi::OsString;

use pack_core::codec::Codec;

use crate::create::input::{NodeKind, Tree};
use crate::create::options::{Compression, Mode, Recipe};
use crate::encode::{Observer, Preset, Rule};
use crate::error::{Term, Text, Warning, escaped, quoted, text};
use crate::host;

const NO_EFFECT: &str = " has no effect: ";

pub fn report(recipe: &Recipe, tree: &Tree, observer: &dyn Observer) {
    if matches!(recipe.mode, Mode::Update { .. }) && !recipe.compression.codec_by_pattern.is_empty()
    {
        observer.warn(text![codec_with_glob(), NO_EFFECT, "an update's files share their blocks"]);
    }
    report_compression(&recipe.compression, tree, observer);
    let variables = recipe.mode.command().map_or(&[][..], |command| &command.env);
    shadowed_variables(variables).for_each(|warning| observer.warn(warning));
    if variables.iter().any(|entry| host::name_bytes(entry).starts_with(b"PACK_DIR=")) {
        observer.warn(text![Term::Env, " PACK_DIR", NO_EFFECT, "the archive sets that itself"]);
    }
    if recipe.prompts.label.as_ref().is_some_and(|label| label.is_empty()) {
        observer.warn(text![Term::Label, NO_EFFECT, "it is empty"]);
    }
}

pub fn report_compression(compression: &Compression, tree: &Tree, observer: &dyn Observer) {
    codec_choices(compression, tree).into_iter().for_each(|warning| observer.warn(warning));
    let preset = match compression.preset {
        Preset::Default => return,
        Preset::Fast => Term::Fast,
        Preset::Small => Term::Small,
        Preset::Best => Term::Best,
    };
    if compression.codec_by_length == Some(Rule::always(Codec::Cat))
        && compression.codec_by_pattern.iter().all(|&(_, codec)| codec == Codec::Cat)
    {
        observer.warn(text![preset, NO_EFFECT, "cat stores the files uncompressed"]);
    }
}

fn codec_with_glob() -> Text {
    text![Term::CodecFor, Text::either(" GLOB=NAME", "")]
}

/// Warns of a `--codec` pattern that picks no file's codec, and of a rule for the other files when
/// the patterns leave no other file.
fn codec_choices(compression: &Compression, tree: &Tree) -> Vec<Warning> {
    let choices = &compression.codec_by_pattern;
    if choices.is_empty() {
        return Vec::new();
    }
    let (mut matches, mut decides) = (vec![false; choices.len()], vec![false; choices.len()]);
    let mut leaves_a_file = false;
    for (number, node) in tree.numbered() {
        if !matches!(node.kind, NodeKind::File) {
            continue;
        }
        let path = tree.path(number);
        let mut is_decided = false;
        for (at, (pattern, _)) in choices.iter().enumerate() {
            if pattern.matches(&path, false) {
                matches[at] = true;
                decides[at] |= !is_decided;
                is_decided = true;
            }
        }
        leaves_a_file |= !is_decided;
    }
    let mut warnings = Vec::new();
    for (at, (pattern, codec)) in choices.iter().enumerate().filter(|&(at, _)| !decides[at]) {
        let option =
            text![Term::CodecFor, " ", quoted(format!("{}={}", pattern.text(), codec.name()))];
        warnings.push(if matches[at] {
            Warning::new(text![option, NO_EFFECT, "an earlier pattern takes all of its files"])
        } else {
            Warning::new(text![option, " matches no file"])
                .maybe_hint(tree.hint_for_pattern(pattern.text()))
        });
    }
    if compression.codec_by_length.is_some() && !leaves_a_file {
        let rule = text![Term::ByLength, " or ", Term::Codec, Text::either(" NAME", "")];
        warnings.push(text![rule, NO_EFFECT, codec_with_glob(), " takes every file"].into());
    }
    warnings
}

/// Warns of a variable that a later `--env` sets again, without using the earlier value.
fn shadowed_variables(entries: &[OsString]) -> impl Iterator<Item = Text> {
    entries.iter().enumerate().filter_map(|(at, entry)| {
        let key = host::name_bytes(entry).split(|&byte| byte == b'=').next()?;
        let value = entries[at + 1..]
            .iter()
            .find_map(|later| host::name_bytes(later).strip_prefix(key)?.strip_prefix(b"="))?;
        let mut variables = value.split(|&byte| byte == b'$').skip(1);
        let builds_on_it =
            variables.any(|name| name.strip_prefix(b"{").unwrap_or(name).starts_with(key));
        (!builds_on_it).then(|| {
            text![Term::Env, " ", escaped(entry), NO_EFFECT, "a later ", Term::Env, " replaces it"]
        })
    })
}
