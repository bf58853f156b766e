//! What every step of a run may ask.

use super::job::Job;
use super::source::Source;
use crate::design::CellId;
use crate::place::settings::Effort;
use crate::progress::Progress;
use crate::timing::Timer;

pub struct Context<'a> {
    pub job: &'a Job,
    pub source: &'a dyn Source,
    pub progress: &'a dyn Progress,
    /// The cells that the input left unplaced, in order.
    pub newly_placed: Vec<CellId>,
    pub timer: Option<Timer>,
    /// Whether there was a timer, and it gave no answer.
    pub has_lost_timer: bool,
}

impl Context<'_> {
    /// Whether a little wire is given up to save the router time: in a flow, unless the user asks
    /// for the most that there is.
    pub fn spares_orientations(&self) -> bool {
        self.source.is_serving()
            && !matches!(self.job, Job::Optimize(job) if job.search.settings().effort == Effort::Max)
    }
}
