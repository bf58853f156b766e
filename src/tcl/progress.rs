//! Brings the progress of the engine's threads to the one thread that may call Tcl.

use std::sync::mpsc::{Sender, channel};
use std::thread;

use crate::progress::Progress;

/// Sends a stage and its percentage at every tenth.
struct Tenths(Sender<(&'static str, u8)>);

impl Progress for Tenths {
    fn update(&self, stage: &'static str, done: u64, total: u64) {
        let tenths = |done: u64| (done.saturating_mul(10) / total.max(1)).min(10) as u8;
        if tenths(done) > tenths(done.saturating_sub(1)) {
            // The receiver outlives the work.
            let _ = self.0.send((stage, 10 * tenths(done)));
        }
    }
}

/// Does `work` on another thread, while this one shows its progress.
pub fn showing<T: Send>(
    show: &mut dyn FnMut(&str, u8),
    work: impl FnOnce(&dyn Progress) -> T + Send,
) -> T {
    let (sender, receiver) = channel();
    thread::scope(|scope| {
        let worker = scope.spawn(move || work(&Tenths(sender)));
        receiver.iter().for_each(|(stage, percent)| show(stage, percent));
        worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
