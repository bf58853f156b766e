//! `--swap-pins`: only `NETS` changes beside the places, and Yosys proves the logic unchanged.

use std::collections::BTreeMap;
use std::process::Command;

use itertools::Itertools;
use rowflip::Layout;

use crate::example::{FAST, edited, example};
use crate::support::{Corpus, Input, Run, Scratch, hpwl, pair, project, read};
use crate::timing::{liberty_with_lag, timed_by};

fn swapping(library: &str) -> [&str; 5] {
    ["--swap-pins", "--liberty", library, FAST[0], FAST[1]]
}

/// The words of each statement of a section.
fn statements<'a>(def: &'a str, section: &str) -> Vec<Vec<&'a str>> {
    let start = def.find(&format!("\n{section} ")).unwrap();
    let text = &def[start..def.find(&format!("END {section}")).unwrap()];
    let all = text.split(';').skip(1).map(|statement| statement.split_whitespace().collect_vec());
    all.filter(|words| !words.is_empty()).collect()
}

/// The net of each pin of each instance.
fn connections(def: &str) -> BTreeMap<[&str; 2], &str> {
    let mut found = BTreeMap::new();
    for words in statements(def, "NETS") {
        let pins = words[2..].chunks(4).take_while(|pin| pin[0] == "(");
        found.extend(pins.filter(|pin| pin[1] != "PIN").map(|pin| ([pin[1], pin[2]], words[1])));
    }
    found
}

/// Each net that no cell drives is an input of the module, and each other one an output.
fn verilog(module: &str, def: &str) -> String {
    let (connections, is_output) = (connections(def), |pin: &str| pin.starts_with(['Y', 'Z', 'Q']));
    let nets =
        connections.iter().map(|([_, pin], &net)| (net, is_output(pin))).into_grouping_map().max();
    let port =
        |(net, is_driven)| format!("{} \\{net} ", if is_driven { "output" } else { "input" });
    let mut text =
        format!("module {module} ({});\n", nets.into_iter().sorted().map(port).join(",\n"));
    for words in statements(def, "COMPONENTS") {
        let pins = connections.range([words[1], ""]..).take_while(|(pin, _)| pin[0] == words[1]);
        let pins = pins.map(|([_, pin], net)| format!(".{pin}(\\{net} )")).join(", ");
        if !pins.is_empty() {
            text += &format!("{} \\cell:{} ({pins});\n", words[2], words[1]);
        }
    }
    text + "endmodule\n"
}

/// Whether Yosys proves that each net has the same value in both DEFs.
fn is_equivalent(library: &str, before: &str, after: &str) -> bool {
    let scratch = Scratch::new();
    scratch.write("cells.lib", read(library));
    scratch.write("both.v", verilog("gold", before) + &verilog("gate", after));
    let script = "read_liberty -ignore_miss_func cells.lib; read_verilog both.v; flatten gold gate; \
        opt_clean -purge gold gate; equiv_make gold gate both; hierarchy -top both; equiv_simple; \
        equiv_induct; equiv_status";
    let yosys = std::env::var("YOSYS_EXE").unwrap_or("yosys".into());
    let run =
        Run::of(Command::new(yosys).args(["-p", script]).current_dir(scratch.path(""))).exits(0);
    run.stdout.contains("Equivalence successfully proven")
}

/// Runs the swaps, and returns the DEF before and after.
fn swapped(input: &Input, library: &str) -> [String; 2] {
    let scratch = Scratch::new();
    let out = scratch.path("out.def");
    let report = input.report("optimize", &[&swapping(library)[..], &["-o", &out]].concat());
    let plain = hpwl(&input.report("optimize", &FAST));
    assert!(hpwl(&report)[0] == plain[0] && hpwl(&report)[1] < plain[1], "{report}");
    assert_eq!(hpwl(&input.with_def(&out).report("check", &[]))[0], hpwl(&report)[1]);
    assert_eq!(report["proven_optimal"], true);
    let texts = [read(&input.def), read(&out)];
    let [old, new] = texts.each_ref().map(|def| connections(def));
    assert!(old.keys().eq(new.keys()));
    assert_eq!(
        report["swapped"]["pins"],
        old.iter().filter(|&(pin, net)| new[pin] != *net).count()
    );
    texts
}

#[test]
#[ignore = "it needs Yosys; scripts/test.sh runs it"]
fn yosys_proves_the_example_unchanged_and_notices_a_wrong_swap() {
    let library = project("examples/cells.lib");
    let [before, after] = swapped(&example(), &library);
    assert!(is_equivalent(&library, &before, &after));
    let gate = statements(&after, "COMPONENTS").into_iter().find(|c| c[2] == "AOI22").unwrap()[1];
    let [a, c] = ["A", "C"].map(|pin| format!("( {gate} {pin} )"));
    let wrong = after.replace(&a, "?").replace(&c, &a).replace('?', &c);
    assert!(!is_equivalent(&library, &before, &wrong));
}

