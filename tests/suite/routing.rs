//! Steiner length, congestion, and routing by qrouter.

use std::process::Command;

use crate::example::FAST;
use crate::support::{Corpus, Input, Run, Scratch, hpwl, pair, project, read};

#[test]
fn the_steiner_objective_gives_the_shorter_trees() {
    let Some(corpus) = Corpus::find() else { return };
    let (scratch, input) = (Scratch::new(), corpus.design("ac97"));
    let out = scratch.path("out.def");
    input.run("optimize", &["--effort", "fast", "-o", &out]).exits(0);
    let plain = pair(&input.report("report", &["--against", &out])["steiner_dbu"]);
    let report = input.report("optimize", &["--effort", "fast", "--objective", "steiner"]);
    let steiner = pair(&report["steiner_dbu"]);
    assert!(steiner[0] == plain[0] && steiner[1] < plain[1], "{steiner:?} against {plain:?}");
}

#[test]
fn routing_figures_are_given_when_fillers_are_renewed() {
    let Some(corpus) = Corpus::find() else { return };
    let flags = ["--routing", "discard", "--fillers", "refill", "--objective", "steiner"];
    let report = corpus.design("sn76489").report("optimize", &[&flags[..], &FAST].concat());
    let [before, after] = pair(&report["steiner_dbu"]);
    assert!(after < before && report["fillers"]["added"].as_u64() > Some(0), "{report}");
}

#[test]
fn congestion_relief_lowers_the_peak_and_is_no_longer() {
    let Some(corpus) = Corpus::find() else { return };
    let flags = ["--effort", "fast", "--congestion-driven"];
    let report = corpus.design("aes-ispd26").report("optimize", &flags);
    let [before, after] = pair(&report["peak_demand_dbu"]);
    assert!(after < 0.95 * before && hpwl(&report)[1] <= hpwl(&report)[0], "{report}");
}

#[test]
fn the_default_search_leaves_a_tight_design_less_crowded_than_hpwl_alone() {
    let Some(corpus) = Corpus::find() else { return };
    let (scratch, input) = (Scratch::new(), corpus.design("sin-innovus"));
    let out = scratch.path("out.def");
    let flags = ["--routing", "discard", "--fillers", "refill", "--effort", "fast", "-o", &out];
    let run = |more: &[&str]| {
        let report = input.report("optimize", &[&flags[..], more].concat());
        let routing = &input.with_def(&out).report("report", &[])["routing"]["after"];
        (report, routing["layers"][0]["peak_percent"].as_f64().unwrap(), read(&out))
    };
    let ((report, peak, def), (blind, blind_peak, _)) = (run(&[]), run(&["--objective", "hpwl"]));
    assert!(peak < 0.9 * blind_peak && hpwl(&report)[1] < hpwl(&report)[0], "{peak} {blind_peak}");
    assert_eq!(report["routing"]["after"]["layers"][0]["peak_percent"], peak);
    let input_peak = &report["routing"]["before"]["peak_percent"];
    assert_eq!(&report["near_routing_limit"]["track_use_percent"], input_peak);
    assert!(blind["near_routing_limit"].is_null() && run(&["--objective", "routed"]).2 == def);
    assert!(corpus.design("ac97").report("optimize", &FAST)["near_routing_limit"].is_null());
}

#[test]
fn the_forecast_follows_the_layers_that_may_be_used() {
    let Some(corpus) = Corpus::find() else { return };
    let input = corpus.design("aes");
    let forecast = |flags: &[&str]| input.report("report", flags)["routing"]["after"].clone();
    let all = forecast(&[]);
    assert!(all["verdict"] == "tight" && all["layers"].as_array().unwrap().len() == 9, "{all}");
    let few = forecast(&["--routing-layers", "METAL3", "metal2"]);
    assert!(few["verdict"] == "overfull" && few["layers"][1]["name"] == "metal3", "{few}");
    assert!(few["layers"][2].is_null() && few["worst_places"][0]["percent"].as_f64() > Some(100.0));
    let layers = ["--routing-layers", "metal2", "metal3"];
    let text = input.run("report", &layers).exits(0).stdout;
    assert!(text.contains("may not route") && text.contains("worst places"), "{text}");
    let unknown = ["--routing-layers", "met1", "metal3"];
    input.run("report", &unknown).exits(2).says(&["`met1`", "metal1, metal2"]);
}

#[test]
fn an_objective_may_cost_hpwl_where_that_is_already_short() {
    let Some(corpus) = Corpus::find() else { return };
    let (scratch, input) = (Scratch::new(), corpus.design("aes-ispd26"));
    let (short, out) = (scratch.path("short.def"), scratch.path("out.def"));
    input.run("optimize", &["--objective", "hpwl", "-o", &short]).exits(0);
    let short = input.with_def(&short);
    for (flags, key, share) in [
        (&["--congestion-driven"][..], "peak_demand_dbu", 0.95),
        (&["--objective=steiner", "--max-peak-demand=100.9"], "steiner_dbu", 0.995),
    ] {
        let report = short.report("optimize", &[flags, &["-o", &out]].concat());
        let ([before, after], [shorter, longer]) = (pair(&report[key]), hpwl(&report));
        assert!(after < share * before && shorter < longer && longer < 1.05 * shorter, "{report}");
        short.with_def(&out).run("check", &[]).exits(0);
    }
}

/// The routed length in microns, and the nets that failed.
fn route(input: &Input, def: &str, layers: &str) -> [f64; 2] {
    let mut router = Command::new("python3");
    router.args(["-B", &project("tests/qrouter.py"), "--layers", layers, def]);
    let figures = Run::of(router.args(input.lef_args())).exits(0).json();
    ["length_um", "failed"].map(|key| figures[key].as_f64().unwrap())
}

#[test]
fn qrouter_needs_less_wire_for_the_result_and_fails_no_more_nets() {
    let Some(corpus) = Corpus::find() else { return };
    let (scratch, input) = (Scratch::new(), corpus.design("i2c-qflow"));
    let out = scratch.path("out.def");
    let [length, failed] = route(&input, &input.def, "4");
    assert!(length > input.facts["hpwl_dbu"].as_f64().unwrap() / 100.0);
    for seed in ["1", "2", "3"] {
        let run = input
            .run("optimize", &["--move-clock", "--no-timing", "--seed", seed, "-o", &out])
            .exits(0);
        // This is the slip that the router's script mends.
        run.says(&["the pin vdd of the master FILL lies far outside it"]);
        let after = route(&input, &out, "4");
        assert!(after[0] < 0.95 * length && after[1] <= failed, "seed {seed}: {after:?}");
    }
}

/// These have ports off the tracks, ports not named as their nets, and `SPECIALNETS` before `NETS`.
#[test]
fn qrouter_completes_the_designs_of_other_flows_before_and_after() {
    let Some(corpus) = Corpus::find() else { return };
    let scratch = Scratch::new();
    let out = scratch.path("out.def");
    for (name, layers) in [("adder-innovus", "10"), ("sn76489", "5")] {
        let input = corpus.design(name);
        input
            .run("optimize", &["--routing", "discard", "--fillers", "refill", "-o", &out])
            .exits(0);
        let [before, after] = [&input.def, &out].map(|def| route(&input, def, layers));
        assert_eq!([before[1], after[1]], [0.0; 2], "{name}");
        assert!(after[0] < 0.95 * before[0], "{name}: {after:?} against {before:?}");
    }
}
