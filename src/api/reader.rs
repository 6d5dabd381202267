//! The library's functions that read an archive: list, check, verify and extract.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use pack_core::encryption::Passphrase;
use pack_core::extract::Archive;
use pack_core::extract::update::Outcome;

use super::info::{Entry, Info, entries_of};
use super::listener::{Progress, Watcher};
use crate::encode::{Observer, check_archive};
use crate::error::{Error, ErrorKind, Result};
use crate::files::{Protection, Secret, open_archive_in, open_seekable};
use crate::sign::{Signer, Verifier};
use crate::unpack::{Request, examine};

/// Lists the entries of an archive. A directory comes before its contents. [`Reader::list`] does
/// the same with options.
pub fn list(archive: impl AsRef<Path>) -> Result<Vec<Entry>, Error> {
    Reader::new(archive.as_ref()).list()
}

/// Extracts an archive into the directory `target`, which is created if it is missing. It fails if
/// one of the files exists already. [`Reader::extract`] does the same with options.
pub fn extract(archive: impl AsRef<Path>, target: impl AsRef<Path>) -> Result<(), Error> {
    Reader::new(archive.as_ref()).extract(target).map(drop)
}

/// Lists, checks, verifies or extracts an archive. None of the archive's code runs.
///
/// ```no_run
/// let reader = pack::Reader::new("site.run").trust("release-key.pub").only("index.html");
/// reader.extract("copy")?;
/// # Ok::<(), pack::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Reader {
    archive: PathBuf,
    passphrase: Option<Passphrase>,
    keys: Option<PathBuf>,
    signer: Option<String>,
    signature: Option<PathBuf>,
    request: Request,
    watcher: Watcher,
}

impl Reader {
    /// Creates a reader for the file `archive`. The file is not opened until a method reads it.
    pub fn new(archive: impl Into<PathBuf>) -> Self {
        let (request, watcher) = Default::default();
        Self {
            archive: archive.into(),
            passphrase: None,
            keys: None,
            signer: None,
            signature: None,
            request,
            watcher,
        }
    }

    /// Sets the passphrase. Reading then fails if the archive is not encrypted.
    #[must_use]
    pub fn passphrase(mut self, passphrase: impl Into<String>) -> Self {
        self.passphrase = Some(Passphrase::new(passphrase.into().into_bytes()));
        self
    }

    /// Requires a signature by one of the keys in `keys`, which is a file of public keys or an
    /// allowed_signers file. The reader copies the archive to the temporary directory while it
    /// verifies the signature, and then reads only that copy.
    #[must_use]
    pub fn trust(mut self, keys: impl Into<PathBuf>) -> Self {
        self.keys = Some(keys.into());
        self
    }

    /// Trusts only this principal of the allowed_signers file.
    #[must_use]
    pub fn signer(mut self, principal: impl Into<String>) -> Self {
        self.signer = Some(principal.into());
        self
    }

    /// Takes the signature from `file`, instead of from the end of the archive or `ARCHIVE.sig`.
    #[must_use]
    pub fn signature(mut self, file: impl Into<PathBuf>) -> Self {
        self.signature = Some(file.into());
        self
    }

    /// Extracts only this entry and everything below it. Call it again to add more entries.
    #[must_use]
    pub fn only(mut self, path: impl Into<PathBuf>) -> Self {
        self.request.paths.push(path.into());
        self
    }

    /// Replaces files that exist.
    #[must_use]
    pub fn overwrite(mut self, overwrite: bool) -> Self {
        self.request.overwrites = overwrite;
        self
    }

    /// Restores setuid and setgid bits.
    #[must_use]
    pub fn setuid(mut self, setuid: bool) -> Self {
        self.request.restores_setuid = setuid;
        self
    }

    /// Applies the process's umask to the stored permissions.
    #[must_use]
    pub fn umask(mut self, umask: bool) -> Self {
        self.request.applies_umask = umask;
        self
    }

    /// Refuses to extract if the files add up to more than `bytes`.
    #[must_use]
    pub fn max_size(mut self, bytes: u64) -> Self {
        self.request.max_size = Some(bytes);
        self
    }

