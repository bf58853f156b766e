//! Every verb on every public design, judged by the referee and the corpus's recorded figures.

use serde_json::Value;

use crate::example::{CHANGING_VERBS, quick};
use crate::support::{Corpus, Input, Scratch, read};

/// Harmless where there is no wiring.
const DISCARD: &[&str] = &["--routing", "discard"];

fn hpwl_after(report: &Value) -> i64 {
    report["hpwl_after_dbu"].as_i64().unwrap()
}

/// Runs a verb and has the referee confirm its legality and its figures. Returns the report.
fn judged(corpus: &Corpus, design: &Input, verb: &str, flags: &[&str], out: &str) -> Value {
    let report = design.report(verb, &[flags, &["-o", out]].concat());
    let refilled: &[&str] = if flags.contains(&"refill") { &["--refilled"] } else { &[] };
    let verdict = corpus.judge(design, out, refilled);
    let context = format!("{verb} on {}", design.name);
    assert_eq!(report["hpwl_before_dbu"], verdict["before"]["hpwl_dbu"], "{context}");
    assert_eq!(report["hpwl_after_dbu"], verdict["after"]["hpwl_dbu"], "{context}");
    if refilled.is_empty() {
        assert_eq!(report["moved"], verdict["moved"], "{context}");
        assert_eq!(report["flipped"], verdict["flipped"], "{context}");
    }
    report
}

#[test]
fn hpwl_and_the_flip_optimum_are_those_recorded() {
    let Some(corpus) = Corpus::find() else { return };
    for design in corpus.designs() {
        let report = design.report("flip", DISCARD);
        assert_eq!(report["hpwl_before_dbu"], design.facts["hpwl_dbu"], "{}", design.name);
        if let Some(optimum) = design.facts["flip_optimum_dbu"].as_i64() {
            assert_eq!(hpwl_after(&report), optimum, "{}", design.name);
            assert_eq!(report["proven_optimal"], true, "{}", design.name);
        }
    }
}

/// `filled` designs have no free site until their fillers are taken out.
fn each_verb_is_legal_and_gains_more_than_the_last(name: &str, filled: bool) {
    let Some(corpus) = Corpus::find() else { return };
    let (design, scratch) = (corpus.design(name), Scratch::new());
    let out = scratch.path("out.def");
    let lengths = CHANGING_VERBS.map(|verb| {
        let refill: &[&str] = if filled && verb != "flip" { &["--fillers", "refill"] } else { &[] };
        let for_length: &[&str] = if verb == "optimize" { &["--objective", "hpwl"] } else { &[] };
        let freed: &[&str] = if verb == "flip" { &[] } else { &["--move-clock", "--no-timing"] };
        let flags = [quick(verb), DISCARD, refill, for_length, freed].concat();
        let report = judged(&corpus, &design, verb, &flags, &out);
        assert_eq!(report["proven_optimal"], true, "{verb}");
        assert_eq!(design.with_def(&out).report("flip", &[])["flipped"], 0, "after {verb}");
        hpwl_after(&report)
    });
    assert!(lengths.is_sorted_by(|a, b| a > b), "{lengths:?}");
}

