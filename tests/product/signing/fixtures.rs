//! Keys and signed archives that the tests of signatures start from.

use crate::support::fixtures::packed;
use crate::support::prerequisites::has;
use crate::support::sandbox::Sandbox;

/// The tree `in`, its unsigned archive `x.run`, and the Ed25519 keys `alice` and `bob`.
pub fn with_keys() -> Option<Sandbox> {
    let sandbox = has("ssh-keygen").then(packed)?;
    sandbox.ok("for name in alice bob; do ssh-keygen -q -t ed25519 -N '' -C $name -f $name; done");
    Some(sandbox)
}

/// As [`with_keys`], but `x.run` has Alice's signature appended. `plain.run` is the unsigned
/// archive.
pub fn signed() -> Option<Sandbox> {
    let sandbox = with_keys()?;
    sandbox.ok("cp x.run plain.run; pack sign --key alice x.run");
    Some(sandbox)
}

pub fn fingerprint(sandbox: &Sandbox, key: &str) -> String {
    sandbox.ok(&format!("ssh-keygen -l -f {key}.pub | cut -d' ' -f2"))
}
