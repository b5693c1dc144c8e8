//! Long work without the GIL, on threads that end with it, so that a process may fork afterwards. The calling thread
//! runs Python's signal handlers meanwhile, and an exception from one ends the work.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

/// How often signals are looked for. Each look may wait for the GIL.
const POLL: Duration = Duration::from_millis(50);
/// That of a main thread. The parser recurses.
const STACK_BYTES: usize = 8 << 20;

/// Passes each of the `pieces` to `work`, on up to this many `threads`.
pub(crate) fn in_parallel<T>(
    py: Python,
    threads: usize,
    pieces: impl ExactSizeIterator<Item = T> + Send,
    work: impl Fn(T) + Sync,
) -> PyResult<()> {
    let (threads, pieces) = (threads.min(pieces.len()), Mutex::new(Some(pieces)));
    let queue = || pieces.lock().unwrap_or_else(PoisonError::into_inner);
    let next = || queue().as_mut()?.next();
    py.detach(|| {
        thread::scope(|scope| {
            for _ in 1..threads {
                // If the system has no thread to spare, the others do its share.
                let helper = thread::Builder::new().stack_size(STACK_BYTES);
                drop(helper.spawn_scoped(scope, || std::iter::from_fn(next).for_each(&work)));
            }
            let mut polled = Instant::now();
            while let Some(piece) = next() {
                work(piece);
                if polled.elapsed() > POLL {
                    Python::attach(|py| py.check_signals()).inspect_err(|_| *queue() = None)?;
                    polled = Instant::now();
                }
            }
            Ok(())
        })
    })
}

/// Runs a `job` of the generator on all cores, and calls `tick` now and then until it is done.
pub(crate) fn in_background<R: Send + 'static>(
    py: Python,
    job: impl FnOnce() -> R + Send + 'static,
    tick: impl Fn() -> PyResult<()>,
) -> PyResult<R> {
    let is_cancelled = Arc::new(AtomicBool::new(false));
    let flag = Arc::clone(&is_cancelled);
    let pool = rayon::ThreadPoolBuilder::new()
        .stack_size(STACK_BYTES)
        .start_handler(move |_| elimgen::host::cancel_on(Arc::clone(&flag)))
        // A job that is cancelled unwinds. Any other panic has printed its message.
        .panic_handler(drop)
        .build()
        .map_err(|cause| PyRuntimeError::new_err(format!("cannot start threads: {cause}")))?;
    let (sender, receiver) = mpsc::channel();
    pool.spawn(move || drop(sender.send(job())));
    let receiver = Mutex::new(receiver);
    loop {
        let outcome =
            py.detach(|| receiver.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(POLL));
        py.check_signals()
            .and_then(|()| tick())
            .inspect_err(|_| is_cancelled.store(true, Ordering::Relaxed))?;
        match outcome {
            Ok(result) => return Ok(result),
            Err(mpsc::RecvTimeoutError::Timeout) => {}
            Err(mpsc::RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("the generator panicked, which is a bug in elimgen"));
            }
        }
    }
}
