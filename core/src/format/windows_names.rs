//! File names that Windows forbids or gives a special meaning.

use crate::text::until;

const DEVICES: [&[u8]; 6] = [b"CON", b"PRN", b"AUX", b"NUL", b"CONIN$", b"CONOUT$"];
const NUMBERED_DEVICES: [&[u8]; 2] = [b"COM", b"LPT"];

/// Returns why Windows cannot use this path component, or `None` if it can.
pub fn refusal(name: &[u8]) -> Option<&'static str> {
    Some(if str::from_utf8(name).is_err() {
        "Windows needs names in UTF-8"
    } else if name.iter().any(|byte| *byte < b' ' || br#"\/:*?"<>|"#.contains(byte)) {
        r#"on Windows a name cannot hold \ : * ? " < > | or a control character"#
    } else if matches!(name, [.., b'.' | b' ']) {
        "on Windows a name cannot end in a dot or a space"
    } else if is_a_device(name) {
        "on Windows that is the name of a device"
    } else if may_be_a_short_name(name) {
        "on Windows that could be another file's short name"
    } else {
        return None;
    })
}

/// A device name is reserved with any extension, as in `NUL.txt`.
fn is_a_device(name: &[u8]) -> bool {
    let stem = until(name, b'.').trim_ascii_end();
    let is_one_of =
        |names: &[&[u8]], text: &[u8]| names.iter().any(|name| name.eq_ignore_ascii_case(text));
    match stem.split_at_checked(3) {
        // A digit, or a superscript 1, 2 or 3.
        Some((kind, [b'0'..=b'9'] | [0xc2, 0xb9 | 0xb2 | 0xb3])) => {
            is_one_of(&NUMBERED_DEVICES, kind)
        }
        _ => is_one_of(&DEVICES, stem),
    }
}

/// Whether `name` looks like an 8.3 short name such as `PROGRA~1` or `REPORT~2.TXT`: up to eight
/// characters that end in a tilde and a number, and an extension of up to three.
fn may_be_a_short_name(name: &[u8]) -> bool {
    let characters = |text: &[u8]| text.iter().filter(|&&byte| byte & 0xc0 != 0x80).count();
    let stem = until(name, b'.');
    let digits = stem.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
    digits > 0
        && stem[..stem.len() - digits].ends_with(b"~")
        && characters(stem) <= 8
        && characters(&name[stem.len()..]) <= ".TXT".len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_mean_something_else_are_refused() {
        let names = r#"a\b ..\x C: a:b a* a? a" a< a> a| end. nul NUL.txt Con.tar.gz com1 LPT9.x COM² conin$
            PROGRA~1 a~12.txt"#;
        for name in names.split_whitespace().chain(["end ", "a\tb", "nul .txt"]) {
            assert!(refusal(name.as_bytes()).is_some(), "{name}");
        }
        assert!(refusal(b"\xff").is_some());
    }

    #[test]
    fn their_harmless_neighbours_pass() {
        for name in [
            ".git",
            " a",
            "null",
            "com10",
            "console.log",
            "a~",
            "a~b",
            "longername~1",
            "a~1.html",
            "日本",
        ] {
            assert_eq!(refusal(name.as_bytes()), None, "{name}");
        }
    }
}
