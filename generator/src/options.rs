//! Settings of the template search.

use std::fmt;
use std::sync::Arc;

/// How [`Template::derive`](crate::Template::derive) searches.
#[derive(Clone)]
pub struct Options {
    pub(crate) effort: u32,
    progress: Option<Arc<dyn Fn(usize, usize) + Send + Sync>>,
}

impl Options {
    /// Multiplies the search's budget of work. The default is 1, and values count as at most 1000.
    #[must_use]
    pub fn effort(self, effort: u32) -> Self {
        Self { effort: effort.clamp(1, 1000), ..self }
    }

    /// Calls `report` with the stages that are done and their total, as the search goes on.
    #[must_use]
    pub fn progress(self, report: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(report)), ..self }
    }

    pub(crate) fn report(&self, done: usize, total: usize) {
        if let Some(report) = &self.progress {
            report(done, total);
        }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self { effort: 1, progress: None }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Options").field("effort", &self.effort).finish_non_exhaustive()
    }
}
