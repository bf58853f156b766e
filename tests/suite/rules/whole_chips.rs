//! What whole chips have and blocks of logic lack: the corpus's cases, and some made here.

use serde_json::Value;

use super::chip::{CORE, Chip};
use crate::example::{components, quick};
use crate::support::{Corpus, Input, Scratch, read};

/// Runs a case as its entry says; the referee and `check` must pass the result, which is `out`.
fn solved(corpus: &Corpus, case: &Input, out: &str) -> Value {
    let verb = case.facts["verb"].as_str().unwrap();
    let options = case.facts["options"].as_array().unwrap().iter();
    let options: Vec<_> = options.map(|word| word.as_str().unwrap()).collect();
    let report = case.report(verb, &[&options, quick(verb), &["-o", out]].concat());
    let flags = [("refill", "--refilled"), ("--assume-symmetry", "--assume-symmetry")];
    let flags = flags.iter().filter(|(ours, _)| options.contains(ours)).map(|flag| flag.1);
    corpus.judge(case, out, &flags.collect::<Vec<_>>());
    case.with_def(out).run("check", &[]).exits(0);
    report
}

#[test]
fn legal_chips_pass_the_check_and_gain() {
    let Some(corpus) = Corpus::find() else { return };
    let scratch = Scratch::new();
    for name in [
        "l-shaped-macro",
        "l-shaped-macro-rotated",
        "polygon-die",
        "partial-blockage",
        "decap-block",
        "decap-block-refill",
        "eco-unplaced-pad",
        "corner-endcap",
        "untyped-region",
        "pad-ring",
        "fence-seam",
        "guide-region",
    ] {
        let case = corpus.design(name);
        case.run("check", &[]).exits(0);
        let report = solved(&corpus, &case, &scratch.path("out.def"));
        assert!(report["gain_percent"].as_f64().unwrap() > 1.0, "{name}: {report}");
    }
}

#[test]
fn illegal_chips_are_legalised_nearby() {
    let Some(corpus) = Corpus::find() else { return };
    let scratch = Scratch::new();
    let solve = |name| solved(&corpus, &corpus.design(name), &scratch.path("out.def"));
    for name in ["eco-unplaced", "pile", "fence-seam-tall", "no-symmetry-assumed"] {
        solve(name);
    }
    // A row is 1.4 um high in the first two, and 2.72 in the others.
    for (name, figure, limit) in [
        ("soft-blockage", "max_y", 4.0 * 1.4),
        ("soft-blockage-far", "max_y", 4.0 * 1.4),
        ("dense-97", "mean", 5.0 * 2.72),
        ("dense-99", "mean", 5.0 * 2.72),
    ] {
        let moved = solve(name)["displacement_um"][figure].as_f64().unwrap();
        assert!(moved <= limit, "{name}: {moved}");
    }
}

#[test]
fn what_cannot_be_done_is_named() {
    let Some(corpus) = Corpus::find() else { return };
    let run = |name, verb, flags: &[&str]| corpus.design(name).run(verb, flags);
    let rules =
        |name| run(name, "check", &["--json", "-"]).exits(1).json()["violation_counts"].take();
    assert_eq!(rules("polygon-die-outside")["outside_die"], 1);
    assert_eq!(rules("corner-endcap-gap")["one_site_gap"], 2);
    run("corner-endcap-gap", "check", &["--one-site-gaps", "allow"]).exits(0);
    run("no-symmetry", "flip", &["--dry-run"]).exits(0).says(&["SYMMETRY"]);
    run("no-symmetry-legalize", "legalize", &["--dry-run"]).refused(&["SYMMETRY"]);
    run("halo-on-movable", "rows", &["--dry-run"]).exits(0).says(&["HALO"]);
}

#[test]
fn decaps_stay_where_they_are() {
    let Some(corpus) = Corpus::find() else { return };
    let (case, scratch) = (corpus.design("decap-block"), Scratch::new());
    solved(&corpus, &case, &scratch.path("out.def"));
    let decaps = |path: &str| -> Vec<String> {
        read(path).lines().filter(|line| line.contains("__decap")).map(Into::into).collect()
    };
    assert!(!decaps(&case.def).is_empty());
    assert_eq!(decaps(&case.def), decaps(&scratch.path("out.def")));
}

