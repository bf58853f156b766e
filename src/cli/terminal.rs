//! The log, the progress bar and plain printing.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::LazyLock;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use log::{Level, LevelFilter};

use crate::progress::Progress;
use crate::{Error, Result};

/// One bar for the whole process, so that log lines can step around it. It draws only on a
/// terminal, and only once it is told of some progress.
static BAR: LazyLock<ProgressBar> = LazyLock::new(|| {
    let style = ProgressStyle::with_template("{msg:12} {wide_bar} {percent:>3}%  {elapsed}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear)
});

/// Shows progress until it is dropped.
pub struct Bar;

impl Progress for Bar {
    fn update(&self, stage: &'static str, done: u64, total: u64) {
        if BAR.message() != stage {
            BAR.set_message(stage);
        }
        BAR.set_length(total);
        BAR.set_position(done);
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        BAR.finish_and_clear();
    }
}

struct AroundBar;

impl Write for AroundBar {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if BAR.length().is_none() {
            return io::stderr().write(bytes);
        }
        BAR.suspend(|| io::stderr().write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stderr().flush()
    }
}

/// `RUST_LOG` overrides the level that the flags choose.
pub fn start_log(quiet: bool, verbose: u8) {
    let level = match (quiet, verbose) {
        (true, _) => LevelFilter::Error,
        (_, 0) => LevelFilter::Warn,
        (_, 1) => LevelFilter::Info,
        _ => LevelFilter::Debug,
    };
    let mut builder = env_logger::Builder::new();
    builder.filter_level(level).parse_default_env();
    builder.target(env_logger::Target::Pipe(Box::new(AroundBar)));
    builder.format(|out, record| match record.level() {
        Level::Warn => writeln!(out, "warning: {}", record.args()),
        level => writeln!(out, "{}: {}", level.as_str().to_lowercase(), record.args()),
    });
    // A program that embeds the command line may have a logger of its own, which then stays.
    builder.try_init().ok();
}

/// Prints to standard output. A reader that has seen enough, such as `head`, is no failure.
pub fn print(text: impl Display) -> Result<()> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    match write!(out, "{text}").and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::input(format!("cannot print: {error}"), "check where the output goes"))
        }
        _ => Ok(()),
    }
}

/// Prints to standard error; if that fails there is nobody left to tell.
pub fn remark(text: impl Display) {
    write!(io::BufWriter::new(io::stderr().lock()), "{text}").ok();
}
