//! A system's rules for file names, where they are stricter than the archive format's.

pub struct NameRules {
    /// Otherwise that depends on the file system.
    pub always_ignores_case: bool,
    /// Returns why the system cannot use a name, or `None` if the name is valid.
    pub refusal: fn(&[u8]) -> Option<&'static str>,
    /// A hash that is equal for names that differ only in case, such as `a` and `A`.
    pub fingerprint: fn(&[u8]) -> u64,
}
