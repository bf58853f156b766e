//! Faults that placers are known for. In each case the wires tempt a cell to break a rule, and the
//! best legal result follows from the geometry.

use super::chip::{CORE, Chip, ROW};
use crate::example::{CHANGING_VERBS, components, quick};
use crate::support::{Scratch, read};

const MOVING_VERBS: [&str; 2] = ["rows", "optimize"];

#[test]
fn a_master_without_y_symmetry_is_never_flipped_nor_is_a_macro() {
    let mut chip = Chip::with_gaps(4, 20);
    chip.master("ONLY_X", 3, 1, "CLASS CORE ; SYMMETRY X ; SITE core ;");
    chip.master("SILENT", 3, 1, "CLASS CORE ; SITE core ;");
    chip.master("RAM", 3, 1, "CLASS BLOCK ; SYMMETRY X Y R90 ;");
    for (master, row) in ["SILENT", "ONLY_X", "RAM", "INV"].into_iter().zip(0..) {
        chip.cell(master, master, 8, row);
        chip.pull(master, "A", 20, row);
        chip.pull(master, "Z", 0, row);
    }
    for verb in CHANGING_VERBS {
        let after = chip.after(verb, &[]);
        let turned = ["SILENT", "ONLY_X", "RAM", "INV"].map(|name| &*after[name].orientation);
        assert_eq!(turned, ["N", "FS", "N", "S"], "{verb}");
        assert_eq!((after["RAM"].site, after["RAM"].row), (8, 2));
    }
}

