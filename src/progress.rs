//! How long-running work tells a front end where it is, without knowing how that is shown.

/// Receives progress from any thread.
pub trait Progress: Sync {
    /// `done` of `total` steps of `stage` are complete.
    fn update(&self, stage: &'static str, done: u64, total: u64);
}

/// Ignores all progress.
pub struct Silent;

impl Progress for Silent {
    fn update(&self, _stage: &'static str, _done: u64, _total: u64) {}
}
