//! `pack create`.

use std::path::{Path, PathBuf};

use indicatif::HumanBytes;

use super::arguments::Create;
use super::terminal::{Terminal, binary_destination, percentage};
use super::wrong_usage;
use crate::create::launcher::Launcher;
use crate::create::rule::Rule;
use crate::create::{Recipe, Summary, base_name, create};
use crate::message::{Message, Result};

pub fn run(arguments: Create) -> Result<()> {
    let output = arguments.output.clone().unwrap_or_else(|| default_output(&arguments.inputs));
    let (force, terminal) = (arguments.force, Terminal::new(arguments.work.quiet));
    let recipe = recipe(arguments);
    let summary = create(&recipe, &binary_destination(&output, force)?, &terminal)?;
    terminal.close(describe(&summary, &output));
    Ok(())
}

fn default_output(inputs: &[PathBuf]) -> PathBuf {
    let mut name = inputs.first().map(|input| base_name(input)).unwrap_or_default();
    name.push(".run");
    name.into()
}

fn recipe(arguments: Create) -> Recipe {
    let for_all = arguments
        .codec
        .iter()
        .rev()
        .find_map(|(pattern, codec)| pattern.is_none().then_some(*codec));
    if for_all.is_some() && arguments.by_length.is_some() {
        wrong_usage("--codec NAME and --by-length both choose for all files; give one of them");
    }
    if arguments.launcher == Some(Launcher::Elf)
        && arguments.arch.iter().any(|cpu| *cpu != arguments.arch[0])
    {
        wrong_usage("an ELF launcher runs on one processor; leave out --launcher elf for several");
    }
    if arguments.env.iter().any(|entry| {
        !matches!(entry.as_encoded_bytes().iter().position(|&byte| byte == b'='), Some(1..))
    }) {
        wrong_usage("--env takes KEY=VALUE");
    }
    Recipe {
        inputs: arguments.inputs,
        preset: arguments.preset.preset(),
        codec_by_pattern: arguments
            .codec
            .into_iter()
            .filter_map(|(pattern, codec)| Some((pattern?, codec)))
            .collect(),
        own_rule: for_all.map(Rule::always).or(arguments.by_length),
        exclude: arguments.exclude,
        follow: arguments.follow,
        command: arguments.command,
        environment: arguments.env,
        app: arguments.app,
        label: arguments.label,
        license: arguments.license,
        launcher: arguments.launcher,
        cpus: arguments.arch,
        threads: arguments.work.threads.into(),
    }
}

fn describe(summary: &Summary, output: &Path) -> Message {
    let size = summary.launcher_size + summary.payload_size;
    let by_codec: Vec<String> = summary
        .files_by_codec
        .iter()
        .map(|(codec, count)| format!("{count} {}", codec.name()))
        .collect();
    let details = format!(
        "{size} bytes, {} of {}\n  stub:   {} bytes\n  files:  {}\n  memory: {} for each thread to extract",
        percentage(size, summary.input_size),
        summary.input_size,
        summary.launcher_size,
        if by_codec.is_empty() { "none".into() } else { by_codec.join(", ") },
        HumanBytes(summary.memory as u64),
    );
    Message::new("wrote \"%\": %\n").path(output).text(&details)
}
