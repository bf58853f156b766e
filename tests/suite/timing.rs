//! Net weights, clock trees, and timing by OpenSTA.

use serde_json::Value;

use crate::example::{CHANGING_VERBS, FAST, components, edited, example, run_pairs};
use crate::support::{Corpus, Input, Run, Scratch, hpwl, pair, read};

/// A library for the example's cells. Each arc takes 10 ps, and 10 ps more for each femtofarad;
/// so does its slew.
pub fn liberty() -> String {
    liberty_with_lag(0.0)
}

/// The same, but that a gate's pin B takes `nanoseconds` longer.
pub fn liberty_with_lag(nanoseconds: f64) -> String {
    let arc = |from: &str, kind: &str| {
        let least = if from == "B" { 0.01 + nanoseconds } else { 0.01 };
        let delay = format!("(load) {{ values (\"{least:.2}, {:.2}\"); }}", least + 1.0);
        format!(
            "timing () {{ related_pin : \"{from}\"; {kind}; cell_rise {delay} cell_fall {delay}
             rise_transition {delay} fall_transition {delay} }}\n"
        )
    };
    let input = |pin: char| format!("pin ({pin}) {{ direction : input; capacitance : 0.1; }}\n");
    let gate = |(name, pins, function): (&str, &str, &str)| {
        let inputs: String = pins.chars().map(input).collect();
        let arcs = pins.chars().map(|pin| arc(&pin.to_string(), "timing_sense : non_unate"));
        let arcs: String = arcs.collect();
        let output = format!("direction : output; function : \"{function}\"; {arcs}");
        format!("cell ({name}) {{ {inputs} pin (Y) {{ {output} }} }}\n")
    };
    let gates = [
        ("INV", "A", "!A"),
        ("BUF", "A", "A"),
        ("AND2", "AB", "A B"),
        ("NAND2", "AB", "!(A B)"),
        ("XOR2", "AB", "A ^ B"),
        ("AOI22", "ABCD", "!(A B + C D)"),
    ];
    let gates = gates.map(gate).concat();
    let through = arc("A[1]", "timing_sense : positive_unate");
    let (launch, zero) = (arc("CK", "timing_type : rising_edge"), r#"(scalar) { values ("0"); }"#);
    format!(
        r#"library (cells) {{
        delay_model : table_lookup; time_unit : "1ns"; capacitive_load_unit (1, ff);
        pulling_resistance_unit : "1kohm";
        input_threshold_pct_rise : 50; input_threshold_pct_fall : 50;
        output_threshold_pct_rise : 50; output_threshold_pct_fall : 50;
        slew_lower_threshold_pct_rise : 20; slew_lower_threshold_pct_fall : 20;
        slew_upper_threshold_pct_rise : 80; slew_upper_threshold_pct_fall : 80;
        lu_table_template (load) {{ variable_1 : total_output_net_capacitance; index_1 ("0, 100"); }}
        type (two) {{ base_type : array; data_type : bit; bit_width : 2; bit_from : 1; bit_to : 0; }}
        {gates}
        cell (WIDE) {{
            bus (A) {{ bus_type : two; direction : input; capacitance : 0.1; }}
            pin (Y) {{ direction : output; {through} }}
        }}
        cell (DFF) {{
            ff (IQ, IQN) {{ clocked_on : "CK"; next_state : "D"; }}
            pin (CK) {{ direction : input; clock : true; capacitance : 0.1; }}
            pin (D) {{ direction : input; capacitance : 0.1; timing () {{ related_pin : "CK";
                timing_type : setup_rising; rise_constraint {zero} fall_constraint {zero} }}
                timing () {{ related_pin : "CK";
                timing_type : hold_rising; rise_constraint {zero} fall_constraint {zero} }} }}
            pin (Q) {{ direction : output; function : "IQ"; {launch} }}
        }} }}"#
    )
}

const WIRE: [&str; 3] = ["--wire-rc", "2", "0.15"];

