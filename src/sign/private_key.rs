//! Reads a private key in OpenSSH's format, and signs with it.

use std::path::Path;

use pack_core::encryption::Passphrase;
use pack_core::message::Message;
use ssh_key::HashAlg;
use ssh_key::public::KeyData;

use super::read_small;
use super::signature::{NAMESPACE, Signature, fingerprint, why_unsupported};
use crate::error::{Error, Result, Term, text};
use crate::host;

const MAX_KEY_BYTES: u64 = 1 << 20;

/// A key file that has been read. It may still need its passphrase.
pub struct LockedKey<'a> {
    key: ssh_key::PrivateKey,
    path: &'a Path,
}

/// A key that can sign.
pub struct PrivateKey<'a> {
    key: ssh_key::PrivateKey,
    path: &'a Path,
}

impl<'a> LockedKey<'a> {
    pub fn read(path: &'a Path) -> Result<Self> {
        let text = read_small(path, "a private key", MAX_KEY_BYTES)?;
        let key = ssh_key::PrivateKey::from_openssh(text.trim_ascii())
            .map_err(|_| not_a_key(&String::from_utf8_lossy(&text), path))?;
        let public = key.public_key().key_data();
        if public.is_sk_ed25519() || public.is_sk_ecdsa_p256() {
            return Err(unusable(path, "its secret is in a hardware token").hint(text![
                "sign with `ssh-keygen -Y sign -n file`, which ",
                Term::PackVerify,
                " accepts"
            ]));
        }
        match why_unsupported(public) {
            Some(why) => Err(unusable(path, &why)),
            None => Ok(Self { key, path }),
        }
    }

    /// Decrypts the key. Calls `passphrase` only if the key is encrypted.
    pub fn unlock(self, passphrase: impl FnOnce() -> Result<Passphrase>) -> Result<PrivateKey<'a>> {
        let Self { key, path } = self;
        if !key.is_encrypted() {
            return Ok(PrivateKey { key, path });
        }
        // `ssh-key` is built without this cipher, and its error would look like a wrong passphrase.
        if key.cipher().as_str() == "3des-cbc" {
            return Err(unusable(path, "it is encrypted with 3DES, which is not supported")
                .hint("`ssh-keygen -p -f KEY` encrypts it with AES"));
        }
        let passphrase = passphrase()?;
        let key = key.decrypt(passphrase.as_bytes()).map_err(|_| wrong(&passphrase, path))?;
        Ok(PrivateKey { key, path })
    }
}

impl PrivateKey<'_> {
    /// The hash algorithm that `ssh-keygen` uses.
    pub(super) const HASH: HashAlg = HashAlg::Sha512;

    pub(super) fn public(&self) -> &KeyData {
        self.key.public_key().key_data()
    }

    pub fn fingerprint(&self) -> String {
        fingerprint(self.public())
    }

    /// The text of a signature for a file with this digest.
    pub(super) fn sign(&self, digest: &[u8]) -> Result<String> {
        let signature =
            self.key.sign_prehash(NAMESPACE, Self::HASH, digest).ok().map(Signature::from);
        // Verify the new signature: a faulty RSA signature can reveal the private key.
        signature
            .filter(|signature| signature.matches(digest))
            .and_then(|signature| signature.text())
            .ok_or_else(|| unusable(self.path, "it is damaged"))
    }
}

fn wrong(passphrase: &Passphrase, path: &Path) -> Error {
    if passphrase.as_bytes().len() > Passphrase::LONGEST {
        return unusable(path, "the passphrase is wrong, or too long");
    }
    let refusal = Message::new("cannot sign with \"%\": the passphrase is wrong");
    passphrase.explain(refusal.name(host::name_bytes(path))).into()
}

fn not_a_key(text: &str, path: &Path) -> Error {
    if text.contains("OPENSSH PRIVATE KEY-----") {
        unusable(path, "it is damaged, or of a kind that is not supported")
    } else if text.contains("PRIVATE KEY-----") {
        unusable(path, "it is in the PEM format, and not in OpenSSH's own")
            .hint("`ssh-keygen -p -f KEY` converts it in place, so give it a copy")
    } else if ssh_key::PublicKey::from_openssh(text).is_ok() {
        unusable(path, "it is a public key").hint("name the private one, which has no .pub")
    } else {
        unusable(path, "it is not an OpenSSH private key")
            .hint("`ssh-keygen -t ed25519 -f KEY` makes one")
    }
}

fn unusable(path: &Path, why: &str) -> Error {
    Error::cannot("sign with", path, why)
}
