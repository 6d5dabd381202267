//! Finds a temporary or cache directory that the archive can extract to.

use pack_core::extract::Target;
use pack_core::message::{Cause, Message, Result};
use pack_core::os::{self, CURRENT_DIRECTORY, Place};
use pack_core::platform::SEPARATOR;
use pack_core::text::{append_digits, join};

use crate::run::{Attempt, Run};

/// Calls `attempt` with each place and its path until one succeeds. If none does, the error lists
/// the reason for each place, and suggests setting `variable`.
#[inline(never)]
pub fn first_usable(
    run: &Run,
    places: &[Place],
    variable: &str,
    attempt: Attempt,
) -> Result<Target<'static>> {
    let mut refusals = Message::new("no place to extract to\n");
    for place in places {
        let Some(path) = place.path(run.invocation.environment) else { continue };
        let outcome = match run.make_readable {
            Some(make_readable) => make_readable(place, path, attempt),
            None => attempt(place, path),
        };
        match outcome {
            // Damage, or an interruption, would be the same anywhere.
            Err(refusal) if !matches!(refusal.cause(), Some(Cause::Decoding(_))) => {
                refusals = refusals.then("  %\n").bytes(refusal.as_bytes());
            }
            outcome => return outcome,
        }
    }
    let hint = "hint: set % to a directory of yours with room, where programs may run";
    Err(refusals.then(hint).text(variable))
}

/// Creates a directory with a random name in `place`.
pub fn make_temporary_directory(place: &[u8], mode: u16) -> Result<Target<'static>> {
    let mut path = join(&[place, &[SEPARATOR], b"pack."]);
    append_digits(&mut path, os::random(), 16, 16);
    make_directory(path.leak(), mode).map_err(|error| Message::cannot("extract to", place, error))
}

/// Fails if `path` exists.
pub fn make_directory(path: &'static [u8], mode: u16) -> os::Result<Target<'static>> {
    CURRENT_DIRECTORY.make_directory(path, mode)?;
    Ok(Target::existing(CURRENT_DIRECTORY.enter(path)?, path))
}