/// Runs a verb with the example's library and the constraints `sdc`.
pub fn timed(input: &Input, verb: &str, sdc: &str, flags: &[&str]) -> Run {
    timed_by(&liberty(), input, verb, sdc, flags)
}

pub fn timed_by(liberty: &str, input: &Input, verb: &str, sdc: &str, flags: &[&str]) -> Run {
    let scratch = Scratch::new();
    let (library, sdc) = (scratch.write("a b.lib", liberty), scratch.write("a b.sdc", sdc));
    let files = ["--liberty", &library, "--sdc", &sdc, "--json", "-"];
    let wire = if flags.contains(&WIRE[0]) { &[][..] } else { &WIRE };
    input.run(verb, &[&files[..], wire, flags].concat())
}

#[test]
fn a_heavy_net_ends_shorter_in_every_verb() {
    let scratch = Scratch::new();
    let weights = scratch.write("weights", "# heavy\n* 3\n* 1\na_buf?_o 50\n");
    let measure = |def: &str| {
        let report = example().with_def(def).report("report", &["--weights", &weights]);
        (pair(&report["weighted_hpwl_dbu"])[0] - hpwl(&report)[0]) / 49.0
    };
    let (plain, weighted) = (scratch.path("plain.def"), scratch.path("weighted.def"));
    for verb in CHANGING_VERBS {
        example().run(verb, &["-o", &plain]).exits(0);
        let report = example().report(verb, &["--weights", &weights, "-o", &weighted]);
        let [before, after] = pair(&report["weighted_hpwl_dbu"]);
        assert!(after < before && report["proven_optimal"] == true, "{verb}");
        assert!(measure(&weighted) < measure(&plain), "{verb}");
    }
}

#[test]
fn a_weights_file_means_what_the_def_means() {
    let scratch = Scratch::new();
    let (in_def, _) = edited(&scratch, "( a_reg\\[0\\] D ) ;", "( a_reg\\[0\\] D ) + WEIGHT 7 ;");
    let file = scratch.write("weights", "a\\[0\\] 7\nghost 2\nspook* 2\n");
    let run = example().run("report", &["--weights", &file, "--json", "-"]).exits(0);
    let weighted = &in_def.report("report", &[])["weighted_hpwl_dbu"];
    assert!(weighted.is_object() && run.json()["weighted_hpwl_dbu"] == *weighted);
    run.says(&["2 names of no signal net: ghost, spook*"]);
}

#[test]
fn bad_weights_and_slacks_are_refused_at_their_line() {
    let scratch = Scratch::new();
    let refuses = |flag, text, words: &[&str]| {
        example().run("optimize", &["--dry-run", flag, &scratch.write("file", text)]).refused(words)
    };
    refuses("--weights", "clk 1\nclk -1\n", &["file:2:", "out of range"]);
    refuses("--weights", "\nclk inf\n", &["file:2:", "out of range"]);
    refuses("--weights", "clk\n", &["file:1:", "does not end in a weight"]);
    refuses("--slacks", "clk 1\n0.2 a_q0\n", &["file:2:", "does not end in a slack"]);
    refuses("--slacks", "ghost 1\n", &["file:", "no net of the design"]);
    let file = scratch.path("file");
    example().run("optimize", &["--slacks", &file, "--json", &file]).refused(&["overwrite"]);
    example()
        .run("optimize", &["--timing-driven", "--dry-run"])
        .refused(&["--liberty", "--slacks"]);
}

