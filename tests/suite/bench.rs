//! The benchmarks fail when the referee does.

use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::support::{Corpus, Run, Scratch, project};

/// Measures one small design with an executable whose output then passes through `sed`.
fn objectives(edit: &str) -> Run {
    let scratch = Scratch::new();
    let script = format!(
        r#"#!/bin/sh
        [ "$1" = optimize ] || exec "$ROWFLIP" "$@"
        "$ROWFLIP" "$@" --effort fast || exit
        while [ "$1" != -o ]; do shift; done
        sed -i '{edit}' "$2""#
    );
    let executable = scratch.write("rowflip", script);
    std::fs::set_permissions(&executable, PermissionsExt::from_mode(0o755)).unwrap();
    let mut python = Command::new("python3");
    python.args(["-B", &project("bench/objectives.py"), "steiner", "--design", "adder-innovus"]);
    python.args(["--executable", &executable, "--folder", &scratch.path("work")]);
    Run::of(python.env("ROWFLIP", env!("CARGO_BIN_EXE_rowflip")))
}

#[test]
fn objectives_fails_on_a_result_that_the_referee_rejects() {
    let Some(_) = Corpus::find() else { return };
    assert!(objectives("").exits(0).stdout.contains("| `adder-innovus` |"));
    objectives("/^COMPONENTS/,/^END COMPONENTS/s/PLACED ( /&1/")
        .exits(1)
        .says(&["referee rejects"]);
}
