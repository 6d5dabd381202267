//! Reads jobs in order, works on them in parallel, and writes them in order.
//!
//! Each thread does all three in turn, so one thread is enough, and the result never depends on
//! how many there are.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::message::{Message, Result};
use crate::sys::thread::run_on;

struct Input<F> {
    fill: F,
    next: usize,
    ended: bool,
}

struct Output<Job, D> {
    drain: D,
    next: usize,
    waiting: BTreeMap<usize, Job>,
    /// Jobs go round, so their buffers are reused and their number bounds the memory.
    free: Vec<Job>,
    failure: Option<Message>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs until `fill` answers that there is no more. Each thread has its own `Tools`.
pub fn run<Job: Default + Send, Tools: Default>(
    threads: usize,
    fill: impl FnMut(&mut Job) -> Result<bool> + Send,
    work: impl Fn(&mut Tools, &mut Job) -> Result<()> + Sync,
    drain: impl FnMut(&mut Job) -> Result<()> + Send,
) -> Result<()> {
    // One spare job lets a thread go on while an earlier, slower one holds up the output.
    let free = (0..threads + usize::from(threads > 1)).map(|_| Job::default()).collect();
    let input = Mutex::new(Input { fill, next: 0, ended: false });
    let output =
        Mutex::new(Output { drain, next: 0, waiting: BTreeMap::new(), free, failure: None });
    let changed = Condvar::new();

    let take_turn = |tools: &mut Tools| -> Result<bool> {
        let waited = changed
            .wait_while(lock(&output), |output| output.free.is_empty() && output.failure.is_none());
        let mut ready = waited.unwrap_or_else(PoisonError::into_inner);
        let Some(mut job) = ready.free.pop().filter(|_| ready.failure.is_none()) else {
            return Ok(false);
        };
        drop(ready);

        let mut input = lock(&input);
        let filled = if input.ended { Ok(false) } else { (input.fill)(&mut job) };
        input.ended = !matches!(filled, Ok(true));
        let number = input.next;
        input.next += 1;
        drop(input);
        if !filled? {
            lock(&output).free.push(job);
            return Ok(false);
        }

        work(tools, &mut job)?;
        let output = &mut *lock(&output);
        output.waiting.insert(number, job);
        while let Some(mut job) = output.waiting.remove(&output.next) {
            (output.drain)(&mut job)?;
            output.next += 1;
            output.free.push(job);
        }
        Ok(true)
    };
    run_on(threads, &|| {
        let mut tools = Tools::default();
        loop {
            let more = take_turn(&mut tools).unwrap_or_else(|error| {
                lock(&output).failure.get_or_insert(error);
                false
            });
            changed.notify_all();
            if !more {
                break;
            }
        }
    });
    lock(&output).failure.take().map_or(Ok(()), Err)
}
