//! Fills jobs in order, works on them in parallel, and drains them in order.
//!
//! Each thread does all three in turn, so one thread is enough, and the result never depends on
//! how many there are. A fixed number of jobs go round, which reuses their buffers and bounds the
//! memory. An error or a panic in any stage stops every thread, and then reaches the caller.

use std::any::Any;
use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use crate::error::{Error, Result};

const MAX_THREADS: usize = 64;

struct Pipeline<Job, Fill, Drain> {
    input: Mutex<Input<Fill>>,
    output: Mutex<Output<Job, Drain>>,
    /// Signals that a job may be free, or that there is a failure.
    changed: Condvar,
}

struct Input<Fill> {
    fill: Fill,
    next_number: usize,
    ended: bool,
}

struct Output<Job, Drain> {
    drain: Drain,
    next_number: usize,
    /// Finished jobs that wait for an earlier one, by number.
    waiting: BTreeMap<usize, Job>,
    free: Vec<Job>,
    failure: Option<Failure>,
}

enum Failure {
    Error(Error),
    Panic(Box<dyn Any + Send>),
}

/// Runs until `fill` answers that there is no more. Each thread has a `State` of its own.
pub fn run<Job: Default + Send, State: Default>(
    threads: usize,
    fill: impl FnMut(&mut Job) -> Result<bool> + Send,
    work: impl Fn(&mut State, &mut Job) -> Result<()> + Sync,
    drain: impl FnMut(&mut Job) -> Result<()> + Send,
) -> Result<()> {
    let threads = threads.clamp(1, MAX_THREADS);
    // One spare job lets a thread go on while an earlier, slower one holds up the output.
    let jobs = if threads > 1 { threads + 1 } else { 1 };
    let pipeline = Pipeline {
        input: Mutex::new(Input { fill, next_number: 0, ended: false }),
        output: Mutex::new(Output {
            drain,
            next_number: 0,
            waiting: BTreeMap::new(),
            free: (0..jobs).map(|_| Job::default()).collect(),
            failure: None,
        }),
        changed: Condvar::new(),
    };
    thread::scope(|scope| {
        for _ in 1..threads {
            // Where no more threads can be started, those that there are do the work.
            if thread::Builder::new().spawn_scoped(scope, || pipeline.serve(&work)).is_err() {
                break;
            }
        }
        pipeline.serve(&work);
    });
    match lock(&pipeline.output).failure.take() {
        None => Ok(()),
        Some(Failure::Error(error)) => Err(error),
        Some(Failure::Panic(payload)) => panic::resume_unwind(payload),
    }
}

impl<Job, Fill, Drain> Pipeline<Job, Fill, Drain>
where
    Fill: FnMut(&mut Job) -> Result<bool>,
    Drain: FnMut(&mut Job) -> Result<()>,
{
    /// All that one thread does. A job that fails never comes back, so the others must be told.
    fn serve<State: Default>(&self, work: &impl Fn(&mut State, &mut Job) -> Result<()>) {
        match panic::catch_unwind(AssertUnwindSafe(|| self.process_jobs(work))) {
            Ok(Ok(())) => {}
            Ok(Err(error)) => {
                lock(&self.output).failure.get_or_insert(Failure::Error(error));
            }
            // A panic is a bug, which an earlier error must not hide.
            Err(payload) => lock(&self.output).failure = Some(Failure::Panic(payload)),
        }
        self.changed.notify_all();
    }

    fn process_jobs<State: Default>(
        &self,
        work: &impl Fn(&mut State, &mut Job) -> Result<()>,
    ) -> Result<()> {
        let mut state = State::default();
        while let Some(mut job) = self.wait_for_free_job() {
            let Some(number) = self.fill(&mut job)? else {
                lock(&self.output).free.push(job);
                break;
            };
            work(&mut state, &mut job)?;
            self.drain_in_order(number, job)?;
            self.changed.notify_all();
        }
        Ok(())
    }

    /// `None` once any thread has failed.
    fn wait_for_free_job(&self) -> Option<Job> {
        let mut output = lock(&self.output);
        while output.failure.is_none() {
            if let Some(job) = output.free.pop() {
                return Some(job);
            }
            output = self.changed.wait(output).unwrap_or_else(PoisonError::into_inner);
        }
        None
    }

    /// Fills `job` and returns its number, or `None` if the input has ended.
    fn fill(&self, job: &mut Job) -> Result<Option<usize>> {
        let mut input = lock(&self.input);
        if input.ended {
            return Ok(None);
        }
        // Set first, so that `fill` is not called again after an error or a panic.
        input.ended = true;
        if !(input.fill)(job)? {
            return Ok(None);
        }
        input.ended = false;
        let number = input.next_number;
        input.next_number += 1;
        Ok(Some(number))
    }

    /// Hands in a finished job, and drains those whose turn has come. If draining one fails, no
    /// later one's turn ever comes.
    fn drain_in_order(&self, number: usize, job: Job) -> Result<()> {
        let output = &mut *lock(&self.output);
        output.waiting.insert(number, job);
        while let Some(mut job) = output.waiting.remove(&output.next_number) {
            (output.drain)(&mut job)?;
            output.next_number += 1;
            output.free.push(job);
        }
        Ok(())
    }
}

/// Poisoning is ignored: a panic is passed on as a [`Failure`].
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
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
            let (mut numbers, mut drained) = (0.., Vec::new());
            let fill = |job: &mut usize| {
                *job = numbers.next().unwrap();
                visit("fill", *job).map(|()| *job < JOBS)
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
}
