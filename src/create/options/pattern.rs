//! The globs of `--exclude` and `--codec`.
//!
//! `globset` turns a glob into a regular expression over bytes, in which `?` matches only half of an
//! `é`. So a [`Pattern`] tries that expression twice: over bytes, and over characters.

use std::path::{MAIN_SEPARATOR, Path};

use globset::GlobBuilder;
use regex_automata::meta::Regex;
use regex_automata::util::syntax;

use crate::host;

/// Character classes, as in `[[:digit:]]`, which `globset` does not support.
const NAMED_CLASSES: [(&str, &str); 8] = [
    ("[:alnum:]", "0-9A-Za-z"),
    ("[:alpha:]", "A-Za-z"),
    ("[:blank:]", " \t"),
    ("[:digit:]", "0-9"),
    ("[:lower:]", "a-z"),
    ("[:space:]", " \t-\r"),
    ("[:upper:]", "A-Z"),
    ("[:xdigit:]", "0-9A-Fa-f"),
];

/// A glob. Without a slash, it matches a name at any depth. With a slash, it matches the whole
/// path. If it ends in a slash, it matches only directories.
#[derive(Clone, Debug)]
pub struct Pattern {
    text: String,
    matcher: Regex,
    subject: Subject,
    only_directories: bool,
    /// The pattern comes from a list that is meant for many trees, so it need not match anything.
    pub is_optional: bool,
}

/// The text that a pattern is matched against.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Subject {
    Name,
    Path,
    /// The path after `./`, where a wildcard matches slashes too.
    TarMember,
}

impl Pattern {
    pub fn new(text: &str) -> Result<Self, String> {
        // On Windows a backslash separates names, and is not an escape.
        let text = &text.replace(MAIN_SEPARATOR, "/");
        let glob = text.trim_end_matches('/');
        let relative = glob.strip_prefix("./").or(glob.strip_prefix('/')).unwrap_or(glob);
        Self::compile(
            text,
            &[relative],
            if glob.contains('/') { Subject::Path } else { Subject::Name },
        )
    }

    /// A pattern as `tar --exclude` reads it: the match may start at any component of a path.
    pub fn of_tar(text: &str) -> Result<Self, String> {
        let mut glob = text.trim_end_matches('/').replace('{', "\\{").replace('}', "\\}");
        while glob.contains("**") {
            glob = glob.replace("**", "*");
        }
        Self::compile(text, &[&glob, &format!("*/{glob}")], Subject::TarMember)
    }

    fn compile(text: &str, globs: &[&str], subject: Subject) -> Result<Self, String> {
        let mut expressions = Vec::new();
        for glob in globs {
            expressions.push(over_bytes(glob, subject)?);
            if let Ok(expression) = over_bytes(&without_named_classes(glob), subject) {
                expressions.push(over_characters(&expression));
            }
        }
        let matcher = Regex::builder()
            .syntax(syntax::Config::new().utf8(false).dot_matches_new_line(true))
            .configure(Regex::config().utf8_empty(false))
            .build_many(&expressions)
            .map_err(|_| "the pattern is too complex")?;
        Ok(Self {
            text: text.into(),
            matcher,
            subject,
            only_directories: text.ends_with('/'),
            is_optional: false,
        })
    }

    #[must_use]
    pub fn optional(self) -> Self {
        Self { is_optional: true, ..self }
    }

    /// As the user wrote it.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// `path` is the path within the archive.
    pub fn matches(&self, path: &Path, is_directory: bool) -> bool {
        let subject = match self.subject {
            Subject::Name => host::name_bytes(path.file_name().unwrap_or_default()),
            Subject::Path => host::name_bytes(path),
            Subject::TarMember => &[b"./", host::name_bytes(path)].concat(),
        };
        (is_directory || !self.only_directories) && self.matcher.is_match(subject)
    }
}

fn over_bytes(glob: &str, subject: Subject) -> Result<String, String> {
    let parsed = GlobBuilder::new(glob)
        .backslash_escape(true)
        .literal_separator(subject != Subject::TarMember)
        .build();
    parsed.map(|glob| glob.regex().into()).map_err(|error| error.to_string())
}

fn without_named_classes(glob: &str) -> String {
    let Some((before, within)) = glob.split_once('[') else { return glob.into() };
    let within = NAMED_CLASSES
        .iter()
        .fold(within.to_owned(), |text, (name, ranges)| text.replace(name, ranges));
    format!("{before}[{within}")
}

/// Drops the flag that asks for bytes, and joins the bytes written `\xNN` into their characters.
fn over_characters(expression: &str) -> String {
    let mut rest = expression.trim_start_matches("(?-u)");
    let mut joined = Vec::new();
    while let Some((plain, escape)) = rest.split_once('\\') {
        joined.extend(plain.bytes());
        let digits = escape.strip_prefix('x').and_then(|digits| digits.get(..2));
        if let Some(byte) = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            joined.push(byte);
            rest = &escape["xNN".len()..];
        } else {
            let (escaped, after) = escape.split_at(escape.ceil_char_boundary(1));
            joined.push(b'\\');
            joined.extend(escaped.bytes());
            rest = after;
        }
    }
    String::from_utf8_lossy(&joined).into_owned() + rest
}
