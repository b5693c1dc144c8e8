// @notice@

//! What the C functions of all solvers share.

use core::mem::MaybeUninit;
use core::{array, slice};

/// Instances converted at a time: several vector registers' worth, and little stack.
const CHUNK: usize = 16;

/// An answer in the caller's memory, which need not be initialised.
#[repr(C)]
pub struct Solutions<S, const CAPACITY: usize> {
    count: MaybeUninit<usize>,
    suspect: MaybeUninit<bool>,
    /// It lies in what would be padding, so a program that was compiled without it has the same layout.
    reason: MaybeUninit<u8>,
    items: [MaybeUninit<S>; CAPACITY],
}

impl<S, const CAPACITY: usize> Solutions<S, CAPACITY> {
    /// Leaves the items past the last solution as they are. The `reason` is zero unless the answer is suspect.
    pub fn set(&mut self, items: impl ExactSizeIterator<Item = S>, reason: u8) {
        self.count.write(items.len());
        self.suspect.write(reason != 0);
        self.reason.write(reason);
        for (place, item) in self.items.iter_mut().zip(items) {
            place.write(item);
        }
    }
}

/// # Safety
///
/// Unless `count` is zero, both pointers lead to that many elements, which nothing else changes during `'a`.
pub unsafe fn slices<'a, P, O>(params: *const P, out: *mut O, count: usize) -> (&'a [P], &'a mut [O]) {
    // An empty `std::vector` gives a null pointer, which a slice may not have.
    if count == 0 {
        return (&[], &mut []);
    }
    // SAFETY: the caller's promise.
    unsafe { (slice::from_raw_parts(params, count), slice::from_raw_parts_mut(out, count)) }
}

/// Runs a Rust `solve_batch` on C's arrays, without allocating.
pub fn in_chunks<CParams, CSolutions, Params, Found: Default>(
    params: &[CParams],
    out: &mut [CSolutions],
    read: impl Fn(&CParams) -> Params,
    solve_batch: impl Fn(&[Params], &mut [Found]),
    write: impl Fn(&Found, &mut CSolutions),
) {
    let mut found: [Found; CHUNK] = array::from_fn(|_| Found::default());
    for (params, out) in params.chunks(CHUNK).zip(out.chunks_mut(CHUNK)) {
        let count = params.len();
        let params: [Params; CHUNK] = array::from_fn(|index| read(&params[index.min(count - 1)]));
        solve_batch(&params[..count], &mut found[..count]);
        found.iter().zip(out).for_each(|(found, out)| write(found, out));
    }
}