    /// Uses at most this many threads. With 0, the number depends on the CPUs and the memory.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.request.threads = NonZeroUsize::new(threads);
        self
    }

    /// Reports progress to `callback`, often and from any thread. If the callback returns `Break`,
    /// the work is undone and fails as [`Cancelled`](crate::ErrorKind::Cancelled).
    #[must_use]
    pub fn progress(
        mut self,
        callback: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        self.watcher = Watcher::new(Box::new(callback));
        self
    }

    /// Lists the entries. A directory comes before its contents. For an update, the list has the
    /// entries that it adds, changes or removes.
    pub fn list(&self) -> Result<Vec<Entry>, Error> {
        self.read(|archive, _, _| entries_of(&archive)).map(|(entries, _)| entries)
    }

    /// Reads the archive's settings and sizes.
    pub fn info(&self) -> Result<Info, Error> {
        self.read(|archive, protection, _| Info::of(&archive, protection)).map(|(info, _)| info)
    }

    /// Checks the archive for damage. It decodes everything and writes nothing.
    pub fn check(&self) -> Result<(), Error> {
        let checked = self
            .read(|archive, _, observer| check_archive(&archive, self.request.threads, observer));
        checked.map(drop).map_err(|error| error.or_kind(ErrorKind::Damaged))
    }

    /// Extracts into the directory `target`, which is created if it is missing. An update is
    /// applied to `target` instead. If the work fails, `target` is left as it was.
    ///
    /// Returns any warnings, for example that the file system has no symlinks.
    pub fn extract(&self, target: impl AsRef<Path>) -> Result<Vec<String>, Error> {
        let outcome = self.read(|archive, _, observer| {
            self.request.run(archive, Some(target.as_ref()), observer, &|| false)
        });
        outcome.map(|(_, warnings)| warnings)
    }

    /// Returns true if this update would change `target`, and false if `target` is up to date.
    /// It fails if `target` holds neither the old release nor the new one.
    pub fn would_update(&self, target: impl AsRef<Path>) -> Result<bool, Error> {
        let (outcome, _) = self.read(|archive, _, observer| {
            examine(&archive, target.as_ref(), self.request.threads, observer)
        })?;
        Ok(outcome == Outcome::Applies)
    }

    /// Verifies the signature against the keys given to [`trust`](Self::trust), and returns the
    /// signer. It needs no passphrase, even for an encrypted archive.
    pub fn verify(&self) -> Result<Signer, Error> {
        let outcome = self
            .watcher
            .watch(|observer| self.verifier(observer)?.verify(&self.archive).map_err(untrusted));
        outcome.map(|(signer, _)| signer)
    }

    fn verifier<'a>(&'a self, observer: &'a dyn Observer) -> Result<Verifier<'a>> {
        let Some(keys) = self.keys.as_deref() else {
            let error = Error::cannot("verify", &self.archive, "no key is trusted");
            return Err(error.hint("call `trust()`").or_kind(ErrorKind::InvalidInput));
        };
        Ok(Verifier {
            keys,
            signer: self.signer.as_deref(),
            signature: self.signature.as_deref(),
            observer,
        })
    }

    /// Opens the archive, after verifying it if that was asked for, and passes it to `work`.
    fn read<T>(
        &self,
        work: impl FnOnce(Archive, Option<&Protection>, &dyn Observer) -> Result<T>,
    ) -> Result<(T, Vec<String>)> {
        self.watcher.watch(|observer| {
            let file = if self.keys.is_some() || self.signer.is_some() || self.signature.is_some() {
                self.verifier(observer)?.verified_copy(&self.archive).map_err(untrusted)?.1
            } else {
                open_seekable(&self.archive)?.file
            };
            let secret = self.passphrase.as_ref().map_or(Secret::Missing, Secret::Given);
            let (opened, protection) = open_archive_in(file, &self.archive, secret)?;
            work(opened.archive()?, protection.as_ref(), observer)
        })
    }
}

fn untrusted(error: Error) -> Error {
    error.or_kind(ErrorKind::Untrusted)
}
