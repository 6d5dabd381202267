//! Reads an archive. Nothing here changes a file.
//!
//! [`Opened`] finds the payload and decodes the index, and an [`Archive`] describes the contents. An
//! encrypted archive is [`Locked`] until it gets its passphrase. [`Features`] holds the optional
//! code, such as decoders, that the running program has.

mod appended;
mod features;
mod listing;
mod locate;
mod locked;
mod names;
mod open;
mod placeholders;
mod rebuild;
mod select;
mod tar_stream;
mod threads;

pub use appended::Appended;
pub use features::{CheckCase, Features, NameInCache};
pub use locate::{Payload, find_payload};
pub use locked::Locked;
pub use names::{check_case, check_names};
pub use open::{Archive, BlockReader, Opened};
pub use placeholders::{Filling, fill, name_in_cache};
pub use rebuild::{Rebuild, rebuild};
pub use tar_stream::Contents;
pub use threads::{Job, Spread, spread};
