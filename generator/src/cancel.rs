//! Ends a search from outside. The searching threads unwind, so no stage needs an error for it.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

thread_local! {
    static FLAG: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
}

/// Once the `flag` is set, the generator's work on this thread unwinds, and prints nothing.
pub fn cancel_on(flag: Arc<AtomicBool>) {
    FLAG.with(|own| drop(own.set(flag)));
}

/// Every long loop passes here many times a second.
pub(crate) fn checkpoint() {
    if FLAG.with(|own| own.get().is_some_and(|flag| flag.load(Ordering::Relaxed))) {
        std::panic::resume_unwind(Box::new(()));
    }
}
