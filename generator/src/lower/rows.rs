//! An answer in memory that its caller owns.

use elimgen_kernels::{Output, Reason, Verdict};

/// A row for each solution. Rows that were in use and no longer are hold NaN.
pub struct Rows<'a> {
    numbers: &'a mut [f64],
    width: usize,
    count: usize,
    verdict: Verdict,
}

impl<'a> Rows<'a> {
    /// With room for as many solutions of this `width` as the `numbers` hold.
    #[inline]
    pub fn new(numbers: &'a mut [f64], width: usize) -> Self {
        Self { numbers, width, count: 0, verdict: Verdict::Suspect(Reason::IllConditioned) }
    }

    /// The numbers of each.
    #[inline]
    pub fn solutions(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.numbers.chunks_exact(self.width).take(self.count)
    }

    /// Why the answer is suspect, if it is.
    #[inline]
    pub fn reason(&self) -> Option<Reason> {
        self.verdict.reason()
    }
}

impl Output for Rows<'_> {
    #[inline]
    fn capacity(&self) -> usize {
        self.numbers.len() / self.width
    }

    #[inline]
    fn start(&mut self, count: usize, verdict: Verdict) {
        if count < self.count {
            self.numbers[count * self.width..self.count * self.width].fill(f64::NAN);
        }
        (self.count, self.verdict) = (count, verdict);
    }

    #[inline]
    fn set(&mut self, index: usize, results: &[f64]) {
        self.numbers[index * self.width..][..self.width].copy_from_slice(results);
    }
}
