//! OpenSSH's pattern lists, such as `*@example.com,!guest@*`: see PATTERNS in ssh_config(5).

/// Comma-separated patterns, in which `*` stands for any bytes and `?` for one byte. A name matches
/// the list if it matches some pattern, and matches no pattern that starts with `!`.
pub struct PatternList(String);

impl PatternList {
    pub fn new(text: &str) -> Self {
        Self(text.into())
    }

    pub fn text(&self) -> &str {
        &self.0
    }

    pub fn matches(&self, name: impl AsRef<[u8]>) -> bool {
        let name = name.as_ref();
        // Bytes of the list that were not UTF-8 are lost, and they might have excluded this name.
        if self.0.contains(char::REPLACEMENT_CHARACTER) && str::from_utf8(name).is_err() {
            return false;
        }
        let mut is_named = false;
        for pattern in self.0.split(',') {
            match pattern.strip_prefix('!') {
                Some(excluded) if glob_matches(excluded.as_bytes(), name) => {
                    return false;
                }
                Some(_) => {}
                None => is_named |= glob_matches(pattern.as_bytes(), name),
            }
        }
        is_named
    }

    /// Whether any name matches despite the `!` patterns. Each other pattern is tried as a name,
    /// since a pattern matches itself.
    pub fn matches_someone(&self) -> bool {
        self.0.split(',').any(|it| !it.is_empty() && !it.starts_with('!') && self.matches(it))
    }
}

fn glob_matches(mut pattern: &[u8], mut name: &[u8]) -> bool {
    // For backtracking: the pattern after the latest `*`, and the rest of the name that it was
    // tried on. An earlier `*` never needs to match more.
    let mut retry: Option<(&[u8], &[u8])> = None;
    loop {
        (pattern, name) = match (pattern, name, retry) {
            ([], [], _) => return true,
            ([b'*', after @ ..], ..) => *retry.insert((after, name)),
            ([wanted, after @ ..], [byte, rest @ ..], _) if wanted == byte || *wanted == b'?' => {
                (after, rest)
            }
            (_, _, Some((after, [_, rest @ ..]))) => *retry.insert((after, rest)),
            _ => return false,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::PatternList;

    #[test]
    fn lists_match_as_in_ssh_config() {
        for (list, name, expected) in [
            ("file", "file", true),
            ("file", "files", false),
            ("File", "file", false),
            ("git,f?le", "file", true),
            ("file?", "file", false),
            ("*a*b", "aabab", true),
            ("*a*b", "aaba", false),
            ("**", "", true),
            ("*,!file", "file", false),
            ("!f*,*", "file", false),
            ("!git", "file", false),
            ("", "file", false),
        ] {
            assert_eq!(PatternList::new(list).matches(name), expected, "{list} {name}");
        }
    }
}
