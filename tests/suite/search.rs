//! How much the search gains, on which designs, and what it says when it falls short.

use serde_json::Value;

use crate::example::{CHANGING_VERBS, FAST, components, example, off_grid, quick};
use crate::support::{Corpus, Input, Scratch, pair};

fn gain(report: &Value) -> f64 {
    report["gain_percent"].as_f64().unwrap()
}

/// Each floor is a tenth below the measured gain. Seeds differ by far less.
#[test]
fn the_gain_stays_above_a_floor() {
    let Some(corpus) = Corpus::find() else { return };
    let floors: [(_, &[_], _); 3] =
        [("gcd", &[], 8.9), ("aes-asap7", &FAST, 8.5), ("picorv32", &FAST, 6.5)];
    for (name, flags, floor) in floors {
        let gain = gain(&corpus.design(name).report("optimize", flags));
        assert!(gain >= floor, "{name} gains {gain}%");
    }
}

#[test]
fn a_very_heavy_net_does_not_cost_the_others_their_gain() {
    let Some(corpus) = Corpus::find() else { return };
    let (design, scratch) = (corpus.design("heavy-weight"), Scratch::new());
    let out = scratch.path("out.def");
    for (strobe, inputs) in [(1000, 20), (16384, 20), (16384, 500)] {
        let weights = scratch.write("weights", format!("in? {inputs}\nstrobe {strobe}\n"));
        let flags = ["--weights", &weights, "--effort", "fast", "-o", &out];
        let report = design.report("optimize", &flags);
        let [before, after] = pair(&report["weighted_hpwl_dbu"]);
        assert!(after < before && gain(&report) > 30.0, "{report}");
        corpus.judge(&design, &out, &[]);
    }
}

#[test]
fn rows_on_offset_grids_share_one_budget() {
    let Some(corpus) = Corpus::find() else { return };
    // Cells times rounds, summed over the grids. The limit is too tight for the analytic step, which
    // only a large grid would take, and after which there are fewer rounds.
    let work = |design: &Input| -> u64 {
        let log = design
            .run(
                "optimize",
                &[
                    "--effort",
                    "fast",
                    "--max-displacement",
                    "1",
                    "1",
                    "--wirelength-only",
                    "--dry-run",
                    "-vv",
                ],
            )
            .exits(0)
            .stderr;
        let grids = log.lines().filter_map(|line| line.strip_prefix("debug: annealing "));
        grids
            .map(|line| {
                line.split(' ').filter_map(|word| word.parse::<u64>().ok()).product::<u64>()
            })
            .sum()
    };
    let offset = corpus.design("offset-rows");
    let aligned = work(&offset.with_def(&corpus.path("chips/offset-rows-aligned.def.gz")));
    assert!(aligned > 0);
    assert_eq!(work(&offset), aligned);
}

/// Rows 4000 units high at `heights`, on sites `step` wide. Each row holds two cells whose nets
/// pull them past each other and to the next row up or down.
fn crossed_rows(scratch: &Scratch, step: usize, heights: &[usize]) -> Input {
    let size = |width: usize| format!("SIZE {} BY 4 ;", width as f64 / 1000.0);
    let lef = format!(
        "UNITS DATABASE MICRONS 1000 ; END UNITS\nSITE core CLASS CORE ; {} END core\n\
         MACRO C CLASS CORE ; SYMMETRY X Y ; SITE core ; {} PIN A END A END C\n",
        size(step),
        size(2000)
    );
    let [mut rows, mut cells, mut pins, mut nets] = [const { String::new() }; 4];
    for (row, y) in heights.iter().enumerate() {
        let (turn, sites, goal) = (["N", "FS"][row % 2], 16_000 / step, heights[row ^ 1] + 2000);
        rows += &format!("ROW r{row} core 0 {y} {turn} DO {sites} BY 1 STEP {step} 0 ;\n");
        for x in [2000, 12_000] {
            let name = format!("{row}_{x}");
            cells += &format!("- c{name} C + PLACED ( {x} {y} ) {turn} ;\n");
            pins += &format!("- p{name} + NET n{name} + FIXED ( {} {goal} ) N ;\n", 15_000 - x);
            nets += &format!("- n{name} ( PIN p{name} ) ( c{name} A ) ;\n");
        }
    }
    let section = |name, text| format!("{name} {} ;\n{text}END {name}\n", 2 * heights.len());
    let sections = section("COMPONENTS", cells) + &section("PINS", pins) + &section("NETS", nets);
    let def = format!("DESIGN d ;\nUNITS DISTANCE MICRONS 1000 ;\n{rows}{sections}END DESIGN\n");
    Input::from_text(scratch, &lef, &def)
}

