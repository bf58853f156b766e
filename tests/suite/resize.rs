//! `--resize`: OpenSTA judges the result, Yosys proves the logic unchanged, and the DEF changes only in
//! components and nets.

use std::process::Command;

use itertools::Itertools;
use serde_json::Value;

use crate::example::{FAST, example};
use crate::support::{Corpus, Input, Run, Scratch, hpwl, pair, read};
use crate::timing::{liberty, timed_by};

/// The example, with a library that has a narrower buffer, `SMALL`, too. The buffers of
/// the factor `a` are marked as the flow's, and those of `b` are the designer's.
fn oversized(scratch: &Scratch) -> (Input, String) {
    let (lef, library) = (read(&example().lefs[0]), liberty());
    let buffer = &lef[lef.find("MACRO BUF").unwrap()..lef.find("END BUF").unwrap()];
    let small = buffer
        .replace("BUF", "SMALL")
        .replace("SIZE 0.6", "SIZE 0.4")
        .replace("0.45 0.3 0.55", "0.25 0.3 0.35")
        .replace(" 0.6 1.7", " 0.4 1.7")
        .replace(" 0.6 0.1", " 0.4 0.1");
    let lef = lef.replacen("MACRO BUF", &format!("{small}END SMALL\n\nMACRO BUF"), 1);
    let cell = &library[library.find("cell (BUF)").unwrap()..library.find("cell (AND2)").unwrap()];
    let library = library.replacen(cell, &format!("{cell}{}", cell.replace("BUF", "SMALL")), 1);
    let mark = |line: &str| {
        if line.starts_with("  - a_buf") {
            line.replace("BUF +", "BUF + SOURCE TIMING +")
        } else {
            line.into()
        }
    };
    let def = read(&example().def).lines().map(mark).join("\n") + "\n";
    (Input::from_text(scratch, &lef, &def), library)
}

fn resized(input: &Input, library: &str, sdc: &str, flags: &[&str]) -> Value {
    timed_by(
        library,
        input,
        "optimize",
        sdc,
        &[&["--resize", "--hold-margin", "0"][..], &FAST, flags].concat(),
    )
    .exits(0)
    .json()
}

/// The cells of the report's list `kind`.
fn cells<'a>(report: &'a Value, kind: &str) -> Vec<&'a str> {
    report["resizing"][kind]
        .as_array()
        .unwrap()
        .iter()
        .map(|entry| entry["cell"].as_str().unwrap())
        .collect()
}

const EASY: &str = "create_clock -name c -period 10 clk\n";

#[test]
fn only_the_flows_buffers_go_and_the_rest_of_the_file_stays() {
    let scratch = Scratch::new();
    let ((input, library), out, page) =
        (oversized(&scratch), scratch.path("out.def"), scratch.path("out.html"));
    let report = resized(&input, &library, EASY, &["-o", &out, "--html", &page]);
    assert_eq!(cells(&report, "removed"), (0..8).map(|bit| format!("a_buf{bit}")).collect_vec());
    assert_eq!(cells(&report, "resized"), [""; 0]);
    let [before, after] = pair(&report["resizing"]["area_um2"]);
    assert!((before - after - 8.0 * 0.6 * 1.6).abs() < 1e-6, "{report}");
    let checked = input.with_def(&out).report("check", &[]);
    assert_eq!(
        (hpwl(&checked)[0], &checked["cells"], &checked["nets"]),
        (hpwl(&report)[1], &338.into(), &337.into())
    );
    let (old, new) = (read(&input.def), read(&out));
    assert!(
        new.contains("\nCOMPONENTS 338 ;")
            && new.contains("\nNETS 337 ;")
            && !new.contains("a_buf")
    );
    let rest = |def: &str| {
        [
            &def[..def.find("\nCOMPONENTS").unwrap()],
            &def[def.find("END COMPONENTS").unwrap()..def.find("\nNETS").unwrap()],
        ]
        .concat()
    };
    assert_eq!(rest(&old), rest(&new));
    assert!(read(&page).contains("<li>a_buf3: BUF removed</li>"));
}

#[test]
fn the_buffers_that_give_a_path_its_hold_margin_stay() {
    let scratch = Scratch::new();
    let (input, library) = oversized(&scratch);
    let report = timed_by(
        &library,
        &input,
        "optimize",
        EASY,
        &["--resize", "--hold-margin", "5", FAST[0], FAST[1]],
    )
    .exits(0)
    .json();
    assert!(cells(&report, "removed").is_empty(), "{report}");
}

