//! Decides whether a line in the file of trusted keys allows a key to sign files, by the rules of
//! ssh-keygen(1).

use ssh_key::Certificate;
use ssh_key::public::KeyData;

use super::line::Line;
use crate::error::quoted;
use crate::sign::signature::NAMESPACE;

impl Line {
    /// Whether the line lists `key` or, if `key` is a certificate, the authority that issued it.
    pub fn lists(&self, key: &KeyData) -> bool {
        self.key == *key.certificate().map_or(key, Certificate::signature_key)
    }

    /// Checks a `key` that the line [lists](Self::lists). Returns the signer's name if the line has
    /// one, or the reason for refusing the key. `now` is in seconds since 1970.
    pub fn grant(
        &self,
        key: &KeyData,
        wanted: Option<&str>,
        now: u64,
    ) -> Result<Option<String>, String> {
        self.check_options(now)?;
        match (key.certificate(), self.options.is_authority) {
            (None, false) => self.own_name(wanted),
            (None, true) => Err("a cert-authority signs only certificates".into()),
            (Some(_), false) => Err("the certificate's issuer is not a cert-authority".into()),
            (Some(certificate), true) => {
                check_certificate(certificate, now)?;
                self.certified_name(certificate, wanted).map(Some)
            }
        }
    }

    fn check_options(&self, now: u64) -> Result<(), String> {
        let options = &self.options;
        if let Some(list) = options.namespaces.as_ref().filter(|list| !list.matches(NAMESPACE)) {
            let list = quoted(list.text());
            return Err(format!("its namespaces, {list}, do not include \"{NAMESPACE}\""));
        }
        if let Some(first) = options.valid_after.as_ref().filter(|first| now < first.seconds) {
            return Err(format!("it is not valid until {}", first.text));
        }
        if let Some(last) = options.valid_before.as_ref().filter(|last| now > last.seconds) {
            return Err(format!("it expired at {}", last.text));
        }
        Ok(())
    }

    fn own_name(&self, wanted: Option<&str>) -> Result<Option<String>, String> {
        match (&self.principals, wanted) {
            (None, None) => Ok(Some(self.comment.clone()).filter(|comment| !comment.is_empty())),
            (None, Some(_)) => Err("it has no principals to compare the signer's name with".into()),
            (Some(names), None) if names.matches_someone() => Ok(Some(names.text().into())),
            (Some(_), None) => Err("its principals match nobody".into()),
            (Some(names), Some(wanted)) if names.matches(wanted) => Ok(Some(wanted.into())),
            (Some(_), Some(wanted)) => Err(format!("it is not for {}", quoted(wanted))),
        }
    }

    /// The names that both the certificate and the line have.
    fn certified_name(
        &self,
        certificate: &Certificate,
        wanted: Option<&str>,
    ) -> Result<String, String> {
        let names: Vec<&str> = (certificate.valid_principals().iter().map(String::as_str))
            .filter(|name| self.principals.as_ref().is_some_and(|list| list.matches(name)))
            .filter(|&name| wanted.is_none_or(|wanted| name == wanted))
            .collect();
        if names.is_empty() {
            return Err("the certificate is for nobody who is accepted".into());
        }
        Ok(names.join(","))
    }
}

fn check_certificate(certificate: &Certificate, now: u64) -> Result<(), &'static str> {
    if certificate.verify_signature().is_err() {
        Err("the authority's signature on the certificate cannot be verified")
    } else if !certificate.cert_type().is_user() {
        Err("the certificate is a host's, and not a user's")
    } else if now < certificate.valid_after() {
        Err("the certificate is not valid yet")
    } else if now >= certificate.valid_before() {
        Err("the certificate has expired")
    } else if !certificate.critical_options().is_empty() {
        // Critical options restrict a login to one command or address. The holder of such a
        // certificate is not meant to sign files.
        Err("the certificate has critical options")
    } else {
        Ok(())
    }
}
