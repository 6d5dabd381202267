//! Order, errors, panics and refused memory, on several numbers of threads.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::Duration;

use super::*;

const JOBS: usize = 200;
const BAD_JOB: usize = 20;
const STAGES: [&str; 3] = ["fill", "work", "drain"];

/// Turns a hang into a failure.
const GIVE_UP_AFTER: Duration = Duration::from_secs(120);

/// Sends numbered jobs through, and calls `visit` with the stage and number at every step.
/// Returns how the run ended, and the numbers that were drained.
fn run_numbered(
    threads: usize,
    visit: impl Fn(&'static str, usize) -> Result<()> + Send + Sync + 'static,
) -> (thread::Result<Result<()>>, Vec<usize>) {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let (mut next, mut drained) = (0, Vec::new());
        let fill = |job: &mut usize| {
            *job = next;
            visit("fill", *job)?;
            next += 1;
            Ok(*job < JOBS)
        };
        let work = |(): &mut (), job: &mut usize| visit("work", *job);
        let drain = |job: &mut usize| visit("drain", *job).map(|()| drained.push(*job));
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| run(threads, fill, work, drain)));
        sender.send((outcome, drained)).unwrap();
    });
    receiver.recv_timeout(GIVE_UP_AFTER).expect("the pipeline hangs")
}

#[test]
fn jobs_are_drained_in_order() {
    for threads in [1, 2, 7] {
        let (outcome, drained) = run_numbered(threads, |_, _| Ok(()));
        outcome.unwrap().unwrap();
        assert_eq!(drained, Vec::from_iter(0..JOBS));
    }
}

#[test]
fn an_error_in_any_stage_reaches_the_caller() {
    for bad_stage in STAGES {
        let (outcome, drained) = run_numbered(4, move |stage, job| {
            if (stage, job) == (bad_stage, BAD_JOB) { Err(Error::new(stage)) } else { Ok(()) }
        });
        assert_eq!(outcome.unwrap().unwrap_err().to_string(), bad_stage);
        assert!(drained.iter().all(|&job| job < BAD_JOB));
    }
}

#[test]
fn refused_memory_is_an_error_only_on_one_thread() {
    // Eight threads can be halved three times.
    for (bad_stage, refusals, expected) in
        [("fill", 3, JOBS), ("work", 3, JOBS), ("work", 4, BAD_JOB)]
    {
        let refused = AtomicUsize::new(0);
        let (outcome, drained) = run_numbered(8, move |stage, job| {
            let is_refused = (stage, job) == (bad_stage, BAD_JOB)
                && refused.fetch_add(1, Ordering::Relaxed) < refusals;
            if is_refused { Err(Error::new(stage).for_want_of_memory()) } else { Ok(()) }
        });
        assert_eq!(outcome.unwrap().is_ok(), expected == JOBS);
        assert_eq!(drained, Vec::from_iter(0..expected));
    }
}

#[test]
fn a_panic_in_any_stage_reaches_the_caller() {
    for bad_stage in STAGES {
        for threads in [1, 2, 7] {
            let (outcome, drained) = run_numbered(threads, move |stage, job| {
                if (stage, job) == (bad_stage, BAD_JOB) {
                    panic::panic_any(stage);
                }
                Ok(())
            });
            assert_eq!(outcome.unwrap_err().downcast_ref(), Some(&bad_stage));
            assert!(drained.iter().all(|&job| job < BAD_JOB));
        }
    }
}
