//! Runs a command as a child and awaits its end.
//!
//! The child shares the console, and so gets each Ctrl-C itself. A job ties it and all that it starts
//! to this process until it has ended on its own.

use super::api::*;
use super::command::Command;
use super::directory::{CURRENT_DIRECTORY, Directory};
use super::error::{Error, Result};
use super::handle::Handle;
use super::interruptions::{INTERRUPTED, Interruptions};
use super::lookup::CURRENT;
use super::process::exit;

const MILLISECONDS_BETWEEN_LOOKS: u32 = 50;

/// How long a command has to end, once the console is closing, and how long its end may take.
const LOOKS_OF_GRACE: u32 = 30;

/// How a command ended.
#[derive(Clone, Copy)]
pub struct Exit(u32);

impl Exit {
    pub fn is_success(self) -> bool {
        self.0 == 0
    }

    pub fn code(self) -> u32 {
        self.0
    }

    /// Ends this process in the same way.
    pub fn repeat(self) -> ! {
        if self.0 == INTERRUPTED { ExitProcess(self.0) } else { exit(self.0) }
    }
}

impl Command {
    /// Stands in for the command, as no process here can turn into another. It returns only if the
    /// command cannot start.
    pub fn take_over(&self) -> Error {
        match self.run_in(b"", Interruptions::hold()) {
            Ok(Exit(code)) => ExitProcess(code),
            Err(error) => error,
        }
    }

    /// Runs the command in `directory`.
    pub fn run(
        &self,
        directory: &Directory,
        held: Interruptions,
        _: fn(&Self, Error) -> !,
    ) -> Result<Exit> {
        // The system names a mapped drive by its share, where cmd.exe will not work, and some RAM
        // disks not at all. The path that the command is told serves then, if it leads there too.
        let (real, told) = (directory.path(), self.environment.get(b"PACK_DIR"));
        let goes_as_told = directory.raw() != CURRENT
            && matches!(real.first(), None | Some(b'\\'))
            && CURRENT_DIRECTORY.follow(told).is_ok_and(|there| there.path() == real);
        self.run_in(if goes_as_told { told } else { &real[..] }, held)
    }

    #[inline(never)]
    fn run_in(&self, directory: &[u8], held: Interruptions) -> Result<Exit> {
        let child = self.start(directory)?;
        let job = Job::new();
        AssignProcessToJobObject(job.0.0, child.process.0);
        ResumeThread(child.thread.0);
        let mut grace = LOOKS_OF_GRACE;
        while WaitForSingleObject(child.process.0, MILLISECONDS_BETWEEN_LOOKS) == WAIT_TIMEOUT {
            grace = grace.saturating_sub(held.is_urgent().into());
            if grace == 0 {
                TerminateJobObject(job.0.0, INTERRUPTED);
            }
        }
        let mut code = 1;
        GetExitCodeProcess(child.process.0, &mut code);
        if held.arrived() && code != 0 {
            job.end_all();
        } else {
            job.set_limits(BREAKAWAY_OK);
        }
        Ok(Exit(code))
    }
}

const WAIT_TIMEOUT: u32 = 0x102;
const BREAKAWAY_OK: u32 = 0x800;
const KILL_ON_JOB_CLOSE: u32 = 0x2000;

struct Job(Handle);

impl Job {
    /// Its processes end with this one, even if that is killed.
    fn new() -> Self {
        // SAFETY: both arguments are null.
        let job = Self(Handle(unsafe { CreateJobObjectW(0, 0) }));
        job.set_limits(BREAKAWAY_OK | KILL_ON_JOB_CLOSE);
        job
    }

    #[inline(never)]
    fn set_limits(&self, flags: u32) {
        const EXTENDED_LIMIT_INFORMATION: u32 = 9;
        const FLAGS_AT: usize = 2;
        let mut record = [0u64; 18];
        record[FLAGS_AT] = flags.into();
        // SAFETY: these words hold the record of that class.
        unsafe {
            SetInformationJobObject(
                self.0.0,
                EXTENDED_LIMIT_INFORMATION,
                record.as_ptr().cast(),
                size_of_val(&record) as u32,
            )
        };
    }

    /// Waits too, since the files of a running program cannot be removed.
    fn end_all(&self) {
        const BASIC_ACCOUNTING_INFORMATION: u32 = 1;
        const ACTIVE_PROCESSES_AT: usize = 5;
        TerminateJobObject(self.0.0, INTERRUPTED);
        for _ in 0..LOOKS_OF_GRACE {
            let mut record = [0u64; 6];
            // SAFETY: these words hold the record of that class.
            unsafe {
                QueryInformationJobObject(
                    self.0.0,
                    BASIC_ACCOUNTING_INFORMATION,
                    record.as_mut_ptr().cast(),
                    48,
                    0,
                )
            };
            if record[ACTIVE_PROCESSES_AT] as u32 == 0 {
                return;
            }
            Sleep(MILLISECONDS_BETWEEN_LOOKS);
        }
    }
}
