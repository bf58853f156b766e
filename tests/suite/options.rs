//! Options are obeyed exactly.

use std::fs::File;
use std::process::Command;

use crate::example::{CHANGING_VERBS, Component, components, example, quick, run_pairs};
use crate::support::{Input, Run, Scratch, read};

#[test]
fn held_cells_neither_move_nor_flip_and_the_others_do() {
    let scratch = Scratch::new();
    let list = scratch.write("held.txt", "# A comment\nb_buf2\n\np_reg\\[3\\]\np_reg[4]\n");
    let flags = ["--hold", "add?_3_*", "--hold", "a_reg[*]", "--hold-list", &list];
    let is_held = |name: &str| {
        (name.starts_with("add") && name[4..].starts_with("_3_"))
            || name.starts_with("a_reg")
            || ["b_buf2", "p_reg\\[3\\]", "p_reg\\[4\\]"].contains(&name)
    };
    for verb in CHANGING_VERBS {
        let pairs = run_pairs(&example(), verb, &flags);
        let (held, free): (Vec<_>, Vec<_>) = pairs.iter().partition(|pair| is_held(&pair.0));
        assert!(held.iter().all(|(_, before, after)| before == after), "{verb}");
        assert!(free.iter().any(|(_, before, after)| before != after), "{verb}");
        assert_eq!(example().report(verb, &[&flags, quick(verb)].concat())["held"], held.len());
    }
}

#[test]
fn a_name_that_matches_nothing_gets_a_warning() {
    let scratch = Scratch::new();
    let list = scratch.write("held.txt", "b_buf2\nghost\n");
    let flags = ["--hold", "nobody", "--master-padding", "NOR*", "1", "1", "--hold-list", &list];
    let run = example().run("flip", &[&flags[..], &["--json", "-"]].concat()).exits(0);
    let run = run.says(&["nobody matches no instance", "NOR* matches no master", "ghost"]);
    assert_eq!(run.json()["warnings"].as_array().unwrap().len(), 3);
    let empty = scratch.write("empty", "");
    let run = example().run("flip", &["--hold-list", &empty, "--weights", &empty, "--dry-run"]);
    run.exits(0).says(&["empty names no instance", "empty names no net"]);
}

#[test]
fn an_option_of_a_mode_that_is_off_gets_a_warning() {
    let scratch = Scratch::new();
    let warnings = |flags: &[&str]| example().report("optimize", flags)["warnings"].to_string();
    for flag in ["--timing-rounds", "--critical-margin", "--local-optima"] {
        assert!(warnings(&[flag, "2", "--effort=fast"]).contains(&format!("{flag} has no effect")));
    }
    let slacks = scratch.write("slacks", "a_q1 0\n");
    assert_eq!(warnings(&["--critical-margin", "2", "--slacks", &slacks, "--effort=fast"]), "[]");
    assert_eq!(warnings(&["--local-optima", "2", "--method", "ifdr"]), "[]");
}

#[test]
fn displacement_reaches_its_limit_and_never_passes_it() {
    for (verb, x, y, most) in [
        ("rows", "0.6", "9", (600, 0)),
        ("optimize", "0.599", "1.6", (400, 1600)),
        ("optimize", "1", "1.599", (1000, 0)),
        ("optimize", "0", "0", (0, 0)),
    ] {
        let pairs = run_pairs(&example(), verb, &["--max-displacement", x, y]);
        let moves = || pairs.iter().map(|(_, a, b)| ((a.x - b.x).abs(), (a.y - b.y).abs()));
        let found = (moves().map(|m| m.0).max().unwrap(), moves().map(|m| m.1).max().unwrap());
        assert_eq!(found, most, "{verb} {x} {y}");
    }
}

#[test]
fn the_report_gives_the_displacement_of_the_output() {
    let report = example().report("optimize", quick("optimize"));
    let pairs = run_pairs(&example(), "optimize", &[]);
    let movable = pairs.iter().filter(|(_, cell, _)| cell.master != "TAP");
    let mut moves: Vec<i64> =
        movable.map(|(_, a, b)| (a.x - b.x).abs() + (a.y - b.y).abs()).collect();
    moves.sort_unstable();
    let microns = |key: &str| report["displacement_um"][key].as_f64().unwrap();
    assert!((microns("mean") - moves.iter().sum::<i64>() as f64 / 328e3).abs() < 1e-9);
    assert_eq!(
        (microns("p99"), microns("max")),
        (moves[324] as f64 / 1e3, moves[327] as f64 / 1e3)
    );
    assert_eq!(report["moved"], moves.iter().filter(|&&length| length > 0).count());
}

