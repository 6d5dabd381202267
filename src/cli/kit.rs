//! `pack kit`: the two scripts and the decoder that they need.

use std::io::{Read, Write};
use std::path::Path;

use crate::create::launcher::Cpu;
use crate::message::{Result, cannot};
use crate::output::Destination;

pub fn write(directory: &Path, cpu: Option<Cpu>, force: bool) -> Result<()> {
    let mut packed = Vec::new();
    let mut encoder = bzip2::bufread::BzEncoder::new(
        cpu.unwrap_or(Cpu::OWN).stubs()?.d(),
        bzip2::Compression::best(),
    );
    encoder.read_to_end(&mut packed).map_err(cannot("write", directory))?;
    let files: [(&str, &[u8], u32); 3] = [
        ("compress.sh", include_bytes!("../../scripts/compress.sh"), 0o777),
        ("decompress.sh", include_bytes!("../../scripts/decompress.sh"), 0o777),
        ("d.bz2", &packed, 0o666),
    ];
    let destinations = files
        .iter()
        .map(|(name, ..)| Destination::new(&directory.join(name), force))
        .collect::<Result<Vec<_>>>()?;
    let was_a_kit = directory.join("d.bz2").exists();
    std::fs::create_dir_all(directory).map_err(cannot("write", directory))?;
    for ((_, bytes, mode), destination) in files.into_iter().zip(&destinations) {
        let mut output = destination.open(mode)?;
        output.file.write_all(bytes).map_err(cannot("write", destination.path()))?;
        output.commit()?;
    }
    // decompress.sh would go on using the `d` that it unpacked from the earlier d.bz2.
    if was_a_kit {
        let _ = std::fs::remove_file(directory.join("d"));
    }
    Ok(())
}
