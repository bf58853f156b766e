//! The methods and objectives of `flip` and `rows`, through the executable.

use serde_json::Value;

use crate::example::{example, run_pairs};
use crate::support::{Input, Scratch, read, rowflip};

fn figure(report: &Value, pointer: &str) -> i64 {
    report.pointer(pointer).and_then(Value::as_i64).unwrap_or_else(|| panic!("{pointer}: {report}"))
}

fn dry(input: &Input, verb: &str, flags: &[&str]) -> Value {
    input.report(verb, &[flags, &["--dry-run"]].concat())
}

#[test]
fn exact_methods_agree_and_only_they_claim_a_proof() {
    let optimum = figure(&dry(&example(), "flip", &[]), "/hpwl_after_dbu");
    for (method, exact) in
        [("exact", true), ("milp", true), ("lp-milp", false), ("lp", false), ("greedy", false)]
    {
        let report = dry(&example(), "flip", &["--method", method]);
        let after = figure(&report, "/hpwl_after_dbu");
        assert!((optimum..figure(&report, "/hpwl_before_dbu")).contains(&after), "{method}");
        assert!(report["proven_optimal"] == exact && (after == optimum || !exact), "{method}");
        let count = |key: &str| figure(&report, &format!("/flipping/{key}"));
        let fixed: i64 =
            ["independent", "strictly_solvable", "conditionally_solvable"].map(count).iter().sum();
        assert_eq!(fixed + count("dependent"), count("candidates"));
        assert!(0 < fixed && fixed <= count("decided"));
    }
}

#[test]
fn the_longest_path_shrinks_and_breaks_at_registers() {
    let longest = |method| {
        let report = dry(&example(), "flip", &["--objective", "max-delay", "--method", method]);
        assert!(report["flipping"].get("loops_cut").is_none(), "{report}");
        ["before", "after"].map(|when| figure(&report, &format!("/flipping/longest_{when}_dbu")))
    };
    let ([before, heuristic], [_, exact]) = (longest("two-phase"), longest("exact"));
    assert!(exact <= heuristic && heuristic < before);
}

#[test]
fn options_that_do_not_go_together_are_refused() {
    let refused = |flags: &[&str], words: &[&str]| {
        example().run("flip", &[flags, &["--dry-run"]].concat()).refused(words);
    };
    refused(&["--method", "two-phase"], &["not for --objective hpwl", "lp-milp"]);
    refused(&["--objective", "longest-net", "--method", "lp"], &["exact, milp"]);
    refused(&["--cell-delay", "1"], &["--objective max-delay"]);
    refused(&["--axes", "both"], &["rails", "--macros"]);
    refused(&["--method", "single-column"], &["overlap", "--method exact"]);
}

const MACRO_LEF: &str = "UNITS DATABASE MICRONS 1000 ; END UNITS
LAYER m1 TYPE ROUTING ; END m1
MACRO RAM CLASS BLOCK ; SIZE 10 BY 10 ; SYMMETRY X Y ;
  PIN q DIRECTION OUTPUT ; PORT LAYER m1 ; RECT 0 0 2 2 ; END END q
END RAM
";

const MACRO_DEF: &str = "DESIGN macros ; UNITS DISTANCE MICRONS 1000 ;
DIEAREA ( 0 0 ) ( 50000 50000 ) ;
COMPONENTS 2 ;
- loose RAM + PLACED ( 0 0 ) N ;
- bank/0 RAM + FIXED ( 20000 0 ) N ;
END COMPONENTS
PINS 2 ;
- a + NET a + DIRECTION OUTPUT + FIXED ( 50000 50000 ) N ;
- b + NET b + DIRECTION OUTPUT + FIXED ( 50000 0 ) N ;
END PINS
NETS 2 ;
- a ( loose q ) ( PIN a ) ;
- b ( bank/0 q ) ( PIN b ) ;
END NETS
END DESIGN
";

#[test]
fn macros_flip_only_on_request_and_fixed_ones_only_by_name() {
    let scratch = Scratch::new();
    let (input, out) = (Input::from_text(&scratch, MACRO_LEF, MACRO_DEF), scratch.path("out.def"));
    let flipped = |flags: &[&str], loose: &str, fixed: &str| {
        let run = input.run("flip", &[flags, &["-o", &out]].concat()).exits(0);
        let expected = MACRO_DEF.replace("PLACED ( 0 0 ) N", &format!("PLACED ( 0 0 ) {loose}"));
        assert_eq!(read(&out), expected.replace("( 20000 0 ) N", &format!("( 20000 0 ) {fixed}")));
        assert_eq!(run.stderr.contains("power grid"), (loose, fixed) != ("N", "N"));
    };
    flipped(&[], "N", "N");
    flipped(&["--macros"], "S", "N");
    flipped(&["--macros", "--axes", "y"], "FS", "N");
    flipped(&["--macros", "--hold", "loose"], "N", "N");
    flipped(&["--fixed-macro", "bank/*"], "N", "FN");
    flipped(&["--macros", "--objective", "longest-net"], "S", "N");
}

#[test]
fn bookshelf_cells_flip_in_the_axes_asked_for() {
    let scratch = Scratch::new();
    scratch.write(
        "t.nodes",
        "UCLA nodes 1.0\nNumNodes : 2\nNumTerminals : 1\na 10 10\nb 10 10 terminal",
    );
    scratch.write(
        "t.nets",
        "UCLA nets 1.0\nNumNets : 1\nNumPins : 2\nNetDegree : 2\na O : -4 -3\nb I : 0 0",
    );
    scratch.write("t.pl", "UCLA pl 1.0\na 0 0 : N\nb 50 50 : N /FIXED");
    scratch.write("t.scl", "UCLA scl 1.0\nNumRows : 1\nCoreRow Horizontal\nCoordinate : 0\nHeight : 10\nSitewidth : 1\n\
         Sitespacing : 1\nSubrowOrigin : 0 NumSites : 40\nEnd");
    let aux = scratch.write("t.aux", "RowBasedPlacement : t.nodes t.nets t.pl t.scl");
    let out = scratch.path("out.pl");
    for (axes, gain, orientation) in [("x", 8, "FN"), ("y", 6, "FS"), ("both", 14, "S")] {
        let run = rowflip(&["flip", "--aux", &aux, "--axes", axes, "-o", &out, "--json", "-"]);
        let report = run.exits(0).json();
        let shorter = figure(&report, "/hpwl_before_dbu") - figure(&report, "/hpwl_after_dbu");
        assert_eq!(shorter, gain * figure(&report, "/dbu_per_micron"));
        assert!(read(&out).contains(&format!("a 0 0 : {orientation}\n")), "{axes}");
    }
}

#[test]
fn the_row_methods_agree_flip_nothing_and_swap_only_on_request() {
    let run = |flags: &[&str]| run_pairs(&example(), "rows", flags);
    let by_sites = run(&["--method", "site-dp"]);
    assert_eq!(run(&["--method", "prefix"]), by_sites);
    assert_eq!(run(&["--method", "clumping"]), by_sites);
    assert!(by_sites.iter().all(|(_, a, b)| (a.y, &a.orientation) == (b.y, &b.orientation)));
    let span =
        |flags: &[&str]| figure(&dry(&example(), "rows", flags), "/row_method/hpwl_x_after_dbu");
    let plain = span(&["--method", "clumping"]);
    assert!(
        span(&["--method", "clumping", "--swap"]) < plain && span(&["--method", "joint"]) < plain
    );
}