#[test]
fn no_row_is_skipped_on_a_fine_site_grid_or_beyond_a_wide_gap() {
    let scratch = Scratch::new();
    let abutting: Vec<_> = (0..12).map(|row| 4000 * row).collect();
    let parted: Vec<_> = (0..12).map(|row| 4000 * row + row / 4 * 1_000_000).collect();
    for (step, heights) in [(500, &abutting), (20, &abutting), (1, &abutting), (500, &parted)] {
        let (input, out) = (crossed_rows(&scratch, step, heights), scratch.path("out.def"));
        let report = input.report("optimize", &["--wirelength-only", "--effort=fast", "-o", &out]);
        let (before, after) = (components(&input.def), components(&out));
        let stayed: Vec<_> =
            before.iter().filter(|(name, cell)| after[*name].y == cell.y).collect();
        assert!(stayed.is_empty() && gain(&report) > 99.0, "step {step}: {stayed:?} {report}");
    }
}

#[test]
fn a_limit_on_peak_demand_is_met_or_a_warning_gives_the_figures() {
    let scratch = Scratch::new();
    let out = scratch.path("out.def");
    let run = |percent| {
        let flags = ["--max-peak-demand", percent, "--effort=fast", "-o", &out];
        let warnings = example().report("optimize", &flags)["warnings"].to_string();
        let peaks = pair(&example().report("report", &["--against", &out])["peak_demand_dbu"]);
        (100.0 * peaks[1] / peaks[0], warnings)
    };
    let (share, warnings) = run("98");
    assert!(share <= 98.0 && warnings == "[]", "{share} {warnings}");
    let (share, warnings) = run("20");
    let expected = format!("demand is {share:.2}% of the input's, over the limit of 20.00%");
    assert!(warnings.contains(&expected), "{share} {warnings}");
    example().run("optimize", &["--max-peak-demand", "0.9", "--dry-run"]).refused(&["10 to 1000"]);
}

#[test]
fn a_heavier_displacement_weight_moves_cells_less() {
    let mean = |weight| {
        let report =
            example().report("optimize", &["--displacement-weight", weight, "--effort=fast"]);
        report["displacement_um"]["mean"].as_f64().unwrap()
    };
    assert!(mean("1") < mean("0.012") / 2.0);
}

#[test]
fn a_run_that_keeps_its_input_says_why() {
    let (scratch, kept) = (Scratch::new(), "warning: the input's placement is kept");
    for verb in CHANGING_VERBS {
        let run = example().run(verb, &[quick(verb), &["--hold", "*", "--dry-run"]].concat());
        run.exits(0).says(&[kept, "fixed or held"]);
    }
    let out = scratch.path("out.def");
    assert!(!example().run("flip", &["-o", &out]).exits(0).stderr.contains(kept));
    let flipped = example().with_def(&out);
    flipped.run("flip", &["--dry-run"]).exits(0).says(&[kept, "already optimal"]);
    let still = ["--max-displacement", "0", "0", "--effort=fast", "--dry-run"];
    flipped.run("optimize", &still).exits(0).says(&[kept, "rules and limits"]);
}

#[test]
fn the_summary_counts_the_violations_that_the_result_keeps() {
    let scratch = Scratch::new();
    let (input, out) = (off_grid(&scratch, 3), scratch.path("out.def"));
    for verb in CHANGING_VERBS {
        let flags = [quick(verb), &["-o", &out, "--json", "-"]].concat();
        let run = input.run(verb, &flags).exits(0).says(&["3 off", "kept from the input"]);
        let checked = input.with_def(&out).run("check", &["--json", "-"]).exits(1).json();
        assert_eq!(run.json()["violations_kept"], checked["violation_counts"], "{verb}");
        assert!(!example().run(verb, &flags).exits(0).stderr.contains("violations"));
    }
}
