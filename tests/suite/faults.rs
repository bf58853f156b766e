//! Signals, full disks and closed pipes leave the old output or none.

use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

use crate::example::example;
use crate::support::{Input, Run, Scratch, read};
use crate::timing::liberty;

/// `command` started by a shell after `prelude`.
fn after_shell(prelude: &str, command: &Command) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("{prelude}; exec \"$@\""), "sh"]);
    shell.arg(command.get_program()).args(command.get_args());
    shell
}

/// Starts a verbose run and returns once it has logged `stage`.
fn start_until(command: &mut Command, stage: &str) -> Child {
    let mut child = command.arg("-v").stderr(Stdio::piped()).spawn().unwrap();
    let log = BufReader::new(child.stderr.as_mut().unwrap());
    assert!(log.lines().any(|line| line.unwrap().contains(stage)), "it never logged {stage}");
    child
}

fn send(signal: &str, child: &Child) {
    Run::of(Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())])).exits(0);
}

fn has_open_a_file_in(child: &Child, folder: &Scratch) -> bool {
    let descriptors = std::fs::read_dir(format!("/proc/{}/fd", child.id())).unwrap().flatten();
    let mut files = descriptors.filter_map(|descriptor| descriptor.path().read_link().ok());
    files.any(|file| file.starts_with(folder.path("")))
}

/// The example with comments that take long to compress.
fn bulky(scratch: &Scratch) -> Input {
    let mut random = fastrand::Rng::with_seed(1);
    let comments: String = (0..500_000).map(|_| format!("# {}\n", random.u128(..))).collect();
    example().with_def(&scratch.write("in.def", comments + &read(&example().def)))
}

#[test]
fn a_signal_in_the_search_ends_the_run_and_nothing_is_written() {
    let outputs = Scratch::new();
    let flags =
        ["--effort", "max", "-o", &outputs.path("o.def"), "--json", &outputs.path("o.json")];
    let mut child = start_until(&mut example().command("optimize", &flags), "optimizing");
    send("TERM", &child);
    assert_eq!(child.wait().unwrap().signal(), Some(15));
    assert_eq!(outputs.files(), [""; 0]);
}

#[test]
fn a_signal_takes_the_timers_files_with_it() {
    let (inputs, temporary) = (Scratch::new(), Scratch::new());
    let library = inputs.write("cells.lib", liberty());
    let sdc = inputs.write("in.sdc", "create_clock -period 1 clk\n");
    let flags = ["--effort", "max", "--dry-run", "--liberty", &library, "--sdc", &sdc];
    let mut command = example().command("optimize", &flags);
    let mut child = start_until(command.env("TMPDIR", temporary.path("")), "optimizing");
    assert_eq!(temporary.files().len(), 1);
    send("TERM", &child);
    assert_eq!(child.wait().unwrap().signal(), Some(15));
    assert_eq!(temporary.files(), [""; 0]);
}

#[test]
fn a_signal_ends_the_timer_too() {
    let scratch = Scratch::new();
    // The timer says who it is, and then waits.
    let pipe = scratch.path("pipe");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let sdc = format!(
        "set out [open {pipe} w]; puts $out [pid]; flush $out; after 60000; puts $out alive; flush $out\n"
    );
    let (library, sdc) = (scratch.write("cells.lib", liberty()), scratch.write("in.sdc", sdc));
    let mut child =
        example().command("report", &["--liberty", &library, "--sdc", &sdc]).spawn().unwrap();
    let mut from_timer = BufReader::new(std::fs::File::open(&pipe).unwrap()).lines();
    assert!(from_timer.next().unwrap().unwrap().parse::<u32>().is_ok());
    send("TERM", &child);
    assert_eq!(child.wait().unwrap().signal(), Some(15));
    // The pipe ends only when the timer does.
    assert!(from_timer.next().is_none());
}

#[test]
fn a_signal_in_mid_write_leaves_the_old_output() {
    let scratch = Scratch::new();
    let input = bulky(&scratch);
    for (signal, number) in [("INT", 2), ("TERM", 15), ("KILL", 9)] {
        let outputs = Scratch::new();
        let out = outputs.write("out.def.gz", "old");
        // A test started in the background would pass on an ignored SIGINT.
        let run = input.command("flip", &["-o", &out]);
        let mut command = Command::new("env");
        command.arg("--default-signal").arg(run.get_program()).args(run.get_args());
        let mut child = start_until(&mut command, "writing");
        while !has_open_a_file_in(&child, &outputs) {
            assert!(child.try_wait().unwrap().is_none(), "it finished unseen");
            std::thread::yield_now();
        }
        send(signal, &child);
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        assert_eq!(std::fs::read(&out).unwrap(), b"old");
        assert_eq!(outputs.files(), ["out.def.gz"]);
    }
}

#[test]
fn a_hang_up_under_nohup_is_ignored() {
    let outputs = Scratch::new();
    let run = example().command("optimize", &["--effort=fast", "-o", &outputs.path("out.def")]);
    let mut child = start_until(&mut after_shell("trap '' HUP", &run), "optimizing");
    send("HUP", &child);
    assert!(child.wait().unwrap().success());
    assert_eq!(outputs.files(), ["out.def"]);
}

#[test]
fn a_full_disk_leaves_the_old_output() {
    let outputs = Scratch::new();
    let out = outputs.write("out.def", "old");
    let mut limited = after_shell("ulimit -f 8", &example().command("flip", &["-o", &out]));
    Run::of(&mut limited).refused(&["out.def: cannot write", "free some space"]);
    assert_eq!((read(&out).as_str(), outputs.files().len()), ("old", 1));
    example().run("flip", &["-o", "/dev/full"]).refused(&["free some space"]);
}

#[test]
fn an_unwritable_report_is_found_before_the_design_is_written() {
    let outputs = Scratch::new();
    let flags = ["-o", &outputs.path("out.def"), "--json", &outputs.path("absent/out.json")];
    example().run("flip", &flags).refused(&["out.json: cannot write", "folder"]);
    assert_eq!(outputs.files(), [""; 0]);
}

#[test]
fn a_closed_pipe_fails_a_design_but_not_a_summary() {
    let into_closed_pipe = |verb: &str, flags: &[&str]| {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        Run::of(example().command(verb, flags).stdout(writer))
    };
    into_closed_pipe("flip", &["-o", "-"]).refused(&["<stdout>: cannot write"]);
    assert_eq!(into_closed_pipe("report", &[]).exits(0).stderr, "");
}
