//! One signature in OpenSSH's format, SSHSIG.

use std::ops::{Range, RangeInclusive};

use ssh_key::encoding::{Decode, Decoder, Encode};
use ssh_key::public::KeyData;
use ssh_key::{HashAlg, PublicKey, SshSig};

use super::armor;
use super::certificate::Certificate;

/// The namespace says what a signature is for. Git uses another one, so a commit's signature cannot
/// pass as a file's.
pub const NAMESPACE: &str = "file";

const RSA_BITS: RangeInclusive<u32> = 1024..=8192;

/// The length of the magic number and the version, which come before the key.
const BEFORE_KEY: usize = 10;

pub struct Signature {
    /// If there is a certificate, this has the certificate's key in its place. The swap is safe,
    /// because the key is not part of the signed data.
    plain: SshSig,
    certificate: Option<Certificate>,
}

impl From<SshSig> for Signature {
    fn from(plain: SshSig) -> Self {
        Self { plain, certificate: None }
    }
}

impl Signature {
    /// Parses a detached signature.
    pub fn parse(text: &[u8]) -> Option<Self> {
        let mut bytes = armor::decode(text)?;
        let certificate = Certificate::parse(&bytes[key_range(&bytes)?]).ok();
        if let Some(certificate) = &certificate {
            bytes = with_key(&bytes, &certificate.key.encode_vec().ok()?)?;
        }
        let mut decoder = Decoder::from_bytes(&bytes).ok()?;
        let plain = SshSig::decode(&mut decoder).ok()?;
        // OpenSSH does not sign these two fields, so any other value would be an undetected change.
        let is_unchanged = plain.version() == SshSig::VERSION && plain.reserved().is_empty();
        (is_unchanged && decoder.is_finished() && !plain.public_key().is_certificate())
            .then_some(Self { plain, certificate })
    }

    /// Parses an appended signature. It accepts only the exact text that [`Self::text`] writes, so
    /// that no byte can change unnoticed.
    pub fn parse_exactly(text: &[u8]) -> Option<Self> {
        Self::parse(text).filter(|parsed| parsed.text().is_some_and(|own| own.as_bytes() == text))
    }

    pub fn text(&self) -> Option<String> {
        let mut bytes = self.plain.encode_vec().ok()?;
        if let Some(certificate) = &self.certificate {
            bytes = with_key(&bytes, &certificate.to_bytes().ok()?)?;
        }
        Some(armor::encode(&bytes))
    }

    /// The key that the signature claims to be from.
    pub fn claimed_key(&self) -> &KeyData {
        self.plain.public_key()
    }

    /// The certificate of that key, if the signature has one. It is not verified yet.
    pub fn certificate(&self) -> Option<&Certificate> {
        self.certificate.as_ref()
    }

    pub fn namespace(&self) -> &str {
        self.plain.namespace()
    }

    pub fn hash(&self) -> HashAlg {
        self.plain.hash_alg()
    }

    /// Whether the claimed key has signed a file with this digest.
    pub fn matches(&self, digest: &[u8]) -> bool {
        let key = PublicKey::from(self.claimed_key().clone());
        key.verify_prehash(NAMESPACE, digest, &self.plain).is_ok()
    }
}

/// Where a signature's bytes have the key or the certificate, after its length.
fn key_range(signature: &[u8]) -> Option<Range<usize>> {
    let (length, rest) = signature.get(BEFORE_KEY..)?.split_first_chunk()?;
    let (start, length) = (signature.len() - rest.len(), u32::from_be_bytes(*length) as usize);
    (length <= rest.len()).then(|| start..start + length)
}

fn with_key(signature: &[u8], key: &[u8]) -> Option<Vec<u8>> {
    let (after, length) = (key_range(signature)?.end, u32::try_from(key.len()).ok()?);
    Some([&signature[..BEFORE_KEY], &length.to_be_bytes(), key, &signature[after..]].concat())
}

/// The key's fingerprint, as `ssh-keygen -l` shows it.
pub fn fingerprint(key: &KeyData) -> String {
    key.fingerprint(HashAlg::Sha256).to_string()
}

/// The reason why pack cannot verify signatures by this key, or `None` if it can.
pub fn why_unsupported(key: &KeyData) -> Option<String> {
    match key {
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
