//! The manual's commands run, its links lead somewhere, and it names every option.

use std::path::Path;
use std::process::Command;

use crate::support::{Run, Scratch, project, read, rowflip};

fn pages() -> Vec<String> {
    let files = std::fs::read_dir(project("docs")).unwrap();
    let paths = files.map(|file| file.unwrap().path().to_str().unwrap().to_owned());
    paths.filter(|path| path.ends_with(".md")).chain([project("README.md")]).collect()
}

/// Runs, in order and in one folder, the page's shell blocks that call `rowflip` on the example.
fn run_blocks(page: &str, must_call: &str) -> usize {
    let (scratch, text) = (Scratch::new(), read(page));
    std::os::unix::fs::symlink(project("examples"), scratch.path("examples")).unwrap();
    let bin = Path::new(env!("CARGO_BIN_EXE_rowflip")).parent().unwrap();
    let path = format!("{}:{}", bin.display(), std::env::var("PATH").unwrap());
    let blocks = text.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let calls = |block: &&str| block.lines().any(|line| line.starts_with("rowflip "));
    let run = |block: &str| {
        let mut shell = Command::new("bash");
        shell.args(["-euxo", "pipefail", "-c", block]).env("PATH", &path);
        Run::of(shell.current_dir(scratch.path(""))).exits(0)
    };
    blocks.filter(calls).filter(|block| block.contains(must_call)).map(run).count()
}

#[test]
fn the_commands_run() {
    let own = project("docs/command-line.md");
    assert!(run_blocks(&own, "") >= 5);
    let others = pages().into_iter().filter(|page| *page != own);
    assert!(others.map(|page| run_blocks(&page, "examples/")).sum::<usize>() >= 1);
}

#[test]
fn every_link_to_a_file_leads_to_one() {
    for page in pages() {
        for rest in read(&page).split("](").skip(1).filter(|rest| !rest.starts_with("http")) {
            let target = rest.split([')', '#']).next().unwrap();
            assert!(Path::new(&page).with_file_name(target).exists(), "{page} links to {target}");
        }
    }
}

#[test]
fn every_option_is_in_the_manual_the_man_page_and_the_completions() {
    let manual: String = pages().iter().map(|page| read(page)).collect();
    let man = rowflip(&["man"]).exits(0).stdout.replace("\\-", "-");
    let completions = rowflip(&["completions", "bash"]).exits(0).stdout;
    let mut missing = Vec::new();
    for verb in
        ["optimize", "flip", "rows", "check", "report", "floorplan", "regress", "install-tcl"]
    {
        let help = rowflip(&[verb, "-h"]).exits(0).stdout;
        let flags: Vec<_> = help.split_whitespace().filter(|word| word.starts_with("--")).collect();
        assert!(flags.len() > 1, "{help}");
        for flag in flags.iter().map(|flag| flag.trim_end_matches(|c: char| !c.is_alphanumeric())) {
            assert!(man.contains(flag) && completions.contains(flag), "{verb} {flag}");
            missing.extend((!manual.contains(flag)).then(|| format!("{verb} {flag}")));
        }
    }
    assert_eq!(missing, [""; 0]);
}
