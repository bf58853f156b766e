//! Benchmarks with one absurd number go through every optimiser: each run ends well or is refused.

use crate::papers::small_placement;
use crate::support::{Scratch, read, rowflip};

const ABSURD: [&str; 7] = ["0", "1e-9", "0.3", "-1", "7", "1e7", "1e18"];
const JOBS: [&[&str]; 4] = [
    &["legalize"],
    &["rows", "--legalize"],
    &["flip"],
    &["optimize", "--legalize", "--effort", "fast"],
];
const YAL: &str = "MODULE inv ; TYPE STANDARD ; WIDTH 20 ; HEIGHT 10 ;
    IOLIST ; a I TOP 5 3 METAL2 ; q O TOP 15 3 METAL2 ; ENDIOLIST ; ENDMODULE ;
    MODULE buf ; TYPE STANDARD ; DIMENSIONS 29 -1 29 9 -1 9 -1 -1 ;
    IOLIST ; a I 2 -1 3 METAL2 ; q O 24 9 3 METAL2 ; ENDIOLIST ; ENDMODULE ;
    MODULE top ; TYPE PARENT ; IOLIST ; in I LEFT ; out O RIGHT ; ENDIOLIST ;
    NETWORK ; a inv in x ; b buf x y ; c inv y out ; ENDNETWORK ; ENDMODULE ;\n";

/// Puts each absurd number in the place of each number of `file`, and runs the jobs in turn.
fn survives(scratch: &Scratch, file: &str, input: &[&str], jobs: &[&[&str]]) -> usize {
    let (text, mut passed) = (read(&scratch.path(file)), 0);
    let words: Vec<_> = text.split_inclusive([' ', '\n']).collect();
    let numbers = (0..words.len()).filter(|&at| words[at].trim().parse::<f64>().is_ok());
    let changes = numbers.flat_map(|at| ABSURD.map(|number| (at, number)));
    for ((at, number), job) in changes.zip(jobs.iter().cycle()) {
        let mut changed = words.clone();
        let word = words[at].replace(words[at].trim(), number);
        changed[at] = &word;
        scratch.write(file, changed.concat());
        let run = rowflip(&[job, input, &["--dry-run"]].concat());
        assert!([0, 2].contains(&run.status), "{job:?} on\n{}\n{}", changed.concat(), run.stderr);
        passed += usize::from(run.status == 0);
    }
    scratch.write(file, &text);
    passed
}

#[test]
fn bookshelf() {
    let scratch = Scratch::new();
    let aux = small_placement(&scratch);
    for file in ["t.scl", "t.nodes", "t.pl", "t.nets", "t.wts"] {
        assert!(survives(&scratch, file, &["--aux", &aux], &JOBS) > 0, "{file}");
    }
}

#[test]
fn sites_too_small_to_measure_are_refused() {
    let scratch = Scratch::new();
    let (aux, rows) = (small_placement(&scratch), read(&scratch.path("t.scl")));
    for (old, new) in [("Sitespacing : 1", "Sitespacing : 1e-9"), ("Height : 10", "Height : 1e-9")]
    {
        scratch.write("t.scl", rows.replace(old, new));
        rowflip(&["rows", "--legalize", "--dry-run", "--aux", &aux])
            .refused(&["sites are smaller"]);
    }
}

#[test]
fn yal() {
    let scratch = Scratch::new();
    let path = scratch.write("t.yal", YAL);
    let jobs = [JOBS[0], JOBS[1], JOBS[3]];
    assert!(
        survives(&scratch, "t.yal", &["--yal", &path, "--rows", "2", "--row-slack", "60"], &jobs)
            > 0
    );
}
