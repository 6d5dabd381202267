//! `pack kit`: the two scripts and the decoder that they need.

use std::io::{Read, Write};
use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::terminal::Terminal;
use crate::encode::Observer;
use crate::error::{Result, cannot};
use crate::files::{Destination, Output};
use crate::host::Access;
use crate::stubs::{Cpu, Stubs};

#[derive(Args)]
pub struct Arguments {
    /// Where to write them
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    directory: PathBuf,
    /// The processor that `d` is for [default: this machine's]
    #[arg(long, value_name = "NAME")]
    arch: Option<Cpu>,
    /// Replace files that exist
    #[arg(short, long)]
    force: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let directory = &arguments.directory;
    let mut packed = Vec::new();
    let mut encoder = bzip2::bufread::BzEncoder::new(
        Stubs::for_cpu(arguments.arch.unwrap_or(Cpu::OWN))?.d(),
        bzip2::Compression::best(),
    );
    encoder.read_to_end(&mut packed).map_err(cannot("write", directory))?;
    let files: [(&str, &[u8], Access); 3] = [
        ("compress.sh", include_bytes!("../../scripts/compress.sh"), Access::PROGRAM),
        ("decompress.sh", include_bytes!("../../scripts/decompress.sh"), Access::PROGRAM),
        ("d.bz2", &packed, Access::DATA),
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
    if let Some(warning) = first_warning {
        Terminal::new(true).warn(warning);
    }
    // decompress.sh would go on using the `d` that it unpacked from the earlier d.bz2.
    if was_a_kit {
        let _ = std::fs::remove_file(directory.join("d"));
    }
    Ok(())
}
