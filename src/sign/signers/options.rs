//! The options of a line in an allowed_signers file, as ssh-keygen(1) lists them.

use super::pattern::PatternList;
use super::timestamp::Timestamp;
use crate::error::quoted;

const NAMES: [&str; 4] = ["cert-authority", "namespaces", "valid-after", "valid-before"];

#[derive(Default)]
pub struct Options {
    /// The key signs certificates, and not files.
    pub is_authority: bool,
    pub namespaces: Option<PatternList>,
    pub valid_after: Option<Timestamp>,
    pub valid_before: Option<Timestamp>,
}

impl Options {
    /// Parses one option, `NAME` or `NAME="VALUE"`. The error text continues a sentence that starts
    /// with "line 3".
    pub fn set(&mut self, option: &str) -> Result<(), String> {
        let name = name_of(option);
        let value = || {
            unquoted(&option[name.len()..])
                .ok_or_else(|| format!("needs a value in double quotes after {name}="))
        };
        let time = || {
            let value = value()?;
            Timestamp::parse(&value).ok_or_else(|| {
                format!("has the time {}, which is not YYYYMMDD[HHMM[SS]][Z]", quoted(&value))
            })
        };
        let was_set = match &*name {
            "cert-authority" if name.len() == option.len() => {
                std::mem::replace(&mut self.is_authority, true)
            }
            "namespaces" => self.namespaces.replace(PatternList::new(&value()?)).is_some(),
            "valid-after" => self.valid_after.replace(time()?).is_some(),
            "valid-before" => self.valid_before.replace(time()?).is_some(),
            _ => return Err(format!("has the unknown option {}", quoted(option))),
        };
        if was_set {
            return Err(format!("has {name} twice"));
        }
        match (&self.valid_after, &self.valid_before) {
            (Some(first), Some(last)) if last.seconds <= first.seconds => {
                Err("has a valid-before that is not later than its valid-after".into())
            }
            _ => Ok(()),
        }
    }
}

/// Whether the field for principals seems to hold options, of allowed_signers or of
/// authorized_keys.
pub fn looks_like_options(field: &str) -> bool {
    field.contains("=\"") || field.split(',').any(|option| NAMES.contains(&&*name_of(option)))
}

fn name_of(option: &str) -> String {
    option.split('=').next().unwrap_or_default().to_ascii_lowercase()
}

/// The value in `="VALUE"`, where `\"` stands for a quote.
fn unquoted(text: &str) -> Option<String> {
    let inside = text.strip_prefix("=\"")?.strip_suffix('"')?;
    (!inside.replace("\\\"", "").contains('"')).then(|| inside.replace("\\\"", "\""))
}
