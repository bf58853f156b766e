//! Brings the calls of the engine's threads to the one thread that may run Tcl.

use std::sync::mpsc::{Sender, channel};
use std::thread;

use serde_json::{Value, json};

use super::answer::to_tcl;
use crate::progress::Progress;

/// Gives a Tcl list to `rowflip::engine::Attend`, and returns its result.
pub type Attend<'a> = &'a mut dyn FnMut(&[u8]) -> Vec<u8>;

/// Sends a call, and where its result is to go if anyone waits for it.
#[derive(Clone)]
pub struct Host(Sender<(Value, Option<Sender<Vec<u8>>>)>);

impl Host {
    /// Empty if the host did not answer.
    pub fn call(&self, words: Value) -> Vec<u8> {
        let (sender, receiver) = channel();
        self.0.send((words, Some(sender))).ok();
        receiver.recv().unwrap_or_default()
    }
}

/// Tells of a stage and its percentage at every tenth.
impl Progress for Host {
    fn update(&self, stage: &'static str, done: u64, total: u64) {
        let tenths = |done: u64| (done.saturating_mul(10) / total.max(1)).min(10);
        if tenths(done) > tenths(done.saturating_sub(1)) {
            self.0.send((json!(["progress", stage, 10 * tenths(done)]), None)).ok();
        }
    }
}

/// Does `work` on another thread, while this one attends to its calls.
pub fn attending<T: Send>(attend: Attend, work: impl FnOnce(Host) -> T + Send) -> T {
    let (sender, receiver) = channel();
    thread::scope(|scope| {
        let worker = scope.spawn(move || work(Host(sender)));
        for (words, waiting) in receiver {
            let result = attend(to_tcl(&words).as_bytes());
            waiting.map(|waiting| waiting.send(result));
        }
        worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