#[test]
fn slacks_from_a_file_shorten_the_critical_nets() {
    let scratch = Scratch::new();
    let def = read(&example().def);
    let nets = def[def.find("\nNETS").unwrap()..].lines().filter_map(|l| l.strip_prefix("  - "));
    let names: Vec<_> = nets.map(|rest| rest.split(' ').next().unwrap()).collect();
    let table = |critical, other| -> String {
        let value = |name: &str| if name.starts_with("b_buf") { critical } else { other };
        names.iter().map(|name| format!("{name} {}\n", value(name))).collect()
    };
    let (slacks, only) =
        (scratch.write("slacks", table(-1, 1)), scratch.write("only", table(99, 0)));
    let critical_length = |flags: &[&str]| {
        let out = scratch.path("out.def");
        let [before, after] = hpwl(&example().report("optimize", &[flags, &["-o", &out]].concat()));
        assert!(after < before);
        pair(&example().with_def(&out).report("report", &["--weights", &only])["weighted_hpwl_dbu"])
            [0]
    };
    assert!(critical_length(&["--slacks", &slacks]) < critical_length(&[]));
}

#[test]
fn a_built_clock_tree_stays_unless_it_is_freed() {
    let scratch = Scratch::new();
    let slacks = scratch.write("slacks", "a_q1 0\n");
    let held = |input: &Input, flags: &[&str]| {
        input.report("optimize", &[flags, &FAST].concat())["held"].clone()
    };
    assert_eq!(held(&example(), &["--hold-clock"]), 32);
    assert_eq!(held(&example(), &["--hold-clock-if-buffered"]), 0);
    assert_eq!(held(&example(), &["--slacks", &slacks]), 0);
    assert_eq!(example().report("optimize", &FAST)["warnings"], Value::Array(Vec::new()));

    let (buffered, _) = edited(&scratch, "( a_buf0 Y )", "( a_reg\\[7\\] CK ) ( a_buf0 Y )");
    let held = [
        &[][..],
        &["--no-timing"],
        &["--hold-clock-if-buffered", "--move-clock"],
        &["--slacks", &slacks],
    ];
    let runs = held.into_iter().map(|flags| ("optimize", flags, true));
    for (verb, flags, stays) in runs.chain([
        ("rows", &[][..], true),
        ("optimize", &["--move-clock"], false),
        ("rows", &["--move-clock", "--no-timing"], false),
    ]) {
        let pairs = run_pairs(&buffered, verb, flags);
        let (tree, rest): (Vec<_>, Vec<_>) =
            pairs.iter().partition(|(name, cell, _)| cell.master == "DFF" || name == "a_buf0");
        assert_eq!(
            tree.iter().all(|(_, before, after)| before == after),
            stays,
            "{verb} {flags:?}"
        );
        assert!(rest.iter().any(|(_, before, after)| before != after), "{verb} {flags:?}");
    }

    // Timing holds the tree only once it is legal.
    let def = read(&buffered.def);
    let buffer = def.lines().find(|line| line.contains("- a_buf0 ")).unwrap();
    let shifted = def.replacen(buffer, &buffer.replacen("0 )", "1 )", 1), 1);
    let (illegal, out) = (buffered.with_def(&scratch.write("off.def", shifted)), scratch.path("o"));
    illegal.run("check", &[]).exits(1);
    illegal.report(
        "optimize",
        &[&["--legalize", "--slacks", &slacks, "-o", &out], &FAST[..]].concat(),
    );
    illegal.with_def(&out).run("check", &[]).exits(0);
}

