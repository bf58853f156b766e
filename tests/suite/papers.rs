//! Bookshelf and YAL input, floorplans, and the methods of the papers.

use serde_json::Value;

use crate::support::{Corpus, Scratch, read, rowflip};

fn report(args: &[&[&str]]) -> Value {
    rowflip(&[&args.concat()[..], &["--json", "-"]].concat()).exits(0).json()
}

/// The HPWL `"before"` or `"after"`, in the files' unit.
fn length(report: &Value, when: &str) -> f64 {
    report[format!("hpwl_{when}_dbu")].as_f64().unwrap()
        / report["dbu_per_micron"].as_f64().unwrap()
}

/// Three cells in two rows, with a weighted net to a pad on either side. Returns the `.aux`.
pub fn small_placement(scratch: &Scratch) -> String {
    let row = |y| {
        format!(
            "CoreRow Horizontal\nCoordinate : {y}\nHeight : 10\nSitespacing : 1\nSubrowOrigin : 0 NumSites : 20\nEnd\n"
        )
    };
    scratch
        .write("t.nodes", "NumNodes : 5\na 4 10\nb 4 10\nc 4 10\nl 0 0 terminal\nr 0 0 terminal\n");
    scratch.write("t.nets", "NetDegree : 2 left\na I : 1 0\nl O\nNetDegree : 2 right\na O : 1 0\nr I\nNetDegree : 2\nb O : 2 0\nc I : 2 0\n");
    scratch.write("t.wts", "left 3\n");
    scratch
        .write("t.pl", "UCLA pl 1.0\na 8 0 : N\nb 0 10 : N\nc 16 10 : N\nl -5 5 : N\nr 25 5 : N\n");
    scratch.write("t.scl", row(0) + &row(10));
    scratch.write("t.aux", "RowBasedPlacement : t.nodes t.nets t.wts t.pl t.scl\n")
}

#[test]
fn every_verb_takes_an_aux_and_honours_its_weights() {
    let scratch = Scratch::new();
    let (aux, out) = (small_placement(&scratch), scratch.path("out.pl"));
    let jobs: [&[&str]; 4] =
        [&["flip"], &["rows"], &["optimize"], &["optimize", "--method", "ifdr"]];
    for job in jobs {
        let run = report(&[job, &["--aux", &aux, "-o", &out]]);
        let weighted = &run["weighted_hpwl_dbu"];
        assert!(weighted["after"].as_i64() < weighted["before"].as_i64(), "{job:?}");
        let checked = report(&[&["check", "--aux", &aux, "--pl", &out]]);
        assert_eq!(length(&checked, "before"), length(&run, "after"), "{job:?}");
        if job == ["rows"] {
            assert!(read(&out).contains("\na 0 0 : FN\n"), "{}", read(&out));
        }
    }
}

#[test]
fn faulty_benchmarks_are_refused_with_file_and_line() {
    let cases = [
        ("t.nodes", "NumNodes : 5", "NumNodes : 6", "t.nodes:1: NumNodes is 6, but the file has 5"),
        ("t.nets", "c I", "d I", "t.nets:9: unknown node `d`"),
        ("t.aux", "t.scl", "u.scl", "t.aux:1: the listed file"),
        ("t.pl", "c 16 10 : N\n", "", "t.nodes:4: the cell c is unplaced"),
    ];
    for (file, from, to, expected) in cases {
        let scratch = Scratch::new();
        let aux = small_placement(&scratch);
        scratch.write(file, read(&scratch.path(file)).replace(from, to));
        rowflip(&["flip", "--aux", &aux, "-o", &scratch.path("out.pl")]).refused(&[expected]);
        assert!(!scratch.files().contains(&"out.pl".to_owned()));
    }
}

