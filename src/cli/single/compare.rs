//! `pack compare`: every codec on the user's own files, on one thread, each round trip verified.

use std::fs::File;
use std::io::{self, Seek};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;
use pack_core::codec::Codec;
use serde_json::{Value, json};

use crate::cli::terminal::{percentage, print};
use crate::encode::Preset;
use crate::error::{Error, Result, cannot, escaped, quoted};
use crate::files::{open_input, spool, spool_copy, spool_failed};
use crate::host;
use crate::single::{self, Method, Sink, Source};

const ONE_THREAD: Option<NonZeroUsize> = Some(NonZeroUsize::MIN);

const COLUMNS: &str = "codec            size   ratio   compress MB/s  decompress MB/s";

#[derive(Args)]
pub struct Arguments {
    /// The files to try the codecs on
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// A file, copied so that it can be read again and again and stays the same.
struct Sample<'a> {
    path: &'a Path,
    copy: File,
    length: u64,
    hash: blake3::Hash,
}

struct Trial {
    size: u64,
    /// Megabytes of the original per second.
    compress_speed: f64,
    decompress_speed: f64,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut rows = Vec::new();
    for path in &arguments.files {
        let sample = Sample::new(path)?;
        if !arguments.json {
            print(format!("{}: {} bytes\n  {COLUMNS}\n", escaped(path), sample.length))?;
        }
        for codec in Codec::ALL {
            let Trial { size, compress_speed, decompress_speed } = sample.try_codec(codec)?;
            if !arguments.json {
                let (name, ratio) = (codec.name(), percentage(size, sample.length));
                print(format!(
                    "  {name:<8} {size:>12} {ratio:>7} \
                     {compress_speed:>15.1} {decompress_speed:>16.1}\n"
                ))?;
            }
            rows.push(json!({
                "file": path.to_string_lossy(),
                "codec": codec.name(),
                "id": codec.id(),
                "original_size": sample.length,
                "size": size,
                "ratio": (sample.length > 0).then(|| size as f64 / sample.length as f64),
                "compress_mb_per_s": compress_speed,
                "decompress_mb_per_s": decompress_speed,
            }));
        }
    }
    if arguments.json { print(format!("{:#}\n", Value::from(rows))) } else { Ok(()) }
}

impl<'a> Sample<'a> {
    fn new(path: &'a Path) -> Result<Self> {
        let copy = spool_copy(open_input(path)?, path)?;
        let unreadable = cannot("read", path);
        let length = copy.metadata().map_err(unreadable)?.len();
        let hash = hash_of(&copy).map_err(unreadable)?;
        Ok(Self { path, copy, length, hash })
    }

    fn try_codec(&self, codec: Codec) -> Result<Trial> {
        let method = Method::Frame(Preset::Default, Some(codec));
        let (coded, compress_speed) = self
            .timed(&self.copy, |source, sink| single::compress(method, ONE_THREAD, source, sink))?;
        let (restored, decompress_speed) =
            self.timed(&coded, |source, sink| single::decompress(None, ONE_THREAD, source, sink))?;
        let failed = cannot("compare", self.path);
        if hash_of(&restored).map_err(failed)? != self.hash {
            return Err(Error::new(format!(
                "{} did not restore {}",
                codec.name(),
                quoted(self.path)
            )));
        }
        Ok(Trial {
            size: coded.metadata().map_err(failed)?.len(),
            compress_speed,
            decompress_speed,
        })
    }

    /// The output that `work` makes from `input`, and the speed of that.
    fn timed(
        &self,
        mut input: &File,
        work: impl FnOnce(&mut Source, &mut Sink) -> Result<()>,
    ) -> Result<(File, f64)> {
        let input = input
            .rewind()
            .and_then(|()| input.try_clone())
            .map_err(cannot("compare", self.path))?;
        let mut output = spool()?;
        let started = Instant::now();
        work(
            &mut Source::new(input, self.path, &|_| {}),
            &mut Sink { writer: &mut output, path: &std::env::temp_dir() },
        )?;
        let speed = self.length as f64 / 1e6 / started.elapsed().as_secs_f64();
        host::check_written(&output).map_err(spool_failed)?;
        Ok((output, speed))
    }
}

fn hash_of(mut file: &File) -> io::Result<blake3::Hash> {
    file.rewind()?;
    Ok(blake3::Hasher::new().update_reader(file)?.finalize())
}