#[test]
fn the_slack_of_one_buffer_is_the_one_that_its_wire_gives() {
    let scratch = Scratch::new();
    // The buffer's output is at (0.5, 0.8), so its tree to the two ports is 100 + 20 microns.
    let def = r"DESIGN one ; UNITS DISTANCE MICRONS 1000 ; DIEAREA ( 0 0 ) ( 200000 200000 ) ;
        ROW r core 0 0 N DO 10 BY 1 STEP 200 0 ;
        COMPONENTS 1 ; - 1u/b\[0\].x$ WIDE + PLACED ( 0 0 ) N ; END COMPONENTS
        PINS 3 ;
        - i\[2\] + NET in/x + DIRECTION INPUT + LAYER metal2 ( 0 0 ) ( 0 0 ) + FIXED ( 0 0 ) N ;
        - o + NET out + DIRECTION OUTPUT + LAYER metal2 ( 0 0 ) ( 0 0 ) + FIXED ( 100500 800 ) N ;
        - q + NET out + DIRECTION OUTPUT + LAYER metal2 ( 0 0 ) ( 0 0 ) + FIXED ( 50500 20800 ) N ;
        END PINS
        NETS 2 ; - in/x ( PIN i\[2\] ) ( 1u/b\[0\].x$ A[1] ) ; - out ( 1u/b\[0\].x$ Y ) ; END NETS
        END DESIGN";
    let lef = read(&example().lefs[0]).replace(" BUF\n", " WIDE\n").replace(" A\n", " A[1]\n");
    let input = Input::from_text(&scratch, &lef, def);
    let sdc = "create_clock -name c -period 0.1\nset_input_delay 0 -clock c [get_ports {i[2]}]
        set_output_delay 0 -clock c [all_outputs]\n";
    let report = timed(&input, "report", sdc, &["--wire-rc", "0", "0.25"]).exits(0).json();
    let (timing, slack) = (&report["timing"], 0.1 - (0.01 + 0.01 * 120.0 * 0.25));
    assert!((pair(&timing["worst_slack_ns"])[0] - slack).abs() < 1e-3, "{timing}");
    assert!((pair(&timing["total_negative_slack_ns"])[0] - 2.0 * slack).abs() < 2e-3, "{timing}");
    assert_eq!((&timing["endpoints"], &report["warnings"][0]), (&2.into(), &Value::Null));
}

#[test]
fn no_name_and_no_folder_changes_the_slack() {
    let scratch = Scratch::new();
    let (library, temporary) = (scratch.write("cells.lib", liberty()), scratch.path("a folder"));
    std::fs::create_dir(&temporary).unwrap();
    let slack = |[port, first, second, net]: [&str; 4], mark: &str| {
        let def = format!(
            "DESIGN two ; UNITS DISTANCE MICRONS 1000 ; DIEAREA ( 0 0 ) ( 200000 200000 ) ;
            ROW r core 0 0 N DO 1000 BY 1 STEP 200 0 ;
            COMPONENTS 2 ; - {first} BUF + PLACED ( 0 0 ) N ; - {second} BUF + PLACED ( 90000 0 ) N ;
            END COMPONENTS PINS 2 ;
            - {port} + NET in + DIRECTION INPUT + LAYER metal2 ( 0 0 ) ( 0 0 ) + FIXED ( 0 0 ) N ;
            - o + NET out + DIRECTION OUTPUT + LAYER metal2 ( 0 0 ) ( 0 0 ) + FIXED ( 150000 0 ) N ;
            END PINS NETS 3 ; - in ( PIN {port} ) ( {first} A ) ; - out ( {second} Y ) ( PIN o ) ;
            - {net} ( {first} Y ) ( {second} A ) ; END NETS END DESIGN"
        );
        let sdc = format!(
            "{mark}create_clock -name c -period 0.1\nset_input_delay 0.02 -clock c [get_ports {{{port}}}]
            source [file dirname [info script]]/more.sdc"
        );
        scratch.write("more.sdc", "set_output_delay 0 -clock c [all_outputs]\n");
        let input = example().with_def(&scratch.write("in.def", def));
        let flags = ["--liberty", &library, "--sdc", &scratch.write("in.sdc", sdc), "--json", "-"];
        let mut command = input.command("report", &[&flags[..], &WIRE].concat());
        let report = Run::of(command.env("TMPDIR", &temporary)).exits(0).json();
        assert_eq!(report["warnings"][0], Value::Null, "{port} {first} {second} {net}");
        pair(&report["timing"]["worst_slack_ns"])[0]
    };
    let plain = slack(["i", "a", "b", "n"], "");
    assert!(plain < -0.1, "{plain}");
    assert_eq!(slack(["i", "a", "b", "n"], "\u{feff}"), plain);
    for names in [
        ["é", "é日本", "è日本", "日"],
        ["i", "q[0]", r"q\[0\]", "n"],
        ["i", "a", "i", "a"],
        ["a/b", "a", "b", "n"],
    ] {
        assert_eq!(slack(names, ""), plain, "{names:?}");
    }
}

