//! A pipeline with three stages: it fills jobs in order, works on them in parallel, and drains
//! (outputs) them in order.
//!
//! Every thread runs all three stages, so one thread is enough, and the result never depends on the
//! number of threads. A fixed number of jobs is recycled, which reuses their buffers and limits the
//! memory. An error or a panic in any stage stops every thread, and then reaches the caller.
//!
//! The exception is an out-of-memory error while several threads run. Then all threads stop and
//! free what they can, and half as many threads resume the work.

use std::any::Any;
use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use super::threads::MAX_THREADS;
use crate::error::{Error, Result};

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
    /// Filled jobs whose work failed, by number.
    unfinished: BTreeMap<usize, Job>,
    free: Vec<Job>,
    /// How many jobs are no longer needed since the threads were halved. They are dropped once
    /// drained.
    surplus: usize,
    failure: Option<Failure>,
}

enum Failure {
    Error(Error),
    Panic(Box<dyn Any + Send>),
}

/// Runs until `fill` returns false. Each thread has its own `State`.
///
/// `fill` and `work` are called again after an error that [wants memory](Error::wants_memory).
pub fn run<Job: Default + Send, State: Default>(
    threads: usize,
    fill: impl FnMut(&mut Job) -> Result<bool> + Send,
    work: impl Fn(&mut State, &mut Job) -> Result<()> + Sync,
    drain: impl FnMut(&mut Job) -> Result<()> + Send,
) -> Result<()> {
    let mut threads = threads.clamp(1, MAX_THREADS);
    let pipeline = Pipeline {
        input: Mutex::new(Input { fill, next_number: 0, ended: false }),
        output: Mutex::new(Output {
            drain,
            next_number: 0,
            waiting: BTreeMap::new(),
            unfinished: BTreeMap::new(),
            free: Vec::new(),
            surplus: 0,
            failure: None,
        }),
        changed: Condvar::new(),
    };
    loop {
        // With one spare job, a thread can continue while an earlier, slower job holds up the
        // output.
        lock(&pipeline.output).set_job_count(if threads > 1 { threads + 1 } else { 1 });
        thread::scope(|scope| {
            for _ in 1..threads {
                // If no more threads can be started, the running threads do the work.
                if thread::Builder::new().spawn_scoped(scope, || pipeline.serve(&work)).is_err() {
                    break;
                }
            }
            pipeline.serve(&work);
        });
        match lock(&pipeline.output).failure.take() {
            None => return Ok(()),
            Some(Failure::Error(error)) if error.wants_memory && threads > 1 => threads /= 2,
            Some(Failure::Error(error)) => return Err(error),
            Some(Failure::Panic(payload)) => panic::resume_unwind(payload),
        }
    }
}

impl<Job: Default, Drain> Output<Job, Drain> {
    /// Sets the number of jobs, including those in progress. Idle jobs free their buffers.
    fn set_job_count(&mut self, jobs: usize) {
        let in_progress = self.waiting.len() + self.unfinished.len();
        self.free = (in_progress..jobs).map(|_| Job::default()).collect();
        self.surplus = in_progress.saturating_sub(jobs);
    }
}

impl<Job, Fill, Drain> Pipeline<Job, Fill, Drain>
where
    Fill: FnMut(&mut Job) -> Result<bool>,
    Drain: FnMut(&mut Job) -> Result<()>,
{
    /// The body of one thread. A failed job is never drained, so the other threads must be told to
    /// stop.
    fn serve<State: Default>(&self, work: &impl Fn(&mut State, &mut Job) -> Result<()>) {
        match panic::catch_unwind(AssertUnwindSafe(|| self.process_jobs(work))) {
            Ok(Ok(())) => {}
            Ok(Err(error)) => {
                let failure = &mut lock(&self.output).failure;
                // The first error is kept, unless it is an out-of-memory error, which a retry may
                // cure.
                if failure.as_ref().is_none_or(
                    |first| matches!(first, Failure::Error(first) if first.wants_memory),
                ) {
                    *failure = Some(Failure::Error(error));
                }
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
        while let Some((number, mut job)) = self.next_job()? {
            if let Err(error) = work(&mut state, &mut job) {
                lock(&self.output).unfinished.insert(number, job);
                return Err(error);
            }
            self.drain_in_order(number, job)?;
            self.changed.notify_all();
        }
        Ok(())
    }

    /// A filled job and its number. `None` once the input has ended, or any thread has failed.
    fn next_job(&self) -> Result<Option<(usize, Job)>> {
        let mut output = lock(&self.output);
        while output.failure.is_none() {
            if let Some(unfinished) = output.unfinished.pop_first() {
                return Ok(Some(unfinished));
            }
            if let Some(mut job) = output.free.pop() {
                drop(output);
                if let Some(number) = self.fill(&mut job)? {
                    return Ok(Some((number, job)));
                }
                lock(&self.output).free.push(job);
                break;
            }
            output = self.changed.wait(output).unwrap_or_else(PoisonError::into_inner);
        }
        Ok(None)
    }

    /// Fills `job` and returns its number, or `None` if the input has ended.
    fn fill(&self, job: &mut Job) -> Result<Option<usize>> {
        let mut input = lock(&self.input);
        if input.ended {
            return Ok(None);
        }
        // Set first, so that `fill` is not called again after an error or a panic.
        input.ended = true;
        if !(input.fill)(job).inspect_err(|error| input.ended = !error.wants_memory)? {
            return Ok(None);
        }
        input.ended = false;
        let number = input.next_number;
        input.next_number += 1;
        Ok(Some(number))
    }

    /// Hands in a finished job, and drains every job whose turn has come. If draining a job fails,
    /// no later job is drained.
    fn drain_in_order(&self, number: usize, job: Job) -> Result<()> {
        let output = &mut *lock(&self.output);
        output.waiting.insert(number, job);
        while let Some(mut job) = output.waiting.remove(&output.next_number) {
            (output.drain)(&mut job)?;
            output.next_number += 1;
            match output.surplus {
                0 => output.free.push(job),
                _ => output.surplus -= 1,
            }
        }
        Ok(())
    }
}

/// Poisoning is ignored: a panic is passed on as a [`Failure`].
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests;
