//! Lists the files that go into an archive, without reading their contents.
//!
//! [`walk()`] reads the input directories and gives a [`Tree`]. It asks [`exclude`] what to leave
//! out. Shared [`libraries`] can then be added to the tree.

mod exclude;
mod gitignore;
mod leftovers;
mod libraries;
pub mod lookup;
pub mod run_bits;
pub mod stored;
pub mod text_file;
mod tree;
mod walk;
pub mod windows_names;

pub use exclude::Patterns;
pub use libraries::{Libraries, add_libraries};
pub use tree::{Node, NodeKind, ROOT, Tree};
pub use walk::{base_name, source_date_epoch, walk};

use crate::error::Result;
use crate::host;
use crate::stubs::Os;

/// Gives the tree what the system `os` needs, or refuses a tree that cannot exist there.
pub fn adapt_to(os: Os, tree: &mut Tree) -> Result<()> {
    match os {
        Os::Linux if !host::HAS_MODES => run_bits::give_by_content(tree),
        Os::Linux => {}
        Os::Windows => windows_names::check(tree)?,
    }
    Ok(())
}