#[test]
fn a_timer_that_is_missing_or_misled_says_so() {
    let (scratch, input) = (Scratch::new(), example());
    let file = scratch.write("file", "not a library\n");
    let flags = ["--timing-driven", "--dry-run", "--liberty", &file, "--sdc", &file];
    let mut without = input.command("optimize", &flags);
    Run::of(without.env("PATH", scratch.path("")))
        .refused(&["cannot start sta", "apt install opensta"]);
    input.run("optimize", &flags).refused(&["OpenSTA failed", &file]);
    timed(&input, "report", "\n", &[]).refused(&["no constrained path"]);
    timed(&input, "report", "creat_clok\n", &[]).refused(&["OpenSTA failed", "creat_clok"]);
    let stray = "create_clock -period 1 clk\nset_load 1 [get_ports ghost]\n";
    timed(&input, "report", stray, &[]).exits(0).says(&["OpenSTA gave 1 warnings", "ghost"]);
}

#[test]
fn timing_driven_search_gains_slack_and_reports_what_it_wrote() {
    let (scratch, sdc) = (Scratch::new(), "create_clock -period 0.4 clk\n");
    let out = scratch.path("out.def");
    let flags = ["--timing-driven", "--effort", "fast", "-o", &out];
    let report = timed(&example(), "optimize", sdc, &flags).exits(0).json();
    for key in ["worst_slack_ns", "total_negative_slack_ns"] {
        let [before, after] = pair(&report["timing"][key]);
        assert!(before < 0.0 && after > before, "{report}");
    }
    assert!(hpwl(&report)[1] < hpwl(&report)[0]);
    let again = timed(&example(), "report", sdc, &["--against", &out]).exits(0).json();
    assert_eq!(again["timing"], report["timing"]);

    // A placement that is already good leaves a quick search little to gain, and much to spoil.
    for seed in ["2", "3"] {
        let flags = ["--timing-driven", "--effort", "fast", "--timing-rounds", "1", "--seed", seed];
        let report = timed(&example().with_def(&out), "optimize", sdc, &flags).exits(0).json();
        let [before, after] = pair(&report["timing"]["worst_slack_ns"]);
        assert!(after >= before, "{report}");
    }
}

#[test]
fn one_timer_serves_all_placements_and_says_what_a_fresh_one_would() {
    let scratch = Scratch::new();
    let (starts, out) = (scratch.path("starts"), scratch.path("out.def"));
    let sdc = format!("create_clock -period 0.4 clk; exec echo start >> {starts}\n");
    // With a part of the cells held, only some nets are read anew.
    let flags = ["--effort", "fast", "--hold", "*1*", "--hold", "*2*", "-o", &out];
    let report = timed(&example(), "optimize", &sdc, &flags).exits(0).json();
    assert_eq!(std::fs::read_to_string(&starts).unwrap(), "start\n");
    let fresh = timed(&example().with_def(&out), "report", &sdc, &[]).exits(0).json();
    let key = "total_negative_slack_ns";
    let [before, after] = pair(&report["timing"][key]);
    assert!(after > before && after == pair(&fresh["timing"][key])[1], "{report} {fresh}");
}

#[test]
fn a_timer_turns_timing_on_and_its_weight_trades_wire_for_slack() {
    let run = |flags: &[&str]| {
        let sdc = "create_clock -period 0.4 clk\n";
        let report = timed(&example(), "optimize", sdc, &[&FAST, flags].concat()).exits(0).json();
        (pair(&report["timing"]["total_negative_slack_ns"])[1], hpwl(&report)[1])
    };
    let (off, on, heavy) = (run(&["--no-timing"]), run(&[]), run(&["--timing-weight", "30"]));
    assert_eq!(on, run(&["--timing-driven"]));
    assert_eq!(off.1, hpwl(&example().report("optimize", &FAST))[1]);
    assert!(on.0 > off.0 && heavy.0 > off.0 && heavy.1 > off.1, "{off:?} {on:?} {heavy:?}");
}

