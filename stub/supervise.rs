//! Runs the command as a child, passes signals on to it, and waits for its end.

use linux_raw_sys::general::{SIGCHLD, SIGHUP, SIGKILL, SIGTERM};

use super::command::Command;
use super::{HERE, fail};
use crate::message::Message;
use crate::sys::process::{self, Ending, Listener, Pid};
use crate::sys::signal::{ENDING, Held, bit};
use crate::sys::{self, Fd, Open, Time};
use crate::text::{leading_number, until};

/// After a signal, what the command leaves running is asked to end after this many pauses, and
/// killed after the second count.
const PAUSES_BEFORE_ASKING: u32 = 4;
const PAUSES_BEFORE_KILLING: u32 = 60;
const PAUSE: Time = Time { seconds: 0, nanoseconds: 50_000_000 };

pub fn supervise(command: Command, directory: Fd, held: Held) -> sys::Result<Ending> {
    // With a terminal the command stays in our process group, so that it can read the keyboard and
    // job control works. Without one it gets its own: then a signal to our group is not doubled,
    // and the one we pass on reaches its children too.
    let own_group = HERE.open(b"/dev/tty", Open::Read).is_err() && !Fd::STDIN.is_terminal();
    let listener = Listener::new(held);
    process::adopt_orphans();
    let child = process::fork()?;
    if own_group {
        process::start_group(child);
    }
    if child == 0 {
        process::die_with_parent();
        listener.restore();
        let error = match directory.make_current_directory() {
            Ok(()) => command.execute(),
            Err(errno) => Message::cannot("enter", b".", errno),
        };
        fail(error, 1);
    }
    let mut interrupted = false;
    loop {
        if let Some(arrival) = listener.next(None)
            && arrival.signal != SIGCHLD
        {
            interrupted |= bit(arrival.signal) & ENDING != 0;
            // The terminal tells the whole group, but of a hangup only the session's leader.
            if own_group
                || !arrival.from_terminal
                || arrival.signal == SIGHUP && process::leads_session()
            {
                process::send(if own_group { -child } else { child }, arrival.signal);
            }
        }
        while let Some((ended, ending)) = process::reap()? {
            if ended == child {
                if interrupted {
                    end_orphans(&listener, child);
                }
                return Ok(ending);
            }
        }
    }
}

fn end_orphans(listener: &Listener, group: Pid) {
    let mut pauses = 0;
    while let Ok(reaped) = process::reap()
        && pauses <= PAUSES_BEFORE_KILLING + PAUSES_BEFORE_ASKING
    {
        if reaped.is_some() || listener.next(Some(&PAUSE)).is_some() {
            continue;
        }
        pauses += 1;
        let signal = match pauses {
            PAUSES_BEFORE_ASKING => SIGTERM,
            PAUSES_BEFORE_KILLING.. => SIGKILL,
            _ => continue,
        };
        let mut buffer = [0; 1024];
        let mut children = HERE.read_start(b"/proc/thread-self/children", &mut buffer);
        if children.is_empty() {
            process::send(-group, signal);
        }
        // Only a number that ends with a space is whole.
        while let Some(rest) = children.get(until(children, b' ').len() + 1..)
            && let Some(orphan) = leading_number(children)
        {
            process::send(orphan as Pid, signal);
            children = rest;
        }
    }
}