#[test]
fn the_flows_states_end_shorter_and_nearer_than_with_openroads_legaliser() {
    let Some(corpus) = Corpus::find() else { return };
    let scratch = Scratch::new();
    let out = scratch.path("out.def");
    let mut states = corpus.list("flow.json");
    states.retain(|state| state.facts["openroad_legalised"].is_object());
    assert!(!states.is_empty());
    for state in states {
        let moves = state.report("legalize", &["-o", &out])["displacement_um"].take();
        let verdict = corpus.judge(&state, &out, &[]);
        for (ours, key) in [
            (&verdict["after"]["hpwl_dbu"], "hpwl_dbu"),
            (&verdict["mean_move_um"], "mean_move_um"),
            (&moves["max"], "max_move_um"),
        ] {
            let [ours, theirs] =
                [ours, &state.facts["openroad_legalised"][key]].map(|n| n.as_f64().unwrap());
            assert!(ours <= theirs, "{}: {key} is {ours}, against {theirs}", state.name);
        }
    }
}

#[test]
fn a_construct_that_is_not_obeyed_is_named() {
    let mut chip = Chip::with_gaps(1, 10);
    chip.cell("a", "INV", 0, 0);
    let scratch = Scratch::new();
    let input = chip.write(&scratch);
    let (lef, def) = (read(&input.lefs[0]), read(&input.def));
    let blockage = "BLOCKAGES 1 ; - PLACEMENT + ODD RECT ( 90 0 ) ( 100 80 ) ; END BLOCKAGES";
    for (old, new, word) in [
        ("MACRO INV", "MACRO INV FIXEDMASK ;", "FIXEDMASK"),
        ("MACRO INV", "MACRO INV PROPERTY LEF58_ALIGNMENT \"ODD ;\" ;", "LEF58_ALIGNMENT"),
        ("a INV", "a INV + MASKSHIFT 10", "MASKSHIFT"),
        ("5.8 ;\nDESIGN", "6.0 ;\nDESIGN", "newer than DEF 5.8"),
        ("5.8 ;\nUNITS", "6.0 ;\nUNITS", "newer than LEF 5.8"),
        ("END DESIGN", &format!("{blockage}\nEND DESIGN"), "ODD"),
    ] {
        let changed = Input::from_text(&scratch, &lef.replace(old, new), &def.replace(old, new));
        changed.run("rows", &["--dry-run"]).exits(0).says(&[word]);
    }
}

#[test]
fn a_new_filler_matches_its_neighbours_implant() {
    let mut chip = Chip::new(1, 12, [0, 0]);
    for layer in ["low", "high"] {
        let implant = format!("OBS LAYER {layer} ; RECT 0 0 0.1 0.8 ; END");
        chip.master(&format!("INV_{layer}"), 3, 1, &format!("{CORE} {implant}"));
        let spacer = CORE.replace("CORE", "CORE SPACER");
        chip.master(&format!("FILL_{layer}"), 1, 1, &format!("{spacer} {implant}"));
    }
    for (name, layer, first, goal) in [("a", "low", 3, 0), ("b", "high", 9, 6)] {
        chip.cell(name, &format!("INV_{layer}"), first, 0);
        chip.pull(name, "A", goal, 0);
        chip.pull(name, "Z", goal + 3, 0);
    }
    for site in [0, 1, 2, 6, 7, 8] {
        chip.cell(&format!("f{site}"), ["FILL_low", "FILL_high"][site as usize % 2], site, 0);
    }
    let scratch = Scratch::new();
    let (input, out) = (chip.write(&scratch), scratch.path("out.def"));
    let layers =
        "LAYER low TYPE IMPLANT ; END low\nLAYER high TYPE IMPLANT ; END high\nSITE core CLASS";
    scratch.write("in.lef", read(&input.lefs[0]).replace("SITE core CLASS", layers));
    input.run("rows", &["--fillers", "refill", "-o", &out]).exits(0);
    let mut row: Vec<_> =
        components(&out).into_values().map(|cell| (cell.x, cell.master)).collect();
    row.sort();
    let masters: Vec<_> = row.into_iter().map(|(_, master)| master).collect();
    let half = |layer| ["INV", "FILL", "FILL", "FILL"].map(|kind| format!("{kind}_{layer}"));
    assert_eq!(masters, [half("low"), half("high")].concat());
}