#[test]
fn an_instances_padding_overrides_its_masters_which_overrides_the_global_one() {
    let scratch = Scratch::new();
    let out = scratch.path("out.def");
    let flags = "--padding 1 0 --master-padding ?NV 0 0 --master-padding DFF 2 1 \
        --instance-padding p_reg[1?] 0 3 --instance-padding and* 0 0";
    let flags: Vec<_> = flags.split_whitespace().collect();
    example().run("check", &flags).exits(1);
    example()
        .run("optimize", &[&flags[..], &["--legalize", "--effort=fast", "-o", &out]].concat())
        .exits(0);
    example().with_def(&out).run("check", &flags).exits(0);
    // The width, and the free sites asked for on the left and on the right.
    let sites = |name: &str, cell: &Component| match cell.master.as_str() {
        "DFF" if name.starts_with("p_reg\\[1") && name.len() == 11 => (16, 0, 3),
        "DFF" => (16, 2, 1),
        "INV" => (2, 0, 0),
        "AND2" => (4, 0, 0),
        "TAP" => (1, 0, 0),
        "XOR2" => (6, 1, 0),
        "AOI22" => (5, 1, 0),
        _ => (3, 1, 0),
    };
    let mut cells: Vec<_> = components(&out).iter().map(|(n, c)| (c.y, c.x, sites(n, c))).collect();
    cells.sort_unstable();
    let mut tight = 0;
    for pair in cells.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
        let ((_, x, (width, _, right)), (_, next, (_, left, _))) = (pair[0], pair[1]);
        let spare = (next - x) / 200 - width - right - left;
        assert!(spare >= 0, "{pair:?}");
        tight += usize::from(spare == 0);
    }
    assert!(tight > 100, "only {tight} neighbours are as close as they may be");
}

#[test]
fn the_seed_alone_decides_the_output() {
    let run = |seed| {
        example().run("optimize", &["--effort=fast", "--seed", seed, "-o", "-"]).exits(0).stdout
    };
    assert!(run("5") == run("5"));
    assert!(run("5") != run("6"));
}

#[test]
fn a_diode_stays_beside_its_gate() {
    let lef = read(&example().lefs[0]);
    let diode = "MACRO DIODE CLASS CORE ANTENNACELL ; SIZE 0.2 BY 1.6 ; SYMMETRY X Y ; SITE core ;
        PIN A DIRECTION INPUT ; PORT LAYER metal1 ; RECT 0 0.6 0.2 0.9 ; END END A END DIODE
        END LIBRARY";
    // The gate is drawn to the far end of the row, where the diode would gain by following only
    // as far as its driver.
    let def = "DESIGN d ; UNITS DISTANCE MICRONS 1000 ; DIEAREA ( 0 0 ) ( 100000 1600 ) ;
        ROW r core 0 0 N DO 500 BY 1 STEP 200 0 ;
        COMPONENTS 4 ;
        - diode DIODE + PLACED ( 1000 0 ) N ;
        - gate INV + PLACED ( 1200 0 ) N ;
        - driver INV + FIXED ( 0 0 ) N ;
        - load AND2 + FIXED ( 99000 0 ) N ;
        END COMPONENTS
        NETS 2 ;
        - in ( driver Y ) ( diode A ) ( gate A ) ( load A ) ;
        - out ( gate Y ) ( load B ) ;
        END NETS END DESIGN";
    let scratch = Scratch::new();
    for class in ["CORE ANTENNACELL", "CORE"] {
        let lef = lef.replace("END LIBRARY", &diode.replace("CORE ANTENNACELL", class));
        for verb in ["rows", "optimize"] {
            let pairs = run_pairs(&Input::from_text(&scratch, &lef, def), verb, &[]);
            let x = |name: &str| pairs.iter().find(|pair| pair.0 == name).unwrap().2.x;
            assert!(
                (1201..4400).contains(&x("gate")) && x("gate") - x("diode") <= 3400,
                "{verb} {pairs:?}"
            );
        }
    }
}

#[test]
fn standard_streams_gzip_and_writing_over_the_input_give_the_same_design() {
    let scratch = Scratch::new();
    let expected = example().run("rows", &["-o", "-"]).exits(0).says(&["HPWL", "um"]).stdout;
    assert!(expected != read(&example().def));
    let mut piped = example().with_def("-").command("rows", &["-o", "-"]);
    assert!(Run::of(piped.stdin(File::open(example().def).unwrap())).exits(0).stdout == expected);
    let packed = scratch.path("out.def.gz");
    example().run("rows", &["-o", &packed]).exits(0);
    assert!(read(&packed) == expected);
    let own = scratch.write("own.def", read(&example().def));
    example().with_def(&own).run("rows", &["-o", &own]).exits(0);
    assert!(read(&own) == expected);
}