#[test]
#[ignore = "it needs Yosys; scripts/test.sh runs it"]
fn yosys_proves_a_real_design_unchanged() {
    let Some(corpus) = Corpus::find() else { return };
    let library = corpus.path("pdk/nangate45/typ.lib.gz");
    let [before, after] = swapped(&corpus.design("gcd"), &library);
    assert!(is_equivalent(&library, &before, &after));
}

#[test]
fn nothing_changes_but_places_and_connections() {
    let rest = |def: &str| {
        let (cells, nets) = (def.find("\nCOMPONENTS").unwrap(), def.find("\nNETS").unwrap());
        let words = def[nets..].split_whitespace().sorted().join(" ");
        [&def[..cells], &def[def.find("END COMPONENTS").unwrap()..nets], &words].concat()
    };
    let [before, after] = swapped(&example(), &project("examples/cells.lib"));
    assert_eq!(rest(&before), rest(&after));
}

#[test]
fn held_cells_and_nets_with_subnets_keep_their_pins() {
    let (scratch, library) = (Scratch::new(), project("examples/cells.lib"));
    let subnet = "( and0_7 A ) + SUBNET s ( a_buf0 Y ) ( and0_0 A )";
    let ((input, _), out) = (edited(&scratch, "( and0_7 A )", subnet), scratch.path("out.def"));
    let changed = |input: &Input, flags: &[&str]| {
        input.run("optimize", &[&swapping(&library)[..], flags, &["-o", &out]].concat()).exits(0);
        let texts = [read(&input.def), read(&out)];
        let [old, new] = texts.each_ref().map(|def| connections(def));
        let changed = old.into_iter().filter(|(pin, net)| new[pin] != *net);
        changed.map(|([cell, _], net)| format!("cell {cell} on {net}")).join("\n")
    };
    let (free, kept) = (changed(&example(), &[]), changed(&input, &["--hold", "and1_*"]));
    for words in ["a_buf0_o", "cell and1_"] {
        assert!(free.contains(words) && !kept.contains(words), "{words}: {kept}");
    }
}

#[test]
fn a_slow_pin_is_kept_from_the_critical_paths() {
    let (library, sdc) = (liberty_with_lag(0.02), "create_clock -name c -period 0.3 clk");
    let run = |flags: &[&str]| {
        timed_by(&library, &example(), "optimize", sdc, &[flags, &FAST].concat()).exits(0).json()
    };
    let (minded, ignored) = (run(&["--swap-pins"]), run(&["--swap-pins", "--no-timing"]));
    assert!(minded["swapped"]["pins"].as_u64() > Some(0), "{minded}");
    for key in ["worst_slack_ns", "total_negative_slack_ns"] {
        let [before, after] = pair(&minded["timing"][key]);
        assert!(after >= before && after > pair(&ignored["timing"][key])[1], "{minded}\n{ignored}");
    }
}

#[test]
fn swaps_carry_over_to_a_later_run_and_into_a_script() {
    let (scratch, library, input) = (Scratch::new(), project("examples/cells.lib"), example());
    let (out, script) = (scratch.path("out.def"), scratch.path("out.tcl"));
    let words = [&["optimize"][..], &swapping(&library)].concat();
    let first = Layout::read(&input.lefs, &input.def).unwrap().run(&words).unwrap();
    let last = first.into_layout().run(&words).unwrap().into_layout().run(["flip"]).unwrap();
    last.write(&out).unwrap();
    assert_eq!(
        input.with_def(&out).report("check", &[])["hpwl_after_dbu"],
        last.report().hpwl_after_dbu
    );

    let report =
        input.report("optimize", &[&swapping(&library)[..], &["--emit-tcl", &script]].concat());
    assert_eq!(report["swapped"]["pins"], read(&script).matches("] connect [").count());
}

#[test]
fn swaps_without_functions_are_refused_or_warned_of() {
    let scratch = Scratch::new();
    let run = |flags: &[&str]| example().run("optimize", &[flags, &["--dry-run"]].concat());
    run(&["--swap-pins"]).refused(&["--liberty"]);
    run(&swapping(&project("examples/cells.lef"))).refused(&["cells.lef:", "Liberty"]);
    run(&swapping(&scratch.write("other.lib", "library (l) { cell (other) { } }")))
        .exits(0)
        .says(&["no pin is swapped"]);
    run(&swapping(&scratch.write("empty.lib", "library (l) { }"))).refused(&["no `library`"]);
    let library = project("examples/cells.lib");
    run(&["--liberty", &library]).refused(&["--sdc"]);
    run(&["--swap-pins", "--liberty", &library, "--method", "fdr"]).refused(&["--method anneal"]);
}
