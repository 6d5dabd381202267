//! What a system asks of names, beyond what the format does.

pub struct NameRules {
    /// Why a name cannot be used, if it cannot.
    pub refusal: fn(&[u8]) -> Option<&'static str>,
    /// The same for all names that the system takes to be one.
    pub fingerprint: fn(&[u8]) -> u64,
}