#[test]
fn ibm01_is_legal_and_has_the_length_that_its_placer_printed() {
    let Some(corpus) = Corpus::find() else { return };
    let check = ["check", "--aux", &corpus.path("bookshelf/ibm01/ibm01.aux")];
    let given = report(&[&check]);
    assert_eq!(length(&given, "before"), 51_829_614.0);
    assert!(given["warnings"].to_string().contains("lower left corners"));
    assert_eq!(length(&report(&[&check, &["--pin-origin", "centre"]]), "before"), 52_128_973.0);
    assert_eq!(length(&report(&[&check, &["--pin-model", "centre"]]), "before"), 51_641_058.0);
}

#[test]
fn a_given_packing_is_improved_at_the_same_area_from_either_format() {
    let Some(corpus) = Corpus::find() else { return };
    let scratch = Scratch::new();
    let (blocks, out) = (corpus.path("bookshelf/floorplans/hp.blocks"), scratch.path("hp.pl"));
    let [both, flip, packings] = ["both", "flip", "packings"].map(|method| {
        let run = report(&[&["floorplan", "--blocks", &blocks, "--method", method, "-o", &out]]);
        let area = &run["floorplan"]["area_um2"];
        assert_eq!(area["before"], area["after"]);
        let again = report(&[&["floorplan", "--blocks", &blocks, "--pl", &out, "--dry-run"]]);
        assert_eq!(length(&again, "before"), length(&run, "after"));
        length(&run, "after")
    });
    assert!(both <= flip && both < packings, "{both} {flip} {packings}");

    let yal = corpus.path("mcnc/block/ami49.yal");
    let run = report(&[&["floorplan", "--yal", &yal, "--moves-per-block", "100", "-o", &out]]);
    assert_eq!((&run["floorplan"]["blocks"], &run["nets"]), (&49.into(), &408.into()));
    let again = report(&[&["floorplan", "--yal", &yal, "--pl", &out, "--dry-run"]]);
    assert_eq!(length(&again, "before"), length(&run, "after"));
}

#[test]
fn overlapping_blocks_are_refused_unless_a_packing_is_annealed() {
    let Some(corpus) = Corpus::find() else { return };
    let verb = ["floorplan", "--blocks", &corpus.path("bookshelf/floorplans/apte.blocks")];
    rowflip(&[&["check"], &verb[1..]].concat()).refused(&["apte.pl:5: `cc_12` overlaps"]);
    rowflip(&[&["rows", "--dry-run"], &verb[1..]].concat()).refused(&["use floorplan"]);
    let verb = [&verb[..], &["-o", "-"]].concat();
    rowflip(&verb).refused(&["apte.pl:5: `cc_12` overlaps `cc_11`", "--anneal"]);
    let [one, two] = ["1", "2"].map(|threads| {
        rowflip(&[&verb[..], &["--anneal", "--threads", threads]].concat()).exits(0).stdout
    });
    assert_eq!(one, two);
}

#[test]
fn fract_is_placed_from_nothing_as_well_as_in_the_paper() {
    let Some(corpus) = Corpus::find() else { return };
    let scratch = Scratch::new();
    let [library, circuit] = ["db", "fract"].map(|f| corpus.path(&format!("mcnc/stdcell/{f}.yal")));
    let files = ["--yal", &library, "--yal", &circuit];
    rowflip(&[&["optimize", "--dry-run"], &files[..]].concat()).refused(&["no rows", "--rows"]);

    let (rules, out) =
        (["--rows", "6", "--pin-model", "corner", "--ignore-pads"], scratch.path("f.pl"));
    let [fdr, ifdr, own] = ["fdr", "ifdr", "anneal"].map(|method| {
        let run = report(&[&["optimize", "--method", method, "-o", &out], &files, &rules]);
        let checked = report(&[&["check", "--pl", &out], &files, &rules]);
        assert_eq!(length(&checked, "before"), length(&run, "after"));
        length(&run, "after")
    });
    assert!(ifdr < fdr && ifdr < 1.1 * 24_000.0 && own < 24_000.0, "{fdr} {ifdr} {own}");
}
