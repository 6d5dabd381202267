//! The one place that refuses options which conflict, for the command line and the library alike.

use std::ffi::OsString;

use pack_core::encryption::Passphrase;

use super::{Command, Input, Linux, Mode, Options, Recipe, System, Windows};
use crate::encode::Observer;
use crate::error::Term::{
    Admin, App, Arch, Argv0, BundleLibs, Env, Gui, HideConsole, Icon, LauncherElf, OsLinux,
    OsWindows, ProductVersion, Readable,
};
use crate::error::{Error, Result, Term, Text, text};
use crate::host;
use crate::stubs::{Cpu, Launcher, Os};

impl Options {
    /// The recipe that these options describe, with all defaults filled in. It reads no file.
    pub fn validate(self, observer: &dyn Observer) -> Result<Recipe> {
        let system = self.system().map_err(Error::new)?;
        let mode = self.mode().map_err(Error::new)?;
        for (at, cpu) in self.arch.iter().enumerate() {
            if self.arch[..at].contains(cpu) {
                observer.warn(text![Arch, " ", cpu.name(), " has no effect the second time"]);
            }
        }
        let Self { inputs, name, selection, compression, prompts, hooks, .. } = self;
        let input = Input { paths: inputs, name, selection, ..Input::default() };
        Ok(Recipe { input, compression, mode, system, prompts, hooks })
    }

    fn bundles(&self) -> bool {
        self.bundle_libs || !self.bundle.is_empty()
    }

    fn system(&self) -> Result<System, Text> {
        if self.bundles() && Os::default() != Os::Linux {
            let why = " copies this machine's libraries, so it needs pack on Linux";
            return Err(text![BundleLibs, why]);
        }
        match self.os.unwrap_or_default() {
            Os::Linux => self.for_linux().map(System::Linux),
            Os::Windows => self.for_windows().map(System::Windows),
        }
    }

    fn for_linux(&self) -> Result<Linux, Text> {
        if self.windows != Windows::default() || self.launcher == Some(Launcher::Exe) {
            return Err(text![
                all_of(&[Icon, ProductVersion, Admin, HideConsole, Gui]),
                " need ",
                OsWindows
            ]);
        }
        let cpus = cpus_or_own(&self.arch);
        let has_several_cpus = cpus.len() > 1;
        if has_several_cpus && self.launcher == Some(Launcher::Elf) {
            let why = "an ELF launcher runs on one processor";
            return Err(text![why, "; leave out ", LauncherElf, " for several"]);
        }
        if has_several_cpus && self.bundles() {
            return Err(text!["bundled libraries are for one processor; give ", Arch, " only one"]);
        }
        let default = if has_several_cpus { Launcher::Sh } else { Launcher::Elf };
        let libraries = self.bundles().then(|| self.bundle.clone());
        Ok(Linux { cpus, launcher: self.launcher.unwrap_or(default), libraries })
    }

    fn for_windows(&self) -> Result<Windows, Text> {
        if self.launcher.is_some() || self.command.readable || self.bundles() {
            return Err(text![all_of(&[Term::Launcher, Readable, BundleLibs]), " need ", OsLinux]);
        }
        if self.arch.iter().any(|&cpu| cpu != Cpu::X86_64) {
            let why = "archives for Windows are for x86_64, which Windows 11 also runs on ARM64";
            return Err(why.into());
        }
        if self.windows.hide_console && !self.windows.gui {
            return Err(text![
                HideConsole,
                " needs ",
                Gui,
                ": without it, the command shares the archive's console"
            ]);
        }
        Ok(self.windows.clone())
    }

    fn mode(&self) -> Result<Mode, Text> {
        let not_in_updates =
            [(App, self.app), (BundleLibs, self.bundles()), (Readable, self.command.readable)];
        if let Some(from) = &self.from {
            return match not_in_updates.into_iter().find(|&(_, is_set)| is_set) {
                Some((option, _)) => Err(text![Term::From, " cannot be used with ", option]),
                None => Ok(Mode::Update {
                    from: from.clone(),
                    config: self.config.clone(),
                    command: self.valid_command()?,
                }),
            };
        }
        if !self.config.is_empty() {
            return Err(text![
                Term::Config,
                " is for an update; give ",
                Term::From,
                " the old release"
            ]);
        }
        if self.app && self.command.arguments.is_empty() {
            let exception = Text::either("; only an --app of one program can do without", "");
            return Err(text!["give ", Term::Command, exception]);
        }
        Ok(match self.valid_command()? {
            Some(command) if self.app => Mode::App(command),
            Some(command) => Mode::Installer(command),
            None => Mode::Archive,
        })
    }

    fn valid_command(&self) -> Result<Option<Command>, Text> {
        if self.command == Command::default() {
            Ok(None)
        } else if self.command.arguments.is_empty() {
            Err(text![all_of(&[Env, Argv0, Readable]), " are for a command; give ", Term::Command])
        } else if !self.command.env.iter().all(is_assignment) {
            Err(text![Env, Text::either(" takes KEY=VALUE", " needs a key that is not empty")])
        } else {
            Ok(Some(self.command.clone()))
        }
    }
}

/// The processors that the user has named, sorted and without repeats. If the user has named none,
/// this machine's.
pub fn cpus_or_own(named: &[Cpu]) -> Vec<Cpu> {
    let mut cpus = if named.is_empty() { vec![Cpu::OWN] } else { named.to_vec() };
    cpus.sort();
    cpus.dedup();
    cpus
}

/// Refuses a passphrase that a user could not type at a prompt, with the same bytes on any system.
pub fn check_passphrase(passphrase: &Passphrase) -> Result<()> {
    let is_plain =
        |text: &str| !text.contains(|c: char| c.is_control() && c != '\t' || c == '\u{feff}');
    match passphrase.as_bytes() {
        [] => Err(Error::new("the passphrase is empty")),
        bytes if bytes.len() > Passphrase::LONGEST => {
            Err(Error::new(format!("the passphrase is longer than {} bytes", Passphrase::LONGEST)))
        }
        bytes if !str::from_utf8(bytes).is_ok_and(is_plain) => {
            Err(Error::new("the passphrase must be UTF-8 text, without control characters")
                .hint("to use random bytes, write them as base64"))
        }
        _ => Ok(()),
    }
}

/// "A, B and C".
fn all_of(options: &[Term]) -> Text {
    options.iter().enumerate().fold(Text::default(), |list, (at, &option)| match at {
        0 => text![option],
        _ if at + 1 == options.len() => text![list, " and ", option],
        _ => text![list, ", ", option],
    })
}

fn is_assignment(entry: &OsString) -> bool {
    let key_length = host::name_bytes(entry).iter().position(|&byte| byte == b'=');
    key_length.is_some_and(|length| length > 0)
}