#[test]
fn a_flip_does_not_break_the_spacing_of_an_edge_type_named_1() {
    for (property, expected) in
        [("", "FN"), (r#"PROPERTY LEF58_EDGETYPE "EDGETYPE RIGHT 1 ;" ;"#, "N")]
    {
        let mut chip = Chip::with_gaps(1, 6);
        chip.master("TYPED", 3, 1, &format!("{CORE} {property}"));
        chip.cell("left", "TYPED", 0, 0);
        chip.cell("right", "TYPED", 3, 0);
        // Flipping both would be legal, but costs the left cell twice what the right one gains.
        chip.pull("left", "A", 0, 0);
        chip.pull("left", "Z", 3, 0);
        chip.pull("right", "A", 6, 0);
        for verb in CHANGING_VERBS {
            let after = chip.after(verb, &[]);
            assert_eq!(
                [&*after["left"].orientation, &*after["right"].orientation],
                ["N", expected]
            );
        }
    }
}

#[test]
fn padding_of_one_site_becomes_a_gap_of_two_where_one_is_forbidden() {
    for (mut chip, gap) in [(Chip::with_gaps(1, 30), 1), (Chip::new(1, 30, [0, 0]), 2)] {
        for (name, site) in [("a", 10), ("b", 20)] {
            chip.cell(name, "INV", site, 0);
            chip.pull(name, "A", 0, 0);
        }
        for verb in MOVING_VERBS {
            let mut sites: Vec<_> =
                chip.after(verb, &["--padding", "1", "0"]).values().map(|at| at.site).collect();
            sites.sort_unstable();
            assert_eq!(sites, [0, 3 + gap], "{verb}");
        }
    }
}

#[test]
fn no_one_site_gap_opens_at_the_edge_of_the_core() {
    let chips = [(Chip::with_gaps(1, 30), [1, 26]), (Chip::new(1, 30, [0, 0]), [0, 27])];
    for (mut chip, expected) in chips {
        chip.master("STIFF", 3, 1, "CLASS CORE ; SITE core ;");
        chip.cell("a", "STIFF", 10, 0);
        chip.pull("a", "A", 1, 0);
        chip.cell("b", "STIFF", 20, 0);
        chip.pull("b", "Z", 29, 0);
        for verb in MOVING_VERBS {
            let after = chip.after(verb, &[]);
            assert_eq!([after["a"].site, after["b"].site], expected, "{verb}");
        }
    }
}

#[test]
fn tall_cells_keep_their_rails_and_two_at_one_x_do_not_collide() {
    let mut chip = Chip::with_gaps(8, 3);
    chip.master("DOUBLE", 3, 2, CORE);
    // Both are drawn to row 3, where the rails are wrong, and there is no room side by side.
    for (name, row) in [("low", 0), ("high", 6)] {
        chip.cell(name, "DOUBLE", 0, row);
        chip.pull(name, "A", 0, 3);
    }
    let after = chip.after("optimize", &[]);
    let mut rows = [after["low"].row, after["high"].row];
    rows.sort_unstable();
    assert_eq!(rows, [2, 4]);
}

#[test]
fn legalising_takes_a_tall_cell_off_the_wrong_rails_or_the_top_row() {
    for (row, expected) in [(1, [0, 2]), (3, [2, 2])] {
        let mut chip = Chip::with_gaps(4, 10);
        chip.master("DOUBLE", 3, 2, CORE);
        chip.cell("tall", "DOUBLE", 0, row);
        let scratch = Scratch::new();
        let (input, out) = (chip.write(&scratch), scratch.path("out.def"));
        input.run("check", &[]).exits(1);
        input.run("rows", &["--legalize", "-o", &out]).exits(0);
        input.with_def(&out).run("check", &[]).exits(0);
        assert!(expected.contains(&(components(&out)["tall"].y / ROW)), "from row {row}");
    }
}

#[test]
fn tall_cells_that_share_a_row_stop_beside_each_other() {
    let mut chip = Chip::with_gaps(5, 30);
    chip.master("TRIPLE", 3, 3, "CLASS CORE ; SYMMETRY Y ; SITE core ;");
    for (name, site, row) in [("low", 10, 0), ("high", 20, 2)] {
        chip.cell(name, "TRIPLE", site, row);
        chip.pull(name, "A", 0, row);
    }
    let after = chip.after("optimize", &[]);
    let mut sites = [after["low"].site, after["high"].site];
    sites.sort_unstable();
    assert_eq!(sites, [0, 3]);
}

#[test]
fn members_stay_in_their_fence_and_others_stay_out() {
    let mut chip = Chip::with_gaps(2, 40);
    chip.cell("domain/a", "INV", 12, 0);
    chip.pull("domain/a", "Z", 40, 0);
    chip.cell("stranger", "INV", 30, 1);
    chip.pull("stranger", "A", 18, 1);
    let (from, to) = (chip.point(10, 0), chip.point(20, 2));
    chip.sections = format!(
        "REGIONS 1 ;\n- low_power {from} {to} + TYPE FENCE ;\nEND REGIONS\n\
         GROUPS 1 ;\n- low_power domain/* + REGION low_power ;\nEND GROUPS"
    );
    for verb in MOVING_VERBS {
        let after = chip.after(verb, &[]);
        assert_eq!([after["domain/a"].site, after["stranger"].site], [17, 20], "{verb}");
    }
}

#[test]
fn no_pin_ends_up_under_a_low_strap_but_a_high_one_is_no_obstacle() {
    for (layer, expected) in [("m2", 13), ("m4", 12)] {
        let mut chip = Chip::with_gaps(1, 40);
        chip.master("STIFF", 3, 1, "CLASS CORE ; SITE core ;");
        chip.cell("a", "STIFF", 30, 0);
        chip.pull("a", "A", 12, 0);
        // The strap covers sites 11 and 12.
        let (from, to) = (chip.point(12, 0), chip.point(12, 1));
        chip.sections = format!(
            "SPECIALNETS 1 ;\n- VDD + USE POWER + ROUTED {layer} 20 + SHAPE STRIPE {from} {to} ;\n\
             END SPECIALNETS"
        );
        for verb in MOVING_VERBS {
            assert_eq!(chip.after(verb, &[])["a"].site, expected, "{verb} {layer}");
        }
    }
}

#[test]
fn no_cell_moves_under_a_stub_which_openroad_takes_for_a_strap() {
    for (shape, expected) in [("STRIPE", 13), ("DRCFILL", 12)] {
        let mut chip = Chip::with_gaps(1, 40);
        chip.master("STIFF", 3, 1, "CLASS CORE ; SITE core ;");
        chip.cell("a", "STIFF", 30, 0);
        chip.pull("a", "A", 12, 0);
        // One stub covers site 12. The other lies over the cell, which `check` allows.
        let stub = |site| {
            format!("m2 20 + SHAPE {shape} {} {}", chip.point(site, 0), chip.point(site + 1, 0))
        };
        chip.sections = format!(
            "SPECIALNETS 1 ;\n- VDD + USE POWER + ROUTED {} NEW {} ;\nEND SPECIALNETS",
            stub(12),
            stub(31)
        );
        for verb in MOVING_VERBS {
            assert_eq!(chip.after(verb, &[])["a"].site, expected, "{verb} {shape}");
        }
    }
}

/// `rows` rows of `columns` cells, each tied to another in a scrambled order.
fn scrambled(rows: i64, columns: i64, origin: [i64; 2]) -> (Chip, Vec<String>) {
    let mut chip = Chip::new(rows, 5 * columns, origin);
    let names: Vec<_> = (0..rows * columns).map(|index| format!("c{index}")).collect();
    for (name, index) in names.iter().zip(0..) {
        chip.cell(name, "INV", 5 * (index % columns), index / columns);
    }
    for near in names.chunks_exact(16) {
        (0..8).for_each(|i| chip.net(&[near[i].clone(), near[8 + 3 * i % 8].clone()], "Z"));
    }
    (chip, names)
}

#[test]
fn a_die_with_negative_coordinates_gains_as_any_other() {
    let scratch = Scratch::new();
    for verb in CHANGING_VERBS {
        let [usual, negative] = [[0, 0], [-320, -640]].map(|origin| {
            let chip = scrambled(12, 12, origin).0;
            chip.after(verb, &[]);
            chip.write(&scratch).report(verb, quick(verb))["gain_percent"].as_f64().unwrap()
        });
        assert!(usual > 0.0 && (negative / usual - 1.0).abs() < 0.1, "{verb}: {usual} {negative}");
    }
}

/// Work that grew with the square of the net's size would keep this from ending in any useful time.
#[test]
fn a_net_of_100_000_pins_counts_in_full_and_is_no_obstacle() {
    let (mut chip, names) = scrambled(250, 400, [0, 0]);
    let scratch = Scratch::new();
    let without = chip.write(&scratch).report("check", &[])["hpwl_before_dbu"].as_i64().unwrap();
    chip.net(&names, "A");
    let input = chip.write(&scratch);
    for verb in ["flip", "optimize"] {
        let report = input.report(verb, quick(verb));
        assert_eq!(report["hpwl_before_dbu"], without + 399 * 50 + 249 * 80);
        assert!(report["gain_percent"].as_f64().unwrap() > 0.0);
    }
}

#[test]
fn the_same_input_gives_the_same_bytes_on_every_run() {
    let scratch = Scratch::new();
    let (input, out) = (scrambled(20, 24, [0, 0]).0.write(&scratch), scratch.path("out.def"));
    for verb in CHANGING_VERBS {
        let results = ["1", "1", "2", "8"].map(|threads| {
            input.run(verb, &[&["-o", &out, "--threads", threads], quick(verb)].concat()).exits(0);
            read(&out)
        });
        assert!(results.iter().all(|result| *result == results[0]), "{verb}");
        assert!(results[0] != read(&input.def), "{verb}");
    }
}
