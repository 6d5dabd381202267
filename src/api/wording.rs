//! Turns what is said to a user of the command line into what a caller of the library can act on.

use crate::error::Error;

/// The phrases that are more than a flag, and the flags whose methods have other names.
const PHRASES: [(&str, &str); 15] = [
    (", or --target to extract elsewhere", ", or extract elsewhere"),
    (" with --target", " as the target"),
    ("give a COMMAND after --", "give `installer()` or `app()` a command"),
    ("; only an --app of one program can do without", ""),
    ("`pack sign --detached`", "`sign_detached()`"),
    ("`pack sign`", "`sign()`"),
    ("`pack verify`", "`verify()`"),
    ("`pack list`", "`list()`"),
    ("`pack extract`", "`extract()`"),
    ("pass --", "call --"),
    ("--from", "`update_from()`"),
    ("--argv0", "`callers_name()`"),
    ("--os windows", "`os(Os::Windows)`"),
    ("--os linux", "`os(Os::Linux)`"),
    ("--launcher elf", "`launcher(Launcher::Elf)`"),
];

pub fn of_error(error: Error) -> Error {
    error.reworded(of_text)
}

/// Names stand in double quotes, and stay as they are.
pub fn of_text(text: &str) -> String {
    let parts = text.split('"').enumerate();
    let parts =
        parts.map(|(number, part)| if number % 2 == 0 { of_prose(part) } else { part.into() });
    parts.collect::<Vec<_>>().join("\"")
}

fn of_prose(prose: &str) -> String {
    let prose = PHRASES.iter().fold(prose.to_owned(), |prose, (old, new)| prose.replace(old, new));
    prose.split(' ').map(of_word).collect::<Vec<_>>().join(" ")
}

/// Any other flag has a method of its name.
fn of_word(word: &str) -> String {
    let Some(flag) = word.strip_prefix("--") else { return word.into() };
    let length = flag.find(|letter: char| !letter.is_ascii_alphanumeric() && letter != '-');
    let (name, rest) = flag.split_at(length.unwrap_or(flag.len()));
    format!("`{}()`{rest}", name.replace('-', "_"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_become_methods_and_names_stay() {
        assert_eq!(
            of_text("cannot write \"a --force\": pass --force, or --exclude-from it"),
            "cannot write \"a --force\": call `force()`, or `exclude_from()` it"
        );
    }
}
