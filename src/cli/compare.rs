//! `pack compare`: every codec on the user's own files, on one thread, each round trip verified.

use std::fs::File;
use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::time::Instant;

use serde_json::{Value, json};

use super::terminal::{percentage, print};
use crate::codec::Codec;
use crate::create::rule::Preset;
use crate::message::{Message, Result, cannot};
use crate::output::{is_standard, spool, standard_input};
use crate::single::{self, Method, Sink, Source};

/// A file, copied so that it can be read again and again and stays the same.
struct Sample<'a> {
    path: &'a Path,
    copy: File,
    length: u64,
    hash: blake3::Hash,
}

struct Trial {
    size: u64,
    /// Megabytes of the original a second.
    compress_speed: f64,
    decompress_speed: f64,
}

pub fn run(files: &[PathBuf], as_json: bool) -> Result<()> {
    let mut rows = Vec::new();
    for path in files {
        let sample = Sample::new(path)?;
        if !as_json {
            let columns = "codec            size   ratio   compress MB/s  decompress MB/s";
            print(
                Message::new("%: % bytes\n  %\n")
                    .path(path)
                    .number(sample.length)
                    .text(columns)
                    .as_bytes(),
            )?;
        }
        for codec in Codec::ALL {
            let Trial { size, compress_speed, decompress_speed } = sample.try_codec(codec)?;
            if !as_json {
                let (name, ratio) = (codec.name(), percentage(size, sample.length));
                print(format!(
                    "  {name:<8} {size:>12} {ratio:>7} {compress_speed:>15.1} {decompress_speed:>16.1}\n"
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
    if as_json { print(format!("{:#}\n", Value::from(rows))) } else { Ok(()) }
}

impl<'a> Sample<'a> {
    fn new(path: &'a Path) -> Result<Self> {
        let mut copy = spool()?;
        let input = if is_standard(path) { standard_input() } else { File::open(path) };
        let mut hash = blake3::Hasher::new();
        let length = input
            .and_then(|mut input| io::copy(&mut input, &mut copy))
            .map_err(cannot("read", path))?;
        copy.rewind()
            .and_then(|()| io::copy(&mut copy, &mut hash))
            .map_err(cannot("read", path))?;
        Ok(Self { path, copy, length, hash: hash.finalize() })
    }

    fn try_codec(&self, codec: Codec) -> Result<Trial> {
        let method = Method::Frame(Preset::Default, Some(codec));
        let (coded, compress_speed) =
            self.timed(&self.copy, |source, sink| single::compress(method, 1, source, sink))?;
        let (mut restored, decompress_speed) =
            self.timed(&coded, |source, sink| single::decompress(None, 1, source, sink))?;
        let failed = cannot("compare", self.path);
        let mut hash = blake3::Hasher::new();
        restored.rewind().and_then(|()| io::copy(&mut restored, &mut hash)).map_err(failed)?;
        if hash.finalize() != self.hash {
            return Err(Message::new("% did not restore \"%\"").text(codec.name()).path(self.path));
        }
        Ok(Trial {
            size: coded.metadata().map_err(failed)?.len(),
            compress_speed,
            decompress_speed,
        })
    }

    /// What `work` makes of `input`, and its speed.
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
        Ok((output, self.length as f64 / 1e6 / started.elapsed().as_secs_f64()))
    }
}
