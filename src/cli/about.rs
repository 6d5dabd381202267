//! `pack stubs`, `pack completions` and `pack man`: the subcommands that describe pack itself.

use std::path::Path;

use clap::{Command, ValueEnum};
use clap_mangen::Man;
use pack_core::codec::Codec;

use super::terminal::{print, tell};
use crate::error::{Result, cannot};
use crate::stubs::{Appearance, Cpu, Part, Parts, Stubs, WindowsStub};

const MODES: [(&str, Part); 3] =
    [("archive", Part::Plain), ("installer", Part::Installer), ("app", Part::App)];

/// The usual sets of decoders, though a stub can have any set. The size shown for each set includes
/// the threads and filters that a large archive of programs needs.
const CODEC_SETS: [&[Codec]; 10] = {
    use Codec::*;
    [
        &[],
        &[Cm],
        &[Cm2],
        &[Bwt],
        &[Huffman, Lzw, Lz77],
        &[Zstd],
        &[Lzmix],
        &[Cm, Bwt],
        &[Bwt, Lzmix],
        &Codec::ALL,
    ]
};

const OVERVIEW: &str = r".SH SYNOPSIS
\fBpack\fR [\fIOPTION\fR...] \fIINPUT\fR... [\fB\-\-\fR \fICOMMAND\fR...]
.br
\fBpack\fR \fISUBCOMMAND\fR ...
.SH DESCRIPTION
Packs INPUT into one file that extracts itself, on a machine with nothing installed.
With a COMMAND it is an installer, which extracts to a temporary directory and runs the command there.
With \fB\-\-app\fR it extracts once, to a cache, and from then on starts like the program itself.
Each subcommand has a section below.
";

const EXIT_STATUS: &str =
    ".SH \"EXIT STATUS\"\n0 for success, 1 for a failure, 2 for wrong usage.\n";

pub fn stubs() -> Result<()> {
    let mut table = String::from("cpu      mode        bytes  codecs\n");
    let mut missing = Vec::new();
    for &cpu in Cpu::value_variants() {
        match Stubs::for_cpu(cpu) {
            Ok(stubs) => table += &rows(cpu.name(), |parts| stubs.program(parts)),
            Err(why) => missing.push(why.to_string()),
        }
    }
    match WindowsStub::new() {
        Ok(stub) => table += &rows("windows", |parts| stub.program(parts, &Appearance::default())),
        Err(why) => missing.push(why.to_string()),
    }
    print(table)?;
    missing.iter().for_each(|why| tell(why));
    Ok(())
}

/// The table's rows for one platform. `program` builds the stub that has the given parts.
fn rows(platform: &str, program: impl Fn(&Parts) -> Vec<u8>) -> String {
    let mut rows = String::new();
    for (mode, part) in MODES {
        for set in CODEC_SETS {
            let filters = Part::all_filters().filter(|_| !set.is_empty());
            let cold_start = (part == Part::App).then_some(Part::ColdStart);
            let parts = Parts::decoders(set.iter().copied()).with([part, Part::Threads]);
            let regions = set.contains(&Codec::Lzmix).then_some(Part::Regions);
            let parts = parts.with(regions).with(filters).with(cold_start);
            let codecs =
                Codec::ALL.into_iter().filter(|codec| *codec == Codec::Cat || set.contains(codec));
            let codecs = codecs.map(Codec::name).collect::<Vec<_>>().join(" ");
            let size = program(&parts).len();
            rows += &format!("{platform:<8} {mode:<10} {size:>6}  {codecs}\n");
        }
    }
    rows
}

pub fn completions(shell: clap_complete::Shell, mut command: Command) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "pack", &mut script);
    print(script)
}

/// The subcommands that have no subcommands themselves, with full names such as `pack cache clean`.
/// `create` is left out, because its options are those of `pack` itself.
fn leaves<'a>(name: &str, command: &'a Command) -> Vec<(String, &'a Command)> {
    if !command.has_subcommands() {
        return vec![(name.into(), command)];
    }
    let below = command.get_subcommands().filter(|below| below.get_name() != "create");
    below.flat_map(|below| leaves(&format!("{name} {}", below.get_name()), below)).collect()
}

/// Prints the manual page, with a section for each subcommand's options.
pub fn manual(command: Command) -> Result<()> {
    let command = command.disable_help_subcommand(true);
    let mut page = Vec::new();
    let whole = Man::new(command.clone());
    let failed = cannot("write", Path::new("-"));
    let sections = [Man::render_title, Man::render_name_section];
    sections.iter().try_for_each(|render| render(&whole, &mut page)).map_err(failed)?;
    page.extend(OVERVIEW.bytes());
    let sections = [Man::render_options_section, Man::render_extra_section];
    sections.iter().try_for_each(|render| render(&whole, &mut page)).map_err(failed)?;
    for (name, subcommand) in leaves("pack", &command) {
        let man = Man::new(subcommand.clone().bin_name(&name));
        let mut part = Vec::new();
        let sections = [
            Man::render_synopsis_section,
            Man::render_description_section,
            Man::render_options_section,
            Man::render_extra_section,
        ];
        sections.iter().try_for_each(|render| render(&man, &mut part)).map_err(failed)?;
        page.extend(format!(".SH \"{}\"\n", name.to_uppercase()).bytes());
        // Within a subcommand's section, its own headings become paragraph breaks.
        for line in String::from_utf8_lossy(&part).lines() {
            page.extend(
                format!("{}\n", if line.starts_with(".SH") { ".PP" } else { line }).bytes(),
            );
        }
    }
    let page = String::from_utf8_lossy(&page).replace(".SH EXTRA\nExamples:", ".SH EXAMPLES");
    // An example is indented. `.nf` and `.fi` stop roff from wrapping it.
    let unfilled = |line: &str| match line.starts_with("  pack ") {
        true => format!(".nf\n{line}\n.fi\n"),
        false => format!("{line}\n"),
    };
    print(page.lines().map(unfilled).collect::<String>() + EXIT_STATUS)
}
