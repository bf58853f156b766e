//! Harm that no rule of rows and sites names: shorts, lost supplies, special cells and wiring. In each
//! case the wires tempt a cell into it, and the right result follows from the geometry.

use serde_json::json;

use super::chip::{CORE, Chip, ROW};
use crate::example::components;
use crate::support::{Scratch, read};

const MOVING_VERBS: [&str; 2] = ["rows", "optimize"];

/// One row, with a cell that cannot flip at site 30, which a wire draws to site 0.
fn drawn_left() -> Chip {
    let mut chip = Chip::with_gaps(1, 40);
    chip.master("STIFF", 3, 1, "CLASS CORE ; SITE core ;");
    chip.cell("a", "STIFF", 30, 0);
    chip.pull("a", "A", 0, 0);
    chip
}

fn special(nets: &[&str]) -> String {
    format!("SPECIALNETS {} ;\n- {} ;\nEND SPECIALNETS\n", nets.len(), nets.join(" ;\n- "))
}

/// The rails of the lowest row, from site `first` to site 40.
fn rails(first: i64) -> [String; 2] {
    [("VSS + USE GROUND", 0), ("VDD + USE POWER", ROW)].map(|(net, y)| {
        format!("{net} + ROUTED m1 8 + SHAPE FOLLOWPIN ( {} {y} ) ( 400 * )", 10 * first)
    })
}

#[test]
fn no_pin_meets_the_metal_of_another_net_or_a_blockage() {
    let shapes = [
        special(&["BIAS + ROUTED m1 10 ( 0 40 ) ( 100 * )"]),
        "BLOCKAGES 1 ;\n- LAYER m1 RECT ( 0 35 ) ( 100 45 ) ;\nEND BLOCKAGES".into(),
        // One layer up it shorts nothing, but no wire could come down to the pins.
        "BLOCKAGES 1 ;\n- LAYER m2 RECT ( 0 0 ) ( 100 80 ) ;\nEND BLOCKAGES".into(),
    ];
    for sections in shapes {
        let mut chip = drawn_left();
        chip.sections = sections;
        for verb in MOVING_VERBS {
            assert_eq!(chip.after(verb, &[])["a"].site, 10, "{verb} {}", chip.sections);
        }
    }
}

#[test]
fn a_flip_that_would_short_is_not_taken() {
    for (wire, orientation) in [("( 112 65 ) ( 118 * )", "FN"), ("( 122 65 ) ( 128 * )", "N")] {
        let mut chip = Chip::with_gaps(1, 40);
        chip.master(
            "LOPSIDED",
            3,
            1,
            &format!("{CORE} OBS LAYER m1 ; RECT 0.01 0.6 0.04 0.7 ; END"),
        );
        chip.cell("a", "LOPSIDED", 10, 0);
        chip.pull("a", "A", 40, 0);
        chip.sections = special(&[&format!("BIAS + ROUTED m1 4 {wire}")]);
        assert_eq!(chip.after("flip", &[])["a"].orientation, orientation, "{wire}");
    }
}

#[test]
fn a_cell_stays_where_there_are_rails() {
    let (mut chip, [ground, power]) = (drawn_left(), rails(12));
    chip.sections = special(&[&ground, &power]);
    for verb in MOVING_VERBS {
        assert_eq!(chip.after(verb, &[])["a"].site, 12, "{verb}");
    }
}

#[test]
fn a_rail_that_is_doubled_on_the_next_layer_or_drawn_as_an_obstruction_is_no_hazard() {
    let (mut chip, [ground, power]) = (Chip::with_gaps(1, 40), rails(0));
    let metal = "OBS LAYER m2 ; RECT 0.1 0.07 0.2 0.1 ; LAYER m1 ; RECT 0 -0.04 0.3 0.04 ; END";
    chip.master("LOW", 3, 1, &format!("CLASS CORE ; SITE core ; {metal}"));
    chip.cell("a", "LOW", 30, 0);
    chip.pull("a", "A", 0, 0);
    let doubled = |rail: &str, y| format!("{rail} NEW m2 8 ( 0 {y} ) ( 400 * )");
    chip.sections = special(&[&doubled(&ground, 0), &doubled(&power, ROW)]);
    assert_eq!(chip.after("optimize", &[])["a"].site, 0);
}

#[test]
fn a_cell_that_special_wiring_reaches_keeps_that_contact() {
    let mut chip = Chip::with_gaps(1, 40);
    let keeper = "PIN KEEP USE POWER ; PORT LAYER m1 ; RECT 0.1 0.6 0.2 0.66 ; END END KEEP";
    chip.master("RETAIN", 3, 1, &format!("{CORE} {keeper}"));
    chip.cell("a", "RETAIN", 30, 0);
    chip.pull("a", "A", 0, 0);
    chip.sections = special(&["VKEEP + USE POWER + ROUTED m1 4 ( 312 63 ) ( 318 * )"]);
    for verb in MOVING_VERBS {
        assert_eq!(chip.after(verb, &[])["a"].site, 30, "{verb}");
    }
}

