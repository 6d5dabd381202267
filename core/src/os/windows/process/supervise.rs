//! Runs a command as a child process, and waits for it.
//!
//! The child shares the console, and so receives each Ctrl-C itself. While the child runs, a job
//! object makes sure that it ends if this process is killed.

use super::command::Command;
use super::interruptions::{INTERRUPTED, Interruptions};
use super::streams::hides_consoles;
use super::{exit, exit_at_once, is_complete, is_failure};
use crate::message::Message;
use crate::os::windows::api::*;
use crate::os::windows::error::{Error, Result};
use crate::os::windows::fs::directory::{CURRENT_DIRECTORY, Directory};
use crate::os::windows::fs::handle::Handle;
use crate::os::windows::fs::lookup::CURRENT;
use crate::os::windows::runtime::dialogs;
use crate::os::{CANCELLED, Severity};

const POLL_MILLISECONDS: u32 = 50;

/// How many polls to wait for a command to exit once the console or the session is closing, and for killed
/// processes to disappear.
const GRACE_POLLS: u32 = 30;

/// A command's exit status.
#[derive(Clone, Copy)]
pub struct Exit(u32);

impl Exit {
    pub fn is_success(self) -> bool {
        self.0 == 0
    }

    /// Whether the command has done its work, even if it asks for a restart.
    pub fn is_complete(self) -> bool {
        is_complete(self.0)
    }

    pub fn code(self) -> u32 {
        self.0
    }

    /// Ends this process with the same exit status as the command.
    pub fn repeat(self) -> ! {
        // Nothing else would show that a command without a window has failed.
        if let Some(dialogs) = dialogs().filter(|_| hides_consoles() && is_failure(self.0)) {
            let message =
                Message::new("The program has failed, with the exit code %.").number(self.0.into());
            (dialogs.show_message)(Severity::Error, message.as_bytes());
        }
        exit(self.0)
    }
}

impl Command {
    /// Windows has no `exec`, so this runs the command as a child and exits with its exit code.
    /// Returns only if the command cannot start.
    pub fn exec(&self) -> Error {
        match self.run_in(b"", Interruptions::hold()) {
            Ok(Exit(code)) => exit_at_once(code),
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
        // Windows reports a mapped drive as a network path, in which cmd.exe cannot run, and
        // reports no path for some RAM disks. In those cases use `PACK_DIR`, if it is the same
        // directory.
        if directory.raw() == CURRENT {
            return self.run_in(b"", held);
        }
        let (real, pack_dir) = (directory.path(), self.environment.get(b"PACK_DIR"));
        let uses_pack_dir = matches!(real.first(), None | Some(b'\\'))
            && CURRENT_DIRECTORY.follow(pack_dir).is_ok_and(|there| there.path() == real);
        self.run_in(if uses_pack_dir { pack_dir } else { &real[..] }, held)
    }

    /// `directory` is empty for an app, which runs in the current directory.
    #[inline(never)]
    fn run_in(&self, directory: &[u8], held: Interruptions) -> Result<Exit> {
        let child = match self.start(directory) {
            Err(Error::DECLINED) => return Ok(Exit(CANCELLED)),
            started => started?,
        };
        // An installer's processes end with it. What an app starts lives on, as it would if the app's
        // program had been killed directly.
        let job = Job::new(if directory.is_empty() { SILENT_BREAKAWAY_OK } else { BREAKAWAY_OK });
        AssignProcessToJobObject(job.0.0, child.process.0);
        ResumeThread(child.thread.0);
        let mut grace = GRACE_POLLS;
        while WaitForSingleObject(child.process.0, POLL_MILLISECONDS) == WAIT_TIMEOUT {
            grace = grace.saturating_sub(held.is_closing().into());
            if grace == 0 {
                // An elevated command is not in the job, and cannot be ended from here.
                job.terminate_all();
                return Ok(Exit(INTERRUPTED));
            }
        }
        let mut code = 1;
        GetExitCodeProcess(child.process.0, &mut code);
        if held.arrived() && code != 0 {
            job.terminate_all();
        } else {
            job.set_limits(SILENT_BREAKAWAY_OK);
        }
        Ok(Exit(code))
    }
}

const BREAKAWAY_OK: u32 = 0x800;
const SILENT_BREAKAWAY_OK: u32 = 0x1000;
const KILL_ON_JOB_CLOSE: u32 = 0x2000;

struct Job(Handle);

impl Job {
    /// The job's processes are killed when this process ends, even if this process is killed.
    fn new(breakaway: u32) -> Self {
        // SAFETY: both arguments are null.
        let job = Self(Handle(unsafe { CreateJobObjectW(0, 0) }));
        job.set_limits(breakaway | KILL_ON_JOB_CLOSE);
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

    /// Kills the job's processes and waits for them: the files of a running program cannot be
    /// removed.
    fn terminate_all(&self) {
        const BASIC_ACCOUNTING_INFORMATION: u32 = 1;
        const ACTIVE_PROCESSES_AT: usize = 5;
        TerminateJobObject(self.0.0, INTERRUPTED);
        for _ in 0..GRACE_POLLS {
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
            Sleep(POLL_MILLISECONDS);
        }
    }
}
