//! Seeded mutations of the sample: each is refused with a place, or read and written back truly.
//!
//! `ROWFLIP_FUZZ_CASES` sets a longer run.

use fastrand::Rng;
use rayon::prelude::*;

use super::LefDef;
use super::{DEF, LEF, parse};
use crate::design::{Cell, Pose, Status};
use crate::error::ErrorKind;

const ODD_WORDS: [&str; 16] = [
    ";",
    "+",
    "-",
    "(",
    ")",
    "*",
    "\"",
    "#",
    "\\",
    "0",
    "-1",
    "2147483647",
    "-2147483648",
    "2147483.647",
    "1e-9",
    "\u{e9}",
];

fn mutated(text: &str, rng: &mut Rng) -> Vec<u8> {
    let mut words: Vec<_> = text.split_inclusive([' ', '\n']).map(str::to_owned).collect();
    for _ in 0..rng.usize(1..4) {
        let (at, other) = (rng.usize(..words.len()), rng.usize(..words.len()));
        match rng.u8(..7) {
            0 => words[at].clear(),
            1 => words.swap(at, other),
            2 => words[at] = words[other].clone(),
            3 => words[at] = format!("{} ", ODD_WORDS[other % ODD_WORDS.len()]),
            4 => words[at].insert_str(0, ODD_WORDS[other % ODD_WORDS.len()]),
            5 => words[at..].iter_mut().take(rng.usize(..30)).for_each(String::clear),
            _ => words[at] = words[other..].iter().take(rng.usize(..30)).cloned().collect(),
        }
    }
    let mut bytes = words.concat().into_bytes();
    if rng.u8(..4) == 0 {
        let at = rng.usize(..bytes.len());
        bytes[at] = rng.u8(1..);
    }
    bytes
}

/// Moves every placed cell, renews the fillers, drops the wiring, and reads that again.
fn assert_round_trip(lef: &[u8], mut read: LefDef) {
    let design = &mut read.design;
    for id in design.cells.ids() {
        let cell = design.cells[id];
        if cell.status == Status::Placed {
            read.placement[id] = Pose { x: id.0.into(), ..read.placement[id].flipped() };
            if design.master(id).name.starts_with("FILL")
                && id.0 % 2 == 0
                && design.netlist.all_pins().iter().all(|pin| pin.cell != id)
            {
                design.cells[id].status = Status::Removed;
                design.cells.push(Cell { region: None, ..cell });
                design.cell_names.push(&format!("renewed{}", id.0));
                read.placement.push(read.placement[id]);
            }
        }
    }
    let read = read.without_wiring();
    let again = parse(lef, read.bytes()).unwrap();
    let cells = |of: &LefDef| -> Vec<_> {
        let present = of.design.cells.entries().filter(|(_, c)| c.status != Status::Removed);
        present
            .map(|(id, c)| (of.design.cell_names[id].to_owned(), c.master, of.placement[id]))
            .collect()
    };
    assert_eq!(cells(&again), cells(&read));
    let hpwl = |of: &LefDef| crate::check::measure::hpwl(&of.design, &of.placement);
    assert_eq!(hpwl(&again), hpwl(&read));
    assert_eq!(again.design.straps, read.design.straps);
    assert!(again.design.netlist.nets.iter().all(|net| !net.is_wired));
}

/// The lines of `mutated` that `text` lacks.
fn change(text: &str, mutated: &[u8]) -> String {
    let mutated = String::from_utf8_lossy(mutated);
    mutated.split_inclusive('\n').filter(|line| !text.contains(line)).collect()
}

/// Tells whether the case `seed` could be read.
fn try_case(seed: u64) -> bool {
    let rng = &mut Rng::with_seed(seed);
    let (lef, def) = if rng.u8(..3) == 0 {
        (mutated(LEF, rng), DEF.into())
    } else {
        (LEF.into(), mutated(DEF, rng))
    };
    let outcome = std::panic::catch_unwind(|| match parse(&lef, &def) {
        Ok(read) => {
            assert_eq!(read.bytes(), def);
            assert_round_trip(&lef, read);
            true
        }
        Err(error) => {
            assert_eq!(error.kind(), ErrorKind::Input);
            assert!(error.to_string().starts_with("in.") && error.to_string().len() < 1000);
            false
        }
    });
    outcome.unwrap_or_else(|_| panic!("seed {seed}: {}{}", change(LEF, &lef), change(DEF, &def)))
}

#[test]
fn mutated_files_are_refused_or_written_back_truly() {
    let cases = std::env::var("ROWFLIP_FUZZ_CASES").map_or(4000, |cases| cases.parse().unwrap());
    let read = (0..cases).into_par_iter().filter(|&seed| try_case(seed)).count() as u64;
    assert!((cases / 10..cases * 9 / 10).contains(&read), "{read} of {cases} could be read");
}
