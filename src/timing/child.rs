//! Runs the timer's process so that it need not outlive this one.

use std::io::{self, BufRead, BufReader, PipeReader, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustix::process::{Pid, Signal, kill_process};

static RUNNING: Mutex<Vec<Pid>> = Mutex::new(Vec::new());

fn running() -> MutexGuard<'static, Vec<Pid>> {
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A process that answers requests, one to a line. It ends when this is dropped.
pub struct Server {
    child: Child,
    output: BufReader<PipeReader>,
}

impl Server {
    pub fn start(mut command: Command) -> io::Result<Self> {
        let (reader, writer) = io::pipe()?;
        command.stdin(Stdio::piped()).stdout(writer.try_clone()?).stderr(writer);
        let (mut running, child) = (running(), command.spawn()?);
        running.push(Pid::from_child(&child));
        Ok(Self { child, output: BufReader::new(reader) })
    }

    /// All that it prints in answer to `request`, and how it ended if it did so instead.
    pub fn ask(&mut self, request: &str) -> io::Result<(Vec<u8>, Option<ExitStatus>)> {
        // If it has ended, its output says why.
        self.child.stdin.iter_mut().for_each(|input| _ = writeln!(input, "{request}"));
        let mut printed = Vec::new();
        while self.output.read_until(b'\n', &mut printed)? > 0 {
            if let Some(answer) = printed.strip_suffix(b"rowflip-done\n") {
                return Ok((answer.to_vec(), None));
            }
        }
        Ok((printed, Some(self.wait()?)))
    }

    fn wait(&mut self) -> io::Result<ExitStatus> {
        running().retain(|&pid| pid != Pid::from_child(&self.child));
        self.child.wait()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.wait().ok();
    }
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
