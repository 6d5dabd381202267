//! The library's interface: a thin layer over what the `pack` program itself calls.

mod builder;
mod info;
mod listener;
mod reader;
mod signing;

pub use builder::Builder;
pub use info::{Entry, Info, Mode};
pub use listener::Progress;
pub use reader::{Reader, extract, list};
pub use signing::{sign, sign_detached};

#[cfg(test)]
mod tests {
    use crate::error::{FrontEnd, Term};
    use crate::{Launcher, Os, Preset};

    const INTERFACE: [&str; 6] = [
        include_str!("builder/contents.rs"),
        include_str!("builder/mod.rs"),
        include_str!("builder/platforms.rs"),
        include_str!("builder/running.rs"),
        include_str!("reader.rs"),
        include_str!("signing.rs"),
    ];

    #[test]
    fn every_method_that_a_message_can_name_exists() {
        let mut arguments = vec![String::new(), format!("Launcher::{:?}", Launcher::Elf)];
        arguments.extend([Os::Linux, Os::Windows].map(|os| format!("Os::{os:?}")));
        arguments.extend(
            [Preset::Fast, Preset::Small, Preset::Best].map(|it| format!("Preset::{it:?}")),
        );

        for term in Term::ALL {
            let spelling = term.spelling(FrontEnd::Library);
            assert!(spelling.contains('`') && !spelling.contains("--"), "{spelling}");
            for code in spelling.split('`').skip(1).step_by(2) {
                let declaration = match code.strip_suffix(')').and_then(|it| it.split_once('(')) {
                    Some((method, argument)) => {
                        assert!(arguments.iter().any(|known| known == argument), "{spelling}");
                        format!("pub fn {method}(")
                    }
                    None => format!("(&self, {code}: "),
                };
                assert!(INTERFACE.iter().any(|source| source.contains(&declaration)), "{spelling}");
            }
        }
    }
}
