//! A system's rules for file names, where they are stricter than the archive format's.

pub struct NameRules {
    /// Returns why the system cannot use a name, or `None` if the name is valid.
    pub refusal: fn(&[u8]) -> Option<&'static str>,
    /// A hash that is equal for names that the system treats as the same, such as `a` and `A`.
    pub fingerprint: fn(&[u8]) -> u64,
}
