//! Reads makeself's options.

use std::ffi::OsString;
use std::num::NonZeroUsize;

use pack_core::format::makeself::MakeselfFlag;

use super::request::Request;
use crate::error::{Error, Result, quoted};

pub const USAGE: &str = "\
Makes an archive from makeself's command line. It takes makeself's options when it runs, too.

Usage: pack makeself [OPTION...] DIR OUT LABEL [SCRIPT [ARG...]]
       pack makeself --append [OPTION...] DIR OUT

Where it extracts to:
  --notemp                a directory named like DIR, which stays [default: a temporary one]
  --current               the user's current directory
  --target DIR            this directory; variables in it are expanded on the user's machine
  --nooverwrite           refuse if the directory exists

What runs:
  --preextract FILE       a script to run first; if it fails, the archive stops
  --cleanup PROGRAM       a program to run last, also after a signal
  --license FILE          a text that the user must accept
  --needroot              refuse to run unless the user is root
  --keep-umask            leave the umask alone [default: 077]
  --export-conf           give the script the MS_ variables
  --copy                  let the user unmount the medium that the archive is on
  --chown, --nochown      drop setuid bits, as a change of owner would, or keep them
  --nox11, --nowait       open no terminal window, or do not wait before it closes
  --noprogress            show no progress bar

What it holds:
  --follow                store the files that symlinks point to
  --tar-extra OPTIONS     tar's excludes and --mtime; order, owner and verbosity are ignored
  --untar-extra OPTIONS   tar's options for order, owner and verbosity, which are ignored
  --help-header FILE, --lsm FILE, --packaging-date DATE
  --encrypt, --passphrase-file FILE      pack's own, in place of those for gpg and openssl

Compression:
  --gzip, --pigz, --zstd, --compress     the default preset; --fast with --complevel 3 or less
  --lz4, --lzo                           --fast
  --xz, --bzip2, --pbzip2, --bzip3, --zopfli     --small
  --nocomp, --base64                     none
  --threads N, -q, --quiet

Accepted and ignored: --sha256, --nomd5, --nocrc, --tar-format, --tar-quietly, --comp-extra.
Refused: --header, --sign, and the options for gpg and openssl. See `pack sign` and `pack --encrypt`.

Example:
  pack makeself --notemp dist setup.run 'My tool' ./install.sh
";

const COMPRESSORS: [&str; 12] = [
    "base64", "bzip2", "bzip3", "compress", "gzip", "lz4", "lzo", "pbzip2", "pigz", "xz", "zopfli",
    "zstd",
];

const FLAGS: [(&str, MakeselfFlag); 10] = [
    ("--notemp", MakeselfFlag::Keep),
    ("--nooverwrite", MakeselfFlag::NoOverwrite),
    ("--keep-umask", MakeselfFlag::KeepUmask),
    ("--needroot", MakeselfFlag::NeedRoot),
    ("--export-conf", MakeselfFlag::ExportConf),
    ("--noprogress", MakeselfFlag::NoProgress),
    ("--nox11", MakeselfFlag::NoX11),
    ("--nowait", MakeselfFlag::NoWait),
    ("--chown", MakeselfFlag::Chown),
    ("--copy", MakeselfFlag::Copy),
];

/// What a command line asks for.
pub enum Parsed {
    Help,
    Version,
    Archive(Box<Request>),
}

