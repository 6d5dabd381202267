//! Decides whether a line in the file of trusted keys allows a key to sign files, by the rules of
//! ssh-keygen(1).

use super::line::Line;
use crate::error::quoted;
use crate::sign::certificate::Certificate;
use crate::sign::signature::NAMESPACE;

impl Line {
    /// Checks a signature by the line's key, or by a `certificate` that the line's key issued.
    /// Returns the signer's name if there is one, or the reason for refusing the signature. `now` is
    /// in seconds since 1970.
    pub fn grant(
        &self,
        certificate: Option<&Certificate>,
        wanted: Option<&str>,
        now: u64,
    ) -> Result<Option<String>, String> {
        self.check_options(now)?;
        match (certificate, self.options.is_authority) {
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
        let names: Vec<_> = (certificate.principals.iter())
            .filter(|name| self.principals.as_ref().is_some_and(|list| list.matches(name)))
            .filter(|&name| wanted.is_none_or(|wanted| name == wanted.as_bytes()))
            .map(|name| String::from_utf8_lossy(name))
            .collect();
        if names.is_empty() {
            return Err("the certificate is for nobody who is accepted".into());
        }
        Ok(names.join(","))
    }
}

fn check_certificate(certificate: &Certificate, now: u64) -> Result<(), &'static str> {
    if !certificate.is_signed_by_its_authority() {
        Err("the authority's signature on the certificate cannot be verified")
    } else if !certificate.is_for_user {
        Err("the certificate is a host's, and not a user's")
    } else if now < certificate.validity.start {
        Err("the certificate is not valid yet")
    } else if now >= certificate.validity.end {
        Err("the certificate has expired")
    } else if certificate.has_critical_options {
        // Critical options restrict a login to one command or address. The holder of such a
        // certificate is not meant to sign files.
        Err("the certificate has critical options")
    } else {
        Ok(())
    }
}
