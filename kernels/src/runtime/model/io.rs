//! How parameters come in and answers go out.

/// A user's parameters.
pub trait Input {
    /// Passes each scalar to `visit`, with its position.
    fn read(&self, visit: impl FnMut(usize, f64));
}

impl Input for &[f64] {
    fn read(&self, mut visit: impl FnMut(usize, f64)) {
        self.iter().enumerate().for_each(|(position, &value)| visit(position, value));
    }
}

/// A user's list of solutions.
pub trait Output {
    /// Starts an answer of `count` solutions, at most `Plan::max_solutions`.
    fn start(&mut self, count: usize, verdict: Verdict);
    /// Sets one of them from the numbers of `Plan::results`.
    fn set(&mut self, index: usize, results: &[f64]);
}

impl Output for &mut dyn Output {
    fn start(&mut self, count: usize, verdict: Verdict) {
        (**self).start(count, verdict);
    }

    fn set(&mut self, index: usize, results: &[f64]) {
        (**self).set(index, results);
    }
}

/// Which route gave an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// The first one, with every check passed.
    Fast,
    /// Pivoting and enclosed eigenvalues, with every check passed.
    Pivoted,
    /// Extended precision, with every root accounted for.
    Extended,
    /// No route could show that the answer is complete.
    Suspect,
}