#[test]
fn no_search_adds_a_violation_of_hold_or_slew() {
    let hold =
        [0.075, 0.09, 0.11].map(|ns| format!("set_clock_uncertainty -hold {ns} [get_clocks clk]"));
    let slew = [0.04, 0.07, 0.08].map(|ns| format!("set_max_transition {ns} [current_design]"));
    for (key, limits) in [("hold_violations", hold), ("limit_violations", slew)] {
        let counts = limits.map(|limit| {
            let sdc = format!("create_clock -period 0.4 clk\n{limit}\n");
            let run = |flags: &[&str]| {
                timed(&example(), "optimize", &sdc, &[&FAST, flags].concat()).exits(0)
            };
            [run(&[]), run(&["--no-timing"])].map(|run| pair(&run.json()["timing"][key]))
        });
        assert!(counts.iter().all(|[[before, after], _]| after <= before), "{key}: {counts:?}");
        assert!(counts.iter().any(|[guarded, plain]| guarded[1] < plain[1]), "{key}: {counts:?}");
    }
}

#[test]
fn an_input_without_a_delay_starts_no_path() {
    let sdc = "create_clock -period 1 clk\n";
    let endpoints = |more: &str| {
        timed(&example(), "report", &format!("{sdc}{more}"), &[]).exits(0).json()["timing"]["endpoints"].as_u64()
    };
    assert!(endpoints("") < endpoints("set_input_delay 0 -clock clk [get_ports a*]\n"));
}

#[test]
fn a_guessed_wire_is_named() {
    let scratch = Scratch::new();
    let (library, sdc) =
        (scratch.write("lib", liberty()), scratch.write("sdc", "create_clock -period 1 clk"));
    example()
        .run("report", &["--liberty", &library, "--sdc", &sdc])
        .exits(0)
        .says(&["a guess", "--wire-rc"]);
}

#[test]
fn the_worst_slack_of_a_real_design_does_not_fall() {
    let Some(corpus) = Corpus::find() else { return };
    let (scratch, input) = (Scratch::new(), corpus.design("sine-ihp"));
    let [library, sdc] =
        ["liberty", "sdc"].map(|key| corpus.path(input.facts[key].as_str().unwrap()));
    let sdc = scratch.write("tight.sdc", read(&sdc).replace("-period 5.0000", "-period 2"));
    let out = scratch.path("out.def");
    let flags = ["--timing-driven", "--liberty", &library, "--sdc", &sdc, "-o", &out];
    let report = input.report("optimize", &[&flags[..], &FAST].concat());
    let [before, after] = pair(&report["timing"]["worst_slack_ns"]);
    assert!(before < 0.0 && after >= before && hpwl(&report)[1] < hpwl(&report)[0], "{report}");
    corpus.judge(&input, &out, &[]);
}

#[test]
fn a_hold_list_saved_another_way_holds_the_same_cells() {
    let scratch = Scratch::new();
    let names: Vec<_> =
        components(&example().def).into_keys().filter(|n| n.contains("_reg")).collect();
    let held =
        |text: String| example().report("flip", &["--hold-list", &scratch.write("list", text)]);
    let [a, b] = [&names[0], &names[1]];
    let plain = held(format!("{a}\n{b}\n"))["held"].take();
    assert_ne!(plain, held(format!("{a}\n"))["held"]);
    for text in [format!("{a} # keep\n{b}"), format!("\"{a}\",\n,\n{b};"), format!("{a}, {b}")] {
        let report = held(text);
        assert_eq!(
            (&report["held"], &report["warnings"][0]),
            (&plain, &held(format!("{a}\n{b}"))["warnings"][0])
        );
    }
}
