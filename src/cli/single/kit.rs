//! `pack kit`: writes two shell scripts and a small decoder, which compress and decompress single
//! files on a machine that does not have pack.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use crate::cli::terminal::{Terminal, shell_word, tell};
use crate::create::options::cpus_or_own;
use crate::error::{Result, cannot, quoted};
use crate::files::{Destination, Output};
use crate::host::{self, Access};
use crate::stubs::{Cpu, Stubs};

#[derive(Args)]
pub struct Arguments {
    /// The directory to write the scripts and the decoder to
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    directory: PathBuf,
    /// The processor that the decoder runs on [default: this machine's]
    #[arg(long, value_name = "NAME")]
    arch: Option<Cpu>,
    /// Replace files that exist
    #[arg(short, long)]
    force: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let directory = &arguments.directory;
    let mut decoder = Vec::new();
    let mut encoder = bzip2::bufread::BzEncoder::new(
        Stubs::for_cpu(cpus_or_own(arguments.arch.as_slice())[0])?.d(),
        bzip2::Compression::best(),
    );
    encoder.read_to_end(&mut decoder).map_err(cannot("write", directory))?;
    let files: [(&str, &[u8], Access); 3] = [
        ("compress.sh", include_bytes!("../../../scripts/compress.sh"), Access::PROGRAM),
        ("decompress.sh", include_bytes!("../../../scripts/decompress.sh"), Access::PROGRAM),
        ("d.bz2", &decoder, Access::DATA),
    ];
    let destinations = files
        .iter()
        .map(|(name, ..)| Destination::new(&directory.join(name), arguments.force))
        .collect::<Result<Vec<_>>>()?;
    let was_a_kit = directory.join("d.bz2").exists();
    std::fs::create_dir_all(directory).map_err(cannot("write", directory))?;
    let mut first_warning = None;
    for ((_, bytes, access), destination) in files.into_iter().zip(&destinations) {
        let mut output = Output::sequential(destination, access)?;
        output.file.write_all(bytes).map_err(cannot("write", destination.path()))?;
        first_warning = first_warning.or(output.commit()?);
    }
    // Otherwise decompress.sh would keep using the `d` that it unpacked from the old d.bz2.
    if was_a_kit && std::fs::remove_file(directory.join("d")).is_ok() {
        host::sync_directory(directory).map_err(cannot("sync", directory))?;
    }
    match first_warning {
        // The scripts are not executable then, so the commands in the summary would fail.
        Some(warning) => Terminal::new(true).warn(warning),
        None => tell(&summary(directory)),
    }
    Ok(())
}

fn summary(directory: &Path) -> String {
    let script = |name| shell_word(directory.join(name));
    let lines = [
        format!("wrote compress.sh, decompress.sh and d.bz2 to {}", quoted(directory)),
        "they compress and decompress single files on a machine that does not have pack".into(),
        format!("compress:   {} FILE", script("compress.sh")),
        format!("decompress: {} FILE.pk", script("decompress.sh")),
    ];
    lines.join("\n  ")
}