#[test]
fn a_cell_whose_output_is_unused_stays() {
    let mut chip = Chip::with_gaps(1, 40);
    let input = "PIN B DIRECTION INPUT ; PORT LAYER m1 ; RECT 0.1 0.3 0.12 0.5 ; END END B";
    chip.master("GATE", 3, 1, &format!("CLASS CORE ; SITE core ; {input}"));
    for (name, site) in [("spare", 20), ("used", 10)] {
        chip.cell(name, "GATE", site, 0);
        chip.pull(name, "B", 0, 0);
    }
    chip.pull("used", "Z", 0, 0);
    for verb in MOVING_VERBS {
        let after = chip.after(verb, &[]);
        assert_eq!([after["spare"].site, after["used"].site], [20, 0], "{verb}");
    }
}

#[test]
fn a_dummy_load_belongs_to_the_clock_tree_and_is_no_spare() {
    let mut chip = Chip::with_gaps(1, 40);
    let input =
        "PIN B DIRECTION INPUT ; USE CLOCK ; PORT LAYER m1 ; RECT 0.1 0.3 0.12 0.5 ; END END B";
    chip.master("BUF", 3, 1, &format!("CLASS CORE ; SITE core ; {input}"));
    chip.cell("driver", "BUF", 0, 0);
    chip.cell("load", "BUF", 30, 0);
    chip.net(&["driver Z".into(), "load B".into()], "");
    let freed = ["--move-clock", "--no-timing", "--hold", "driver"];
    assert_eq!([&[][..], &freed].map(|flags| chip.after("optimize", flags)["load"].site), [30, 3]);
}

/// A routed row in which `big` has grown over `small`. `far` is on a net of its own.
fn upsized() -> Chip {
    let mut chip = Chip::with_gaps(1, 40);
    chip.master("BIG", 5, 1, CORE);
    for (name, master, site) in [("big", "BIG", 0), ("small", "INV", 4), ("far", "INV", 30)] {
        chip.cell(name, master, site, 0);
    }
    chip.wired_net(
        "kept",
        "( big A ) ( far Z )",
        "m1 2 ( 2 35 ) ( * 45 ) NEW m1 2 ( 328 35 ) ( * 45 )",
    );
    chip.wired_net(
        "broken",
        "( small Z ) ( far A )",
        "m1 2 ( 68 35 ) ( * 45 ) NEW m1 2 ( 302 35 ) ( * 45 )",
    );
    chip.wired_net("also", "( big Z )", "m3 2 ( 48 35 ) ( * 45 )");
    chip.wired_net("shorted", "", "m1 2 ( 78 35 ) ( * 45 )");
    chip
}

#[test]
fn ripup_drops_only_the_wiring_that_a_moved_cell_breaks_or_shorts() {
    let scratch = Scratch::new();
    let (input, out) = (upsized().write(&scratch), scratch.path("out.def"));
    input
        .run("legalize", &["--routing", "keep", "-o", &out])
        .exits(2)
        .says(&["overlaps", "--routing ripup"]);
    let report = input.report("legalize", &["--routing", "ripup", "-o", &out]);
    assert_eq!(
        (&report["moved"], &report["ripped_up"]),
        (&json!(1), &json!(["broken", "shorted"]))
    );
    assert_eq!(components(&out)["small"].x, 50);
    assert_eq!(read(&out).matches("ROUTED").count(), 2);
    input.with_def(&out).run("check", &[]).exits(0);
}

#[test]
fn ripup_frees_a_pin_that_has_lost_its_wiring_under_another_net() {
    let (scratch, mut chip) = (Scratch::new(), upsized());
    chip.wired_net("over", "", "m2 2 ( 302 0 ) ( * 80 )");
    let (input, out) = (chip.write(&scratch), scratch.path("out.def"));
    let report = input.report("legalize", &["--routing", "ripup", "-o", &out]);
    assert_eq!(report["ripped_up"], json!(["broken", "shorted", "over"]));
    input.with_def(&out).run("check", &[]).exits(0);
}

#[test]
fn a_new_cell_on_a_wired_net_gives_way_without_any_ripup() {
    let (scratch, mut chip) = (Scratch::new(), Chip::with_gaps(1, 40));
    chip.cell("old", "INV", 10, 0);
    chip.cell("new", "INV", 11, 0);
    chip.wired_net("n", "( old Z ) ( new A )", "m1 2 ( 128 35 ) ( * 45 )");
    let (input, out) = (chip.write(&scratch), scratch.path("out.def"));
    input.report("legalize", &["--routing", "keep", "-o", &out]);
    assert_eq!([components(&out)["old"].x, components(&out)["new"].x], [100, 130]);
}
