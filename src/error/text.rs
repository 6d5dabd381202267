//! The text of an error or a warning, in which options are values and not yet words.
//!
//! The command line and the library have different names for one option, such as `--best` and
//! `preset(Preset::Best)`. So a [`Text`] holds a [`Term`] for it, and the [`FrontEnd`] that shows
//! the text picks the spelling.

use std::fmt;

/// The interface through which the user has called the packer.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum FrontEnd {
    CommandLine,
    Library,
}

macro_rules! terms {
    ($($term:ident: $command_line:literal, $library:literal;)*) => {
        /// An option or a subcommand that a message names.
        ///
        /// It does not implement `Display`, so `format!` cannot spell it for the wrong front end.
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub enum Term {
            $($term,)*
        }

        impl Term {
            #[cfg(test)]
            pub const ALL: &[Self] = &[$(Self::$term,)*];

            pub fn spelling(self, front_end: FrontEnd) -> &'static str {
                match (self, front_end) {
                    $(
                        (Self::$term, FrontEnd::CommandLine) => $command_line,
                        (Self::$term, FrontEnd::Library) => $library,
                    )*
                }
            }
        }
    };
}

// Tests in `cli` and `api` check that each of these flags, subcommands and methods exists.
terms! {
    Admin: "--admin", "`admin()`";
    App: "--app", "`app()`";
    Arch: "--arch", "`arch()`";
    Argv0: "--argv0", "`callers_name()`";
    Before: "--before", "`before()`";
    Best: "--best", "`preset(Preset::Best)`";
    BundleLibs: "--bundle-libs", "`bundle_libs()`";
    ByLength: "--by-length", "`by_length()`";
    Codec: "--codec", "`codec()`";
    CodecFor: "--codec", "`codec_for()`";
    Command: "a COMMAND after --", "a command to `installer()` or `app()`";
    Config: "--config", "`config()`";
    Env: "--env", "`env()`";
    Exclude: "--exclude", "`exclude()`";
    ExcludeFrom: "--exclude-from", "`exclude_from()`";
    Fast: "--fast", "`preset(Preset::Fast)`";
    Follow: "--follow", "`follow()`";
    Force: "--force", "`force()`";
    From: "--from", "`update_from()`";
    Gitignore: "--gitignore", "`gitignore()`";
    Gui: "--gui", "`gui()`";
    HideConsole: "--hide-console", "`hide_console()`";
    Icon: "--icon", "`icon()`";
    Label: "--label", "`label()`";
    Launcher: "--launcher", "`launcher()`";
    LauncherElf: "--launcher elf", "`launcher(Launcher::Elf)`";
    MaxSize: "--max-size", "`max_size()`";
    Name: "--name", "`name()`";
    OsLinux: "--os linux", "`os(Os::Linux)`";
    OsWindows: "--os windows", "`os(Os::Windows)`";
    Overwrite: "--overwrite", "`overwrite()`";
    ProductVersion: "--product-version", "`product_version()`";
    Readable: "--readable", "`readable()`";
    Signature: "--signature", "`signature()`";
    Small: "--small", "`preset(Preset::Small)`";
    Target: "--target", "the argument `target`";
    PackExtract: "`pack extract`", "`extract()`";
    PackList: "`pack list`", "`list()`";
    PackSign: "`pack sign`", "`sign()`";
    PackSignDetached: "`pack sign --detached`", "`sign_detached()`";
    PackVerify: "`pack verify`", "`verify()`";
}

#[derive(Clone, Debug)]
enum Piece {
    Plain(String),
    Term(Term),
    Either { command_line: &'static str, library: &'static str },
}

/// A sentence that may name options. Build one with [`text!`].
#[derive(Clone, Debug, Default)]
pub struct Text(Vec<Piece>);

/// Joins strings, [`Term`]s and other [`Text`]s into one [`Text`].
macro_rules! text {
    ($($piece:expr),+ $(,)?) => {
        $crate::error::Text::default()$(.then($piece))+
    };
}
pub(crate) use text;

impl Text {
    /// ByteStrings around an option that differ between the front ends.
    pub fn either(command_line: &'static str, library: &'static str) -> Self {
        Self(vec![Piece::Either { command_line, library }])
    }

    /// Tells the user to use an option: "pass --force", or "call `force()`".
    pub fn pass(option: Term) -> Self {
        Self::either("pass ", "call ").then(option)
    }

    #[must_use]
    pub fn then(mut self, more: impl Into<Self>) -> Self {
        self.0.extend(more.into().0);
        self
    }

    pub fn spelled_for(&self, front_end: FrontEnd) -> String {
        let pieces = self.0.iter().map(|piece| match (piece, front_end) {
            (Piece::Plain(words), _) => words.as_str(),
            (Piece::Term(term), _) => term.spelling(front_end),
            (Piece::Either { command_line, .. }, FrontEnd::CommandLine) => command_line,
            (Piece::Either { library, .. }, FrontEnd::Library) => library,
        });
        pieces.collect()
    }
}

impl From<Term> for Text {
    fn from(term: Term) -> Self {
        Self(vec![Piece::Term(term)])
    }
}

impl<T: fmt::Display> From<T> for Text {
    fn from(words: T) -> Self {
        Self(vec![Piece::Plain(words.to_string())])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_terms_change_with_the_front_end() {
        let text = text!["cannot write \"a\" --force\": ", Text::pass(Term::Force)];

        let spelled = [FrontEnd::CommandLine, FrontEnd::Library].map(|it| text.spelled_for(it));

        assert_eq!(spelled[0], "cannot write \"a\" --force\": pass --force");
        assert_eq!(spelled[1], "cannot write \"a\" --force\": call `force()`");
    }
}
