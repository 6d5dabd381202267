//! Parses one line of the file of trusted keys: `[PRINCIPALS [OPTIONS]] TYPE BASE64 [COMMENT]`.

use ssh_key::public::KeyData;
use ssh_key::{Certificate, PublicKey};

use super::options::{Options, looks_like_options};
use super::pattern::PatternList;

pub struct Line {
    /// `None` if the line is a plain public key.
    pub principals: Option<PatternList>,
    pub options: Options,
    pub key: KeyData,
    pub comment: String,
}

impl Line {
    /// The error text continues a sentence that starts with "line 3".
    pub fn parse(line: &str) -> Result<Self, String> {
        let (mut before, mut rest) = (Vec::new(), line);
        let (key, comment) = loop {
            if let Some(found) = key_and_comment(rest)? {
                break found;
            }
            if before.len() == 2 || rest.is_empty() {
                return Err("is neither a public key nor an allowed signer".into());
            }
            let (field, after) =
                split_unquoted(rest, is_space).ok_or("has a quote that is not closed")?;
            before.push(field);
            rest = after.unwrap_or_default().trim_ascii_start();
        };
        // In authorized_keys, options come first. If they were read as names, their restrictions
        // would be lost.
        if before.first().is_some_and(|field| looks_like_options(field)) {
            return Err("starts with options, where the signer's name must be".into());
        }
        let principals = before.first().map(|field| PatternList::new(&field.replace('"', "")));
        let mut options = Options::default();
        let mut unread = before.get(1).copied();
        while let Some((option, after)) = unread.and_then(|list| split_unquoted(list, is_comma)) {
            options.set(option)?;
            unread = after;
        }
        Ok(Self { principals, options, key, comment: comment.into() })
    }
}

/// The key that `text` starts with, if it does, and what follows it.
fn key_and_comment(text: &str) -> Result<Option<(KeyData, &str)>, &'static str> {
    let (kind, rest) = first_word(text);
    let (base64, comment) = first_word(rest);
    let key = format!("{kind} {base64}");
    if Certificate::from_openssh(&key).is_ok() {
        return Err("is a certificate; list its authority's key, with cert-authority");
    }
    Ok(PublicKey::from_openssh(&key).ok().map(|key| (key.key_data().clone(), comment)))
}

fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once(is_space).unwrap_or((text, ""));
    (word, rest.trim_ascii_start())
}

/// Splits at the first separator outside of double quotes. `None` if a quote is left open.
fn split_unquoted(text: &str, is_separator: fn(char) -> bool) -> Option<(&str, Option<&str>)> {
    let mut is_quoted = false;
    for (at, character) in text.char_indices() {
        if character == '"' && !text[..at].ends_with('\\') {
            is_quoted = !is_quoted;
        } else if !is_quoted && is_separator(character) {
            return Some((&text[..at], Some(&text[at + character.len_utf8()..])));
        }
    }
    (!is_quoted).then_some((text, None))
}

fn is_space(character: char) -> bool {
    matches!(character, ' ' | '\t')
}

fn is_comma(character: char) -> bool {
    character == ','
}
