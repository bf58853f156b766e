//! Bad input and bad usage: exit status 2, one message that says where and what to do, no file.

use crate::example::{CHANGING_VERBS, edited, example, off_grid, quick, run_pairs};
use crate::support::{Input, Scratch, read, rowflip};

#[track_caller]
fn is_refused(input: &Input, verbs: &[&str], words: &[&str]) {
    let outputs = Scratch::new();
    for verb in verbs {
        let flags = ["-o", &outputs.path("out.def"), "--json", &outputs.path("out.json")];
        let run = input.run(verb, &flags).refused(words);
        assert_eq!((run.stderr.lines().count(), run.stdout.as_str()), (1, ""), "{run:?}");
        assert!(run.stderr.contains("; "), "no remedy: {run:?}");
        assert_eq!(outputs.files(), [""; 0]);
    }
}

#[test]
fn a_missing_file() {
    is_refused(&example().with_def("absent.def"), &CHANGING_VERBS, &["absent.def: "]);
    let no_lef = Input { lefs: vec!["absent.lef".into()], ..example() };
    is_refused(&no_lef, &CHANGING_VERBS, &["absent.lef: "]);
}

#[test]
fn a_truncated_file() {
    let (scratch, text) = (Scratch::new(), read(&example().def));
    for length in [text.len() / 4, text.len() - 200, text.find("END DESIGN").unwrap()] {
        let input = example().with_def(&scratch.write("in.def", &text[..length]));
        is_refused(&input, &["flip"], &["in.def:"]);
    }
}

#[test]
fn a_lef_given_as_the_def() {
    is_refused(&example().with_def(&example().lefs[0]), &CHANGING_VERBS, &["cells.lef:", "LEF"]);
}

#[test]
fn an_unknown_master_or_pin() {
    let scratch = Scratch::new();
    let (input, line) = edited(&scratch, "and3_3 AND2", "and3_3 AND9");
    is_refused(&input, &CHANGING_VERBS, &[&format!("in.def:{line}: "), "AND9"]);
    let (input, line) = edited(&scratch, "( and3_3 Y )", "( and3_3 ZN )");
    is_refused(&input, &CHANGING_VERBS, &[&format!("in.def:{line}: "), "ZN"]);
}

#[test]
fn an_unplaced_cell() {
    let scratch = Scratch::new();
    let text = read(&example().def);
    let placed = text.lines().find(|line| line.contains("- and3_3 AND2")).unwrap();
    let (input, line) = edited(&scratch, placed, "- and3_3 AND2 + UNPLACED ;");
    let place = format!("in.def:{line}: ");
    is_refused(&input, &CHANGING_VERBS, &[&place, "and3_3 is unplaced", "global placement"]);
    input.run("report", &[]).refused(&[&place]);
    assert!(input.run("check", &[]).exits(1).stdout.contains("and3_3"));
}

#[test]
fn wiring_needs_a_choice_which_is_then_obeyed() {
    let scratch = Scratch::new();
    let wire = "+ ROUTED metal2 ( 0 0 ) ( * 900 )";
    let (input, _) = edited(&scratch, "+ USE CLOCK", &format!("+ USE CLOCK {wire}"));
    let line = read(&input.def).lines().position(|line| line.contains("- clk (")).unwrap() + 1;
    is_refused(&input, &CHANGING_VERBS, &[&format!("in.def:{line}: "), "clk", "--routing keep"]);
    for verb in CHANGING_VERBS {
        for (choice, kept) in [("keep", true), ("discard", false)] {
            let pairs = run_pairs(&input, verb, &["--routing", choice]);
            let mut registers = pairs.iter().filter(|(_, cell, _)| cell.master == "DFF");
            assert_eq!(registers.all(|(_, before, after)| before == after), kept, "{verb}");
            let def = input
                .run(verb, &[quick(verb), &["--routing", choice, "-o", "-"]].concat())
                .exits(0)
                .stdout;
            assert_eq!(def.contains(wire), kept);
        }
    }
}