#[test]
fn quiet_says_nothing_and_verbose_names_the_stages() {
    let quiet = example().run("flip", &["--dry-run", "--quiet", "--hold", "nobody"]).exits(0);
    assert_eq!(quiet.stdout + &quiet.stderr, "");
    assert!(!example().run("flip", &["--dry-run"]).exits(0).stderr.contains("info:"));
    example().run("flip", &["--dry-run", "-v"]).exits(0).says(&["info: reading", "info: checking"]);
}

#[test]
fn the_json_has_the_keys_that_the_manual_lists() {
    let manual = read(&crate::support::project("docs/command-line.md"));
    for verb in ["flip", "rows", "optimize", "check", "report"] {
        let report = example().report(verb, quick(verb));
        assert_eq!((&report["format"], &report["verb"]), (&1.into(), &verb.into()));
        assert_eq!(report["hpwl_before_dbu"], 1_303_200);
        assert!(["read", "optimize", "write"].iter().all(|k| report["seconds"][k].is_number()));
        assert!(report["proven_optimal"].is_boolean() && report["flipped"].is_u64());
        for key in report.as_object().unwrap().keys() {
            assert!(manual.contains(&format!("`{key}`")), "{key} is not in the manual");
        }
    }
}

#[test]
fn emitted_tcl_makes_the_same_changes_and_evaluates_no_name() {
    let scratch = Scratch::new();
    let text = read(&example().def).replace("and3_", "x[exit]$y{\\\\").replace("and4_", "é\\\"");
    let input = example().with_def(&scratch.write("in.def", text));
    let changes = scratch.path("changes.tcl");
    let pairs = run_pairs(&input, "optimize", &["--emit-tcl", &changes]);
    let host = "fconfigure stdout -encoding utf-8
        proc place_inst {args} {
            lassign [dict get $args -location] x y
            set turn [dict get {R0 N MY FN MX FS R180 S} [dict get $args -orientation]]
            puts \"[dict get $args -name] [expr {round($x * 1000)}] [expr {round($y * 1000)}] $turn\"
        }
        source -encoding utf-8 [lindex $argv 0]";
    let run = Run::of(Command::new("tclsh").args([&scratch.write("host.tcl", host), &changes]));
    let mut placed: Vec<_> = run.exits(0).stdout.lines().map(str::to_owned).collect();
    let changed = pairs.iter().filter(|(_, before, after)| before != after);
    let mut expected: Vec<_> = changed
        .map(|(name, _, at)| format!("{name} {} {} {}", at.x, at.y, at.orientation))
        .collect();
    placed.sort();
    expected.sort();
    assert!(expected.iter().any(|line| line.contains("[exit]")));
    assert_eq!(placed, expected);
    input.run("rows", &["--emit-tcl", &changes, "--fillers", "refill"]).refused(&["fillers"]);
}

#[test]
fn against_pairs_cells_by_name_whatever_the_order_and_units() {
    let scratch = Scratch::new();
    let out = scratch.path("out.def");
    let run = example().report("rows", &["-o", &out]);
    let doubled = |word: &str| word.parse::<i64>().map_or(word.to_owned(), |n| (2 * n).to_string());
    let text = read(&out)
        .replace("COMPONENTS 346 ;", "COMPONENTS 347 ;\n- new FILL1 + PLACED ( 0 0 ) N ;");
    let lines = text.lines().filter(|line| !line.starts_with("ROW") && !line.starts_with("TRACKS"));
    let in_finer_units = |line: &str| match line.contains('(') || line.starts_with("UNITS") {
        true => line.split(' ').map(doubled).collect::<Vec<_>>().join(" ") + "\n",
        false => format!("{line}\n"),
    };
    let other = scratch.write("other.def", lines.map(in_finer_units).collect::<String>());
    let report = example().report("report", &["--against", &other]);
    for key in ["hpwl_before_dbu", "hpwl_after_dbu", "moved", "flipped", "displacement_um"] {
        assert_eq!(report[key], run[key], "{key}");
    }
    assert_eq!(
        (&report["against"]["common"], &report["against"]["added"]),
        (&346.into(), &1.into())
    );
}
