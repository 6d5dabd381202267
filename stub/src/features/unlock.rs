//! Gets the passphrase of an encrypted archive, and opens the archive with it.
//!
//! This runs before the mode reads its options, because even the label is encrypted. The
//! `passphrase-file` option is removed from the arguments, so neither the mode nor the command sees
//! it.

use pack_core::encryption::Passphrase;
use pack_core::extract::{Features, Locked, Opened};
use pack_core::message::{Message, Result};
use pack_core::os::{self, File, Invocation, STDIN};
use pack_core::text::{join, without};

use crate::arguments::take_option;
use crate::exit::{FAILURE, fail};

const HELP: &str = "\
This archive is encrypted. It asks for the passphrase before it shows more help, unless you pass:
  % FILE  read the passphrase from the first line of FILE
";

const INPUT_IS_TAKEN: &str = "\
cannot read the passphrase from \"-\": that holds the archive
hint: name a file";

/// `prefix` is the prefix of the mode's options: `--` or `--pack-`.
#[inline(never)]
#[allow(unsafe_code, reason = "only the caller knows that no other thread runs")]
pub fn open(
    file: File,
    invocation: &mut Invocation,
    features: Features,
    prefix: &str,
) -> Result<Opened<'static>> {
    // SAFETY: the archive is not open yet, so no other thread has been started.
    unsafe { os::prepare_cpu_detection() };
    let (name, option) = (invocation.program, join(&[prefix.as_bytes(), b"passphrase-file"]));
    let path = take_option(invocation, &option);
    let locked = Locked::new(file, name, features)?;
    let first = invocation.arguments.first().copied().unwrap_or_default();
    let wants_help = matches!(without(first, prefix.as_bytes()), Some(b"help"));
    if wants_help {
        let _ = Message::new(HELP).bytes(&option).print();
    }
    let passphrase = match path {
        Some(b"-") if name == b"-" && !STDIN.is_terminal() => Err(Message::new(INPUT_IS_TAKEN)),
        Some(path) => Passphrase::read(path),
        None => Passphrase::ask(Message::new("Passphrase for \"%\": ").name(name), &option),
    };
    let passphrase = match passphrase {
        Ok(passphrase) => passphrase,
        Err(_) if wants_help && path.is_none() => os::exit(0),
        Err(error) => fail(error, FAILURE),
    };
    locked.open(&passphrase).map_err(|refusal| passphrase.explain(refusal))
}
