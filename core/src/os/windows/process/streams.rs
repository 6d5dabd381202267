//! The console and the standard streams that a command gets.

use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::os::windows::api::{GetStartupInfoW, STARTF_USESHOWWINDOW, StartupInfo};
use crate::os::windows::attendance::is_console_unseen;
use crate::os::windows::fs::file::{
    File, GENERIC_READ_AND_WRITE, OPEN_EXISTING, STDERR, STDIN, STDOUT, open_by_path,
};
use crate::os::windows::log;

static HIDES_CONSOLE: AtomicBool = AtomicBool::new(false);

/// From now on, a console program gets a console without a window.
#[allow(dead_code, reason = "with `std`, no option asks for this")]
pub fn hide_consoles() {
    HIDES_CONSOLE.store(true, Relaxed);
}

pub fn hides_consoles() -> bool {
    HIDES_CONSOLE.load(Relaxed)
}

/// What `CreateProcessW` needs to know.
pub struct Streams {
    pub startup: StartupInfo,
    pub creation_flags: u32,
    /// These must stay open until the command has inherited them.
    _files: [Option<File>; 2],
}

impl Streams {
    /// The streams and the window settings that this process was started with.
    ///
    /// Nobody can answer a console that nobody sees. So there, input that is not redirected comes from
    /// `NUL`, at which `pause` goes on. Output without a place goes to the log, or else to `NUL`. An app's program deals
    /// with its user's console itself.
    pub fn for_command(is_app: bool) -> Self {
        const CREATE_NO_WINDOW: u32 = 0x800_0000;
        const STARTF_USESTDHANDLES: u32 = 0x100;
        let mut startup = StartupInfo::default();
        GetStartupInfoW(&mut startup);
        // This is `lpReserved`, which must be null.
        startup.names[0] = 0;
        if !hides_consoles() && (is_app || !is_console_unseen()) {
            return Self { startup, creation_flags: 0, _files: [None, None] };
        }
        let nothing = open_by_path(b"NUL", GENERIC_READ_AND_WRITE, OPEN_EXISTING).ok();
        let log = log::open_for_command();
        let output = log.as_ref().or(nothing.as_ref());
        startup.flags = startup.flags & STARTF_USESHOWWINDOW | STARTF_USESTDHANDLES;
        startup.streams = [(&STDIN, nothing.as_ref()), (&STDOUT, output), (&STDERR, output)].map(
            |(own, stand_in)| {
                // A console that the command shares with us keeps the output.
                let is_kept = own.raw() != 0
                    && (!own.is_terminal() || !hides_consoles() && !core::ptr::eq(own, &STDIN));
                if is_kept { own.raw() } else { stand_in.map_or(0, |file| file.raw()) }
            },
        );
        Self {
            startup,
            creation_flags: if hides_consoles() { CREATE_NO_WINDOW } else { 0 },
            _files: [nothing, log],
        }
    }
}
