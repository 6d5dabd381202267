//! Warns of the parts of a [`Recipe`] that have no effect.

use pack_core::codec::Codec;

use super::recipe::Recipe;
use super::tree::{NodeKind, Tree};
use crate::encode::{Observer, Preset, Rule};
use crate::error::{escaped, quoted};
use crate::host;

pub fn report(recipe: &Recipe, tree: &Tree, observer: &dyn Observer) {
    let mut warnings = codec_choices(recipe, tree);
    warnings.extend(shadowed_variables(recipe));
    if recipe.environment.iter().any(|entry| host::name_bytes(entry).starts_with(b"PACK_DIR=")) {
        warnings.push("--env PACK_DIR has no effect: the archive sets that itself".into());
    }
    let stores_all = recipe.own_rule == Some(Rule::always(Codec::Cat))
        && recipe.codec_by_pattern.iter().all(|&(_, codec)| codec == Codec::Cat);
    if stores_all && recipe.preset != Preset::Default {
        let preset = format!("{:?}", recipe.preset).to_lowercase();
        warnings.push(format!("--{preset} has no effect: cat stores the files uncompressed"));
    }
    for (at, cpu) in recipe.cpus.iter().enumerate() {
        if recipe.cpus[..at].contains(cpu) {
            warnings.push(format!("--arch {} has no effect the second time", cpu.name()));
        }
    }
    if recipe.label.as_ref().is_some_and(|label| label.is_empty()) {
        warnings.push("--label has no effect: it is empty".into());
    }
    warnings.into_iter().for_each(|warning| observer.warn(warning));
}

/// The patterns of `--codec` that decide for no file, and a rule that they leave no file to.
fn codec_choices(recipe: &Recipe, tree: &Tree) -> Vec<String> {
    let choices = &recipe.codec_by_pattern;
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
        let option = quoted(format!("{}={}", pattern.text(), codec.name()));
        warnings.push(if matches[at] {
            format!("--codec {option} has no effect: an earlier pattern takes all of its files")
        } else {
            format!("--codec {option} matches no file{}", tree.hint_for_pattern(pattern.text()))
        });
    }
    if recipe.own_rule.is_some() && !leaves_a_file {
        let why = "--codec GLOB=NAME takes every file";
        warnings.push(format!("--by-length or --codec NAME has no effect: {why}"));
    }
    warnings
}

/// The variables that are set again, without a mention of their earlier value.
fn shadowed_variables(recipe: &Recipe) -> impl Iterator<Item = String> {
    let entries = &recipe.environment;
    entries.iter().enumerate().filter_map(|(at, entry)| {
        let key = host::name_bytes(entry).split(|&byte| byte == b'=').next()?;
        let value = entries[at + 1..]
            .iter()
            .find_map(|later| host::name_bytes(later).strip_prefix(key)?.strip_prefix(b"="))?;
        let mut variables = value.split(|&byte| byte == b'$').skip(1);
        let builds_on_it =
            variables.any(|name| name.strip_prefix(b"{").unwrap_or(name).starts_with(key));
        (!builds_on_it)
            .then(|| format!("--env {} has no effect: a later --env replaces it", escaped(entry)))
    })
}
