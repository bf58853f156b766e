//! Ctrl-C and its kin end the process at once, and leave no half-written file and no timer running.

use std::io;

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use crate::formats::output::abandon_unfinished;
use crate::timing::stop_timers;

pub fn watch() -> io::Result<()> {
    // `nohup` works by having a signal ignored, which a handler would undo.
    let ignored = ignored_signals().unwrap_or(1 << (SIGHUP - 1));
    let fatal = [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|s| ignored >> (s - 1) & 1 == 0);
    // Once handled, a limit on file size is an ordinary error of the write that passes it.
    let mut signals = Signals::new(fatal.chain([SIGXFSZ]))?;
    let wait = move || {
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            stop_timers();
            abandon_unfinished();
            // Dying of the signal, not by an exit status, makes a calling script stop too.
            emulate_default_handler(signal).ok();
        }
    };
    std::thread::Builder::new().spawn(wait).map(drop)
}

/// Bit `n - 1` is set if signal `n` is ignored. `None` where the system does not say.
fn ignored_signals() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    u64::from_str_radix(mask.trim(), 16).ok()
}
