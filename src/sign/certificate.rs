//! An OpenSSH certificate: a key, with names and limits, that an authority has signed.
//!
//! The `ssh-key` crate refuses a certificate whose key ID, principals or extensions are not UTF-8.
//! For OpenSSH these are any bytes, so the fields are read here.

use std::ops::Range;

use signature::Verifier;
use ssh_key::Algorithm;
use ssh_key::encoding::{Decode, Decoder, Encode, Reader};
use ssh_key::public::KeyData;

const USER_TYPE: u32 = 1;

pub struct Certificate {
    pub key: KeyData,
    /// Otherwise it is for a host.
    pub is_for_user: bool,
    pub principals: Vec<Vec<u8>>,
    /// When the certificate is valid, in seconds since 1970.
    pub validity: Range<u64>,
    pub has_critical_options: bool,
    pub authority: KeyData,
    /// All fields before the signature, which it covers.
    signed_bytes: Vec<u8>,
    signature: ssh_key::Signature,
}

impl Certificate {
    pub fn parse(bytes: &[u8]) -> ssh_key::Result<Self> {
        let mut decoder = Decoder::from_bytes(bytes)?;
        let fields = &mut decoder;
        let algorithm = Algorithm::new_certificate(&String::decode(fields)?)?;
        let _nonce = fields.drain_prefixed()?;
        let key = KeyData::decode_as(fields, algorithm)?;
        let _serial = u64::decode(fields)?;
        let is_for_user = u32::decode(fields)? == USER_TYPE;
        let _key_id = fields.drain_prefixed()?;
        let principals = fields.read_prefixed(byte_strings)?;
        let validity = u64::decode(fields)?..u64::decode(fields)?;
        let has_critical_options = fields.drain_prefixed()? > 0;
        let _extensions = fields.drain_prefixed()?;
        let _reserved = fields.drain_prefixed()?;
        let authority = fields.read_prefixed(KeyData::decode)?;
        let signed_bytes = bytes[..bytes.len() - fields.remaining_len()].to_vec();
        let signature = fields.read_prefixed(ssh_key::Signature::decode)?;
        decoder.ensure_finished()?;
        Ok(Self {
            key,
            is_for_user,
            principals,
            validity,
            has_critical_options,
            authority,
            signed_bytes,
            signature,
        })
    }

    pub fn is_signed_by_its_authority(&self) -> bool {
        self.authority.verify(&self.signed_bytes, &self.signature).is_ok()
    }

    pub fn to_bytes(&self) -> ssh_key::Result<Vec<u8>> {
        let mut bytes = self.signed_bytes.clone();
        self.signature.encode_prefixed(&mut bytes)?;
        Ok(bytes)
    }
}

fn byte_strings(fields: &mut Decoder<impl Reader>) -> ssh_key::Result<Vec<Vec<u8>>> {
    let mut strings = Vec::new();
    while !fields.is_finished() {
        strings.push(Vec::decode(fields)?);
    }
    Ok(strings)
}