pub fn parse(arguments: Vec<OsString>) -> Result<Parsed> {
    let mut request = Request::default();
    let mut arguments = arguments.into_iter().peekable();
    while let Some(argument) =
        arguments.next_if(|argument| argument.as_encoded_bytes().starts_with(b"-"))
    {
        let option = &*argument.to_string_lossy();
        let mut value =
            || arguments.next().ok_or_else(|| wrong_usage(&format!("{option} needs a value")));
        match option {
            "-h" | "--help" => return Ok(Parsed::Help),
            "-v" | "--version" => return Ok(Parsed::Version),
            _ => apply_option(&mut request, option, &mut value)?,
        }
    }
    let (Some(directory), Some(output)) = (arguments.next(), arguments.next()) else {
        return Err(wrong_usage("it needs a directory, the archive's name and a label"));
    };
    (request.directory, request.output) = (directory.into(), output.into());
    if !request.appends {
        if request.passphrase_file.is_some() && !request.encrypts {
            return Err(wrong_usage("--passphrase-file needs --encrypt"));
        }
        request.label = arguments
            .next()
            .ok_or_else(|| wrong_usage("it needs a label after the archive's name"))?;
        request.command = arguments.collect();
        if request.command.is_empty() && !request.flags.has(MakeselfFlag::Keep) {
            let error = Error::new(
                "without a script, the archive would extract its files only to remove them",
            );
            return Err(error.hint("name a script, or pass --notemp"));
        }
    }
    Ok(Parsed::Archive(Box::new(request)))
}

fn apply_option(
    request: &mut Request,
    option: &str,
    value: &mut dyn FnMut() -> Result<OsString>,
) -> Result<()> {
    if let Some((_, flag)) = FLAGS.iter().find(|(name, _)| *name == option) {
        request.flags.set(*flag, true);
        return Ok(());
    }
    if let Some(name) = COMPRESSORS.iter().find(|name| option.strip_prefix("--") == Some(name)) {
        request.compressor = Some(name);
        return Ok(());
    }
    match option {
        "--nocomp" => request.compressor = Some("none"),
        "--complevel" => request.level = Some(number(option, value()?)?),
        "--threads" => request.threads = NonZeroUsize::new(number(option, value()?)?.into()),
        "--nochown" => request.flags.set(MakeselfFlag::Chown, false),
        "--current" => {
            request.is_current = true;
            request.flags.set(MakeselfFlag::Keep, true);
        }
        "--target" => {
            request.target = value()?;
            request.flags.set(MakeselfFlag::Keep, true);
        }
        "--append" => request.appends = true,
        "--encrypt" => request.encrypts = true,
        "--passphrase-file" => request.passphrase_file = Some(value()?.into()),
        "--follow" => request.follows = true,
        "-q" | "--quiet" => request.is_quiet = true,
        "--cleanup" => request.cleanup = value()?,
        "--preextract" => request.preextract = Some(value()?.into()),
        "--license" => request.license = Some(value()?.into()),
        "--lsm" => request.lsm = Some(value()?.into()),
        "--help-header" => request.help_header = Some(value()?.into()),
        "--packaging-date" => request.date = Some(value()?),
        "--tar-extra" => request.tar_extra = value()?,
        "--untar-extra" => request.untar_extra = value()?,
        "--comp-extra" => request.compressor_options = value()?,
        "--tar-format" => _ = value()?,
        // Every block has a checksum, and no list of files is printed.
        "--sha256" | "--nomd5" | "--nocrc" | "--tar-quietly" => {}
        _ => return Err(refusal(option)),
    }
    Ok(())
}

fn number(option: &str, value: OsString) -> Result<u16> {
    let parsed = value.to_str().and_then(|text| text.trim().parse().ok());
    parsed
        .ok_or_else(|| wrong_usage(&format!("{option} takes a number, and not {}", quoted(&value))))
}

fn refusal(option: &str) -> Error {
    let hint = match option {
        "--header" => {
            "the archive starts with pack's own stub; --preextract, --cleanup and --help-header add to it"
        }
        "--sign" => "sign the finished file with `pack sign --key KEY OUT`",
        "--gpg-asymmetric-encrypt-sign" | "--gpg-extra" => {
            "pass --encrypt, and sign the finished file with `pack sign --key KEY OUT`"
        }
        "--gpg-encrypt" | "--ssl-encrypt" | "--ssl-passwd" | "--ssl-pass-src" | "--ssl-no-md" => {
            "pass --encrypt, and --passphrase-file FILE to avoid the prompt"
        }
        _ => return wrong_usage(&format!("there is no option {}", quoted(option))),
    };
    Error::new(format!("makeself's {option} is not supported")).hint(hint)
}

fn wrong_usage(message: &str) -> Error {
    Error::new(message).hint("see `pack makeself --help`")
}