#[test]
fn illegal_cells_are_held_up_to_five_percent() {
    // A pile of cells at one place off the rows involves no other cell. 16 of 328 are 4.9%.
    let piled = |scratch: &Scratch, count: usize| {
        let text = read(&example().def);
        let lost = text.lines().filter(|line| line.contains("+ PLACED")).take(count);
        let moved = lost.fold(text.clone(), |text, line| {
            text.replace(line, &format!("{}( 0 40000 ) N ;", line.split('(').next().unwrap()))
        });
        example().with_def(&scratch.write("in.def", moved))
    };
    let scratch = Scratch::new();
    is_refused(
        &piled(&scratch, 17),
        &["rows", "optimize"],
        &["in.def:", "17 of 328", "--legalize"],
    );
    piled(&scratch, 17).run("flip", &["--dry-run"]).exits(0);
    let input = piled(&scratch, 16);
    for verb in ["rows", "optimize"] {
        input
            .run(verb, &[quick(verb), &["--dry-run"]].concat())
            .exits(0)
            .says(&["warning: 16 of 328", "held"]);
        let pairs = run_pairs(&input, verb, &[]);
        assert!(pairs.iter().all(|(_, before, after)| before.y != 40000 || before == after));
        assert!(pairs.iter().any(|(_, before, after)| before.x != after.x));
    }
}

#[test]
fn legalize_mends_what_is_otherwise_refused() {
    let scratch = Scratch::new();
    let (input, out) = (off_grid(&scratch, 300), scratch.path("out.def"));
    is_refused(&input, &["rows", "optimize"], &["--legalize"]);
    for verb in ["rows", "optimize"] {
        input.run(verb, &[quick(verb), &["--legalize", "-o", &out]].concat()).exits(0);
        input.with_def(&out).run("check", &[]).exits(0);
    }
}

#[test]
fn legalize_leaves_held_cells_where_they_are_and_says_so() {
    let scratch = Scratch::new();
    let input = off_grid(&scratch, 300);
    for hold in [&["--hold-clock"][..], &["--hold", "?_reg*"]] {
        let flags = [hold, &["--legalize"]].concat();
        let pairs = run_pairs(&input, "rows", &flags);
        assert!(pairs.iter().all(|(_, before, after)| before.master != "DFF" || before == after));
        input.run("rows", &[&flags[..], &["--dry-run"]].concat()).says(&["still break a rule"]);
    }
}

#[test]
fn a_design_that_cannot_fit_is_refused_with_the_crowded_place() {
    let flags = ["--legalize", "--padding", "4", "4", "--dry-run"];
    example().run("optimize", &flags).refused(&["does not fit", ") um", "padding"]);
}

#[test]
fn a_mistyped_flag_or_verb_gets_a_suggestion() {
    example().run("optimize", &["--efort", "fast", "--dry-run"]).refused(&["'--effort'"]);
    rowflip(&["optimise"]).refused(&["'optimize'"]);
}

#[test]
fn a_flag_without_effect_on_the_verb_is_refused() {
    for (verb, flags) in [
        ("flip", &["--effort", "fast"][..]),
        ("flip", &["--max-displacement", "1", "1"]),
        ("rows", &["--seed", "2"]),
        ("check", &["--hold", "a*"]),
        ("report", &["--output", "out.def"]),
    ] {
        example().run(verb, &[flags, &["--json", "-"]].concat()).refused(&[flags[0]]);
    }
}

#[test]
fn values_out_of_range_are_refused() {
    for flags in [
        &["--max-density", "0.7"][..],
        &["--max-density", "101"],
        &["--max-displacement", "NaN", "1"],
        &["--max-displacement", "1"],
        &["--padding", "1", "70000"],
        &["--master-padding", "INV", "one", "1"],
        &["--threads", "0"],
    ] {
        example().run("optimize", &[flags, &["--dry-run"]].concat()).refused(&[flags[0]]);
    }
}

#[test]
fn a_run_that_would_write_nothing_is_refused() {
    example().run("optimize", &[]).refused(&["--output"]);
}

#[test]
fn outputs_that_would_destroy_each_other_or_an_input_are_refused() {
    let scratch = Scratch::new();
    let input = Input::from_text(&scratch, &read(&example().lefs[0]), &read(&example().def));
    input.run("flip", &["-o", "-", "--json", "-"]).refused(&["--output and --json"]);
    input.run("flip", &["--json", &scratch.path("./in.def")]).refused(&["overwrite"]);
    input.run("flip", &["-o", &input.lefs[0]]).refused(&["overwrite"]);
    assert_eq!(read(&input.def), read(&example().def));
}
