//! One signature in OpenSSH's format, SSHSIG.

use std::ops::RangeInclusive;

use ssh_key::public::KeyData;
use ssh_key::{HashAlg, LineEnding, PublicKey, SshSig};

/// What a signature is for. Git signs in another namespace, so a signed commit is no signed file.
pub const NAMESPACE: &str = "file";

const RSA_BITS: RangeInclusive<u32> = 1024..=8192;

pub struct Signature(pub(super) SshSig);

impl Signature {
    /// Reads a signature that is a file of its own, and may have been through an editor or a mail.
    pub fn parse(text: &[u8]) -> Option<Self> {
        let parsed = SshSig::from_pem(text.trim_ascii()).ok()?;
        // Neither field is signed by OpenSSH, so any other value would be a change that passes.
        (parsed.version() == SshSig::VERSION && parsed.reserved().is_empty())
            .then_some(Self(parsed))
    }

    /// Reads a signature only in the one way that it is written, so that no byte of it can change
    /// unnoticed.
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
        // The crate verifies with plain keys only. The key is no part of what is signed.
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

/// As `ssh-keygen -l` shows it.
pub fn fingerprint(key: &KeyData) -> String {
    plain(key).fingerprint(HashAlg::Sha256).to_string()
}

/// Why signatures by this key cannot be verified, if they cannot.
pub fn why_unsupported(key: &KeyData) -> Option<String> {
    match plain(key) {
        KeyData::Ed25519(_)
        | KeyData::Ecdsa(_)
        | KeyData::SkEd25519(_)
        | KeyData::SkEcdsaSha2NistP256(_) => None,
        KeyData::Rsa(rsa) => (!RSA_BITS.contains(&rsa.key_size())).then(|| {
            let (least, most) = RSA_BITS.into_inner();
            format!("an RSA key must have {least} to {most} bits, and not {}", rsa.key_size())
        }),
        _ => Some("only Ed25519, ECDSA and RSA keys are supported".into()),
    }
}