macro_rules! designs {
    ($($(#[$attribute:meta])* $test:ident: $filled:expr,)*) => {$(
        #[test]
        $(#[$attribute])*
        fn $test() {
            let name = stringify!($test).replace('_', "-");
            each_verb_is_legal_and_gains_more_than_the_last(&name, $filled);
        }
    )*};
}

designs! {
    gcd: false,
    gcd_no_gaps: false,
    sine_ihp: false,
    ac97: false,
    gcd_sky130: true,
    sn76489: true,
    sin_innovus: true,
    adder_innovus: true,
    i2c_qflow: true,
    #[ignore = "the referee is slow here; scripts/test.sh runs it"] aes: false,
    #[ignore = "the referee is slow here; scripts/test.sh runs it"] aes_asap7: false,
    #[ignore = "the referee is slow here; scripts/test.sh runs it"] aes_ispd26: false,
    #[ignore = "the referee is slow here; scripts/test.sh runs it"] picorv32: false,
    #[ignore = "the referee is slow here; scripts/test.sh runs it"] nvdla_m: false,
    #[ignore = "the referee is slow here; scripts/test.sh runs it"] ariane136: false,
}

#[test]
#[ignore = "the referee is slow here; scripts/test.sh runs it"]
fn a_global_placement_may_be_flipped_but_moves_only_if_legalised() {
    let Some(corpus) = Corpus::find() else { return };
    let (design, scratch) = (corpus.design("ibex-global"), Scratch::new());
    let out = scratch.path("out.def");
    design.run("rows", &["-o", &out]).refused(&["ibex-global.def.gz:", "5%", "--legalize"]);
    assert_eq!(judged(&corpus, &design, "flip", &[], &out)["moved"], 0);
    judged(&corpus, &design, "optimize", &["--legalize", "--effort", "fast"], &out);
    design.with_def(&out).run("check", &[]).exits(0);
}

#[test]
fn held_fillers_stay_and_are_mentioned() {
    let Some(corpus) = Corpus::find() else { return };
    let (design, scratch) = (corpus.design("adder-innovus"), Scratch::new());
    let out = scratch.path("out.def");
    let report = judged(&corpus, &design, "optimize", &[DISCARD, quick("optimize")].concat(), &out);
    assert!(report["warnings"].to_string().contains("--fillers refill"), "{report}");
    let fillers = |path: &str| -> Vec<String> {
        read(path).lines().filter(|line| line.contains(" FILLCELL")).map(Into::into).collect()
    };
    assert!(!fillers(&out).is_empty());
    assert_eq!(fillers(&out), fillers(&design.def));
}

#[test]
fn legal_rule_cases_stay_legal_under_every_verb() {
    let Some(corpus) = Corpus::find() else { return };
    let scratch = Scratch::new();
    let out = scratch.path("out.def");
    for case in corpus.rule_cases().iter().filter(|case| case.facts["legal"] == true) {
        for verb in CHANGING_VERBS {
            let report = case.report(verb, &[quick(verb), &["-o", &out]].concat());
            assert!(hpwl_after(&report) <= report["hpwl_before_dbu"].as_i64().unwrap());
            case.with_def(&out).run("check", &[]).exits(0);
            if report["moved"] != 0 || report["flipped"] != 0 {
                corpus.judge(case, &out, &[]);
            } else {
                assert_eq!(read(&out), read(&case.def), "{verb} on {}", case.name);
            }
        }
    }
}

#[test]
fn the_output_is_the_same_for_any_number_of_threads() {
    let Some(corpus) = Corpus::find() else { return };
    let design = corpus.design("aes-ispd26");
    for verb in CHANGING_VERBS {
        let outputs = ["1", "2", "8"].map(|threads| {
            design
                .run(verb, &[quick(verb), &["--threads", threads, "-o", "-"]].concat())
                .exits(0)
                .stdout
        });
        assert!(outputs[0].contains("END DESIGN"));
        assert!(outputs[0] == outputs[1] && outputs[0] == outputs[2], "{verb}");
    }
}

#[test]
fn another_tools_result_is_compared_as_the_referee_does() {
    let Some(corpus) = Corpus::find() else { return };
    let design = corpus.design("gcd");
    let other = corpus.path(design.facts["openroad_result"].as_str().unwrap());
    let report = design.report("report", &["--against", &other]);
    let verdict = corpus.judge(&design, &other, &[]);
    assert_eq!(report["hpwl_after_dbu"], verdict["after"]["hpwl_dbu"]);
    assert_eq!((&report["moved"], &report["flipped"]), (&verdict["moved"], &verdict["flipped"]));
    let close = |ours: &Value, scale: f64, theirs: &Value| {
        let (ours, theirs) = (ours.as_f64().unwrap() / scale, theirs.as_f64().unwrap());
        assert!((ours - theirs).abs() <= 0.001 + theirs * 0.001, "{ours} against {theirs}");
    };
    close(&report["displacement_um"]["mean"], 1.0, &verdict["mean_move_um"]);
    for side in ["before", "after"] {
        close(&report["spanning_tree_dbu"][side], 2000.0, &verdict[side]["spanning_tree_um"]);
        close(&report["peak_demand_dbu"][side], 2000.0, &verdict[side]["peak_demand_um"]);
    }
}

#[test]
fn utilisation_is_that_recorded() {
    let Some(corpus) = Corpus::find() else { return };
    for name in ["gcd", "sine-ihp", "ac97", "sin-innovus", "gcd-sky130", "i2c-qflow"] {
        let design = corpus.design(name);
        let ours = design.report("report", &[])["utilization_percent"].as_f64().unwrap();
        assert_eq!(design.facts["utilisation_percent"], ours.round() as i64, "{name}: {ours}");
    }
}

/// The floors are nine tenths of the README's gains. Seeds differ by far less.
#[test]
fn the_gain_stays_above_its_floor() {
    let Some(corpus) = Corpus::find() else { return };
    for (name, floor) in [("gcd", 8.7), ("sine-ihp", 25.0), ("aes-ispd26", 10.3)] {
        let report = corpus.design(name).report("optimize", DISCARD);
        let gain = report["gain_percent"].as_f64().unwrap();
        assert!(gain > floor, "{name} gains {gain}%");
    }
}
