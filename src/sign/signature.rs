//! One signature in OpenSSH's format, SSHSIG.

use std::ops::RangeInclusive;

use ssh_key::public::KeyData;
use ssh_key::{HashAlg, LineEnding, PublicKey, SshSig};

/// The namespace says what a signature is for. Git uses another one, so a commit's signature cannot
/// pass as a file's.
pub const NAMESPACE: &str = "file";

const RSA_BITS: RangeInclusive<u32> = 1024..=8192;

pub struct Signature(pub(super) SshSig);

impl Signature {
    /// Parses a detached signature. It allows surrounding whitespace, which an editor or a mail
    /// program may add.
    pub fn parse(text: &[u8]) -> Option<Self> {
        let parsed = SshSig::from_pem(text.trim_ascii()).ok()?;
        // OpenSSH does not sign these two fields, so any other value would be an undetected change.
        (parsed.version() == SshSig::VERSION && parsed.reserved().is_empty())
            .then_some(Self(parsed))
    }

    /// Parses an appended signature. It accepts only the exact text that [`Self::text`] writes, so
    /// that no byte can change unnoticed.
    pub fn parse_exactly(text: &[u8]) -> Option<Self> {
        Self::parse(text).filter(|parsed| parsed.text().is_some_and(|own| own.as_bytes() == text))
    }

    pub fn text(&self) -> Option<String> {
        self.0.to_pem(LineEnding::LF).ok()
    }

    /// The key or certificate that the signature claims to be from.
    pub fn claimed_key(&self) -> &KeyData {
        self.0.public_key()
    }

    pub fn namespace(&self) -> &str {
        self.0.namespace()
    }

    pub fn hash(&self) -> HashAlg {
        self.0.hash_alg()
    }

    /// Whether the claimed key has signed a file with this digest.
    pub fn matches(&self, digest: &[u8]) -> bool {
        // `ssh-key` verifies only with plain keys, not certificates. Swapping the key in is safe,
        // because the key is not part of the signed data.
        let key = plain(self.claimed_key());
        SshSig::new(key.clone(), self.namespace(), self.hash(), self.0.signature().clone())
            .and_then(|own| PublicKey::from(key.clone()).verify_prehash(NAMESPACE, digest, &own))
            .is_ok()
    }
}

/// A certificate's key, or else the key itself.
fn plain(key: &KeyData) -> &KeyData {
    key.certificate().map_or(key, |certificate| certificate.public_key())
}

/// The key's fingerprint, as `ssh-keygen -l` shows it.
pub fn fingerprint(key: &KeyData) -> String {
    plain(key).fingerprint(HashAlg::Sha256).to_string()
}

/// The reason why pack cannot verify signatures by this key, or `None` if it can.
pub fn why_unsupported(key: &KeyData) -> Option<String> {
    match plain(key) {
        KeyData::Ed25519(_)
        | KeyData::Ecdsa(_)
        | KeyData::SkEd25519(_)
        | KeyData::SkEcdsaSha2NistP256(_) => None,
        KeyData::Rsa(rsa) => (!RSA_BITS.contains(&rsa.key_size())).then(|| {
            let (min, max) = RSA_BITS.into_inner();
            format!("an RSA key must have {min} to {max} bits, and not {}", rsa.key_size())
        }),
        _ => Some("only Ed25519, ECDSA and RSA keys are supported".into()),
    }
}
