//! Runs the timer's process so that it need not outlive this one.

use std::io::{self, Read};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustix::process::{Pid, Signal, kill_process};

static RUNNING: Mutex<Vec<Pid>> = Mutex::new(Vec::new());

fn running() -> MutexGuard<'static, Vec<Pid>> {
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// How `command` ended, and all that it printed.
pub fn run(mut command: Command) -> io::Result<(ExitStatus, Vec<u8>)> {
    let (mut reader, writer) = io::pipe()?;
    command.stdin(Stdio::null()).stdout(writer.try_clone()?).stderr(writer);
    let mut child = {
        let (mut running, child) = (running(), command.spawn()?);
        running.push(Pid::from_child(&child));
        child
    };
    // The command holds the pipe open.
    drop(command);
    let mut printed = Vec::new();
    let read = reader.read_to_end(&mut printed);
    running().retain(|&pid| pid != Pid::from_child(&child));
    let status = child.wait()?;
    read.map(|_| (status, printed))
}

/// Ends every timer, and blocks for good each thread that waits for one or would start one. For a
/// process that is about to end on a signal.
pub fn stop_timers() {
    let running = running();
    for &pid in running.iter() {
        kill_process(pid, Signal::KILL).ok();
    }
    std::mem::forget(running);
}
