//! The console and the standard streams that a command gets.

use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::os::windows::api::{GetStartupInfoW, StartupInfo};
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
    /// Nobody can answer a hidden console. So there, a missing input is `NUL`, at which `pause` goes
    /// on. A missing output is the log, or else `NUL`.
    pub fn for_command() -> Self {
        const CREATE_NO_WINDOW: u32 = 0x800_0000;
        const STARTF_USESHOWWINDOW: u32 = 1;
        const STARTF_USESTDHANDLES: u32 = 0x100;
        let mut startup = StartupInfo::default();
        GetStartupInfoW(&mut startup);
        // This is `lpReserved`, which must be null.
        startup.names[0] = 0;
        if !HIDES_CONSOLE.load(Relaxed) {
            return Self { startup, creation_flags: 0, _files: [None, None] };
        }
        let nothing = open_by_path(b"NUL", GENERIC_READ_AND_WRITE, OPEN_EXISTING).ok();
        let log = log::open_for_command();
        let output = log.as_ref().or(nothing.as_ref());
        startup.flags = startup.flags & STARTF_USESHOWWINDOW | STARTF_USESTDHANDLES;
        startup.streams = [(&STDIN, nothing.as_ref()), (&STDOUT, output), (&STDERR, output)].map(
            |(own, stand_in)| {
                let is_redirected = own.raw() != 0 && !own.is_terminal();
                if is_redirected { own.raw() } else { stand_in.map_or(0, |file| file.raw()) }
            },
        );
        Self { startup, creation_flags: CREATE_NO_WINDOW, _files: [nothing, log] }
    }
}