#[test]
fn what_the_user_or_the_constraints_name_stays() {
    let scratch = Scratch::new();
    let (input, library) = oversized(&scratch);
    let sdc = format!("{EASY}set_false_path -hold -through [get_pins a_buf1/Y]");
    let report = resized(&input, &library, &sdc, &["--hold", "a_buf0", "--dry-run"]);
    assert_eq!(cells(&report, "removed"), (2..8).map(|bit| format!("a_buf{bit}")).collect_vec());

    // A buffer that synthesis has made may shrink, but not go.
    let numbered = input
        .with_def(&scratch.write("numbered.def", read(&input.def).replace("b_buf0 ", "_17_ ")));
    assert_eq!(cells(&resized(&numbered, &library, EASY, &["--dry-run"]), "resized"), ["_17_"]);
    let barred = resized(&numbered, &library, EASY, &["--dont-use", "SM*", "--dry-run"]);
    assert_eq!(cells(&barred, "resized"), [""; 0]);
    let marked = library.replace("cell (SMALL) {", "cell (SMALL) { dont_use : true;");
    assert_eq!(cells(&resized(&numbered, &marked, EASY, &["--dry-run"]), "resized"), [""; 0]);
}

#[test]
fn a_limit_on_fanout_is_met_by_new_buffers_that_get_their_supplies() {
    let scratch = Scratch::new();
    let ((input, library), out) = (oversized(&scratch), scratch.path("out.def"));
    let explicit =
        read(&input.def).replace("( * VDD )", "( b_buf0 VDD ) ( a_reg\\[0\\] VDD ) ( a_buf0 VDD )");
    let input = input.with_def(&scratch.write("explicit.def", explicit));
    let report = resized(
        &input,
        &library,
        &format!("{EASY}set_max_fanout 6 [current_design]"),
        &["-o", &out],
    );
    let (def, added) = (read(&out), cells(&report, "added"));
    assert!(!added.is_empty(), "{report}");
    assert!(
        added.iter().all(|name| def.contains(&format!("- {name} SMALL + SOURCE TIMING + PLACED")))
    );
    assert!(added.iter().any(|name| def.contains(&format!("( {name} VDD )"))));
    let nets = def[def.find("\nNETS").unwrap()..].split(';').filter(|net| net.contains("( and"));
    assert_eq!(nets.map(|net| net.matches('(').count() - 1).max(), Some(6));
    assert_eq!(hpwl(&input.with_def(&out).report("check", &[]))[0], hpwl(&report)[1]);
}

#[test]
fn resizing_without_what_it_needs_is_refused() {
    example()
        .run("optimize", &["--resize", "--dry-run"])
        .refused(&["--resize needs a timer", "--sdc"]);
    example()
        .run("optimize", &["--resize", "--emit-tcl", "-"])
        .refused(&["--emit-tcl excludes --resize"]);
}

#[test]
#[ignore = "it needs Yosys; scripts/test.sh runs it"]
fn a_real_design_gets_smaller_keeps_its_timing_and_yosys_proves_it_unchanged() {
    let Some(corpus) = Corpus::find() else { return };
    let (designs, scratch) = (corpus.list("flow.json"), Scratch::new());
    let input = designs.iter().find(|design| design.name == "gcd-sky130hd-clocked").unwrap();
    let [library, sdc] =
        ["liberty", "sdc"].map(|key| corpus.path(input.facts[key].as_str().unwrap()));
    let [gold, gate, out] = ["gold.v", "gate.v", "out.def"].map(|name| scratch.path(name));
    input.run("flip", &["--verilog", &gold]).exits(0);
    let timer = ["--liberty", &library, "--sdc", &sdc, "--wire-rc", "1.2", "0.17"];
    let report = input.report(
        "optimize",
        &[&timer[..], &FAST, &["--resize", "--verilog", &gate, "-o", &out]].concat(),
    );
    let [before, after] = pair(&report["resizing"]["area_um2"]);
    assert!(after < 0.95 * before && !cells(&report, "removed").is_empty(), "{report}");
    for (key, sign) in [
        ("worst_slack_ns", 1.0),
        ("total_negative_slack_ns", 1.0),
        ("hold_violations", -1.0),
        ("limit_violations", -1.0),
    ] {
        let [before, after] = pair(&report["timing"][key]);
        assert!(sign * after >= sign * before, "{key}: {report}");
    }
    input.with_def(&out).run("check", &[]).exits(0);

    scratch.write("cells.lib", read(&library));
    let is_equivalent = |after: &str| {
        let renamed =
            |text: &str, name| text.replacen("module \\gcd ", &format!("module {name} "), 1);
        scratch.write("both.v", renamed(&read(&gold), "gold") + &renamed(after, "gate"));
        let script = "read_liberty -ignore_miss_func cells.lib; read_verilog both.v; flatten gold gate; \
            equiv_make gold gate both; hierarchy -top both; equiv_simple; equiv_induct; equiv_status";
        let yosys = std::env::var("YOSYS_EXE").unwrap_or("yosys".into());
        let run = Run::of(Command::new(yosys).args(["-p", script]).current_dir(scratch.path("")))
            .exits(0);
        run.stdout.contains("Equivalence successfully proven")
    };
    assert!(is_equivalent(&read(&gate)));
    assert!(!is_equivalent(&read(&gate).replacen("__nand2_1 ", "__nor2_1 ", 1)));
}
