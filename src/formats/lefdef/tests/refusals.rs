//! Bad files get the file, the line and the cause.

use super::{DEF, LEF, LefReader, edited, parse};
use crate::formats::limits;

#[track_caller]
fn assert_refused(lef: &str, def: &str, start: &str) {
    let error = parse(lef, def).err().map(|error| error.to_string());
    assert!(error.as_ref().is_some_and(|e| e.starts_with(start)), "{error:?} is not {start:?}");
}

#[test]
fn a_fault_in_the_def_is_named() {
    let long = "x".repeat(limits::TOKEN_BYTES + 1);
    let corners = format!("POLYGON {}", "( 0 0 ) ".repeat(limits::POLYGON_POINTS + 1));
    let cases = [
        ("f2 FILL2", "f2 FILL3", "33: unknown master FILL3"),
        ("( tall BARE )", "( tall NONE )", "67: the master TALL has no pin NONE"),
        ("( tall BARE )", "( short BARE )", "67: unknown component short"),
        ("( PIN in )", "( PIN on )", "61: unknown design pin on"),
        ("r0 core", "r0 crust", "13: unknown site crust"),
        ("REGION right", "REGION wrong", "30: unknown region wrong"),
        ("- right", "- left", "23: a second region is named left"),
        ("- f2", "- f1", "33: a second component is named f1"),
        ("( 200 0 ) N ;", "( 200 0 ) N", "33: expected `+` or `;` but found `-`"),
        ("UNPLACED ;", "UNPLACED", "35: expected `+` or `;` but found `END`"),
        ("0 2000 ;", "0 2000", "15: expected `+` or `;` but found `ROW`"),
        ("( 200 0 ) N", "( 200 0 ) R0", "32: expected an orientation"),
        ("( 200 0 )", "( 2,00 0 )", "32: expected a number but found `2,00`"),
        ("( 200 0 )", "( NaN 0 )", "32: expected a number"),
        ("( 200 0 )", "( 2147483648 0 )", "32: `2147483648` is past the limit"),
        ("( 200 0 )", "( 1e300 0 )", "32: `1e300` is past the limit"),
        ("- f2", &format!("- {long}"), "33: `xxxx"),
        ("TYPE FENCE", "TYPE FENSE", "22: expected FENCE or GUIDE"),
        ("- n3", "- \"n 3\"", "67: expected a name"),
        ("SUBNET part ( top/b INV )", "SUBNET part ( top/b ;", "68: expected a name"),
        ("WEIGHT 3", "WEIGHT -3", "61: the net's weight is negative"),
        ("MICRONS 1000", "MICRONS 0", "6: the units are not within"),
        ("DO 30 BY 1", "DO 2000000000 BY 1", "13: the row is past the limit"),
        ("DO 30 BY 2", "DO 30 BY 2000000000", "14: the design is past the limit"),
        ("STEP 200 0", "STEP 2000000000 0", "13: the row ends past the limit"),
        ("STEP 200 0", "STEP -200 0", "13: the row has a negative"),
        ("DO 40", "DO 2000000000", "16: this is past the limit"),
        ("RECT ( 0 0 ) ( 100 100 )", &corners, "49: the polygon is past the limit"),
        ("BLOCKAGES 5", "COMPONENTS 5", "45: this is a second COMPONENTS"),
        ("\nEND DESIGN", "\nEND DESIGN\nVERSION 5.8 ;", "77: a second design"),
    ];
    for (old, new, message) in cases {
        assert_refused(LEF, &edited(DEF, old, new), &format!("in.def:{message}"));
    }
}

#[test]
fn a_fault_in_the_lef_is_named() {
    let types: String = (0..=limits::EDGE_TYPES).map(|k| format!("EDGETYPE {k} 1 0.1 ")).collect();
    let cases = [
        ("CLASS BLOCK BLACKBOX", "CLASS BLOK", "in.lef:168: expected CORE"),
        ("SYMMETRY X ;", "SYMMETRY X", "in.lef:119: expected X, Y, R90 or `;`"),
        ("FOREIGN INV 0 0 ;", "FOREIGN INV", "in.lef:71: expected `;` but found `SIZE`"),
        ("END TALL", "", "in.lef:151: expected the END of `TALL`"),
        ("END BARE", "END BEAR", "in.lef:149: expected the END of `BARE`"),
        ("SIZE 0.6", "SIZE 0,6", "in.lef:71: expected a number"),
        ("SIZE 0.6", "SIZE -0.6", "in.lef:71: the size is negative"),
        ("SIZE 0.6", "SIZE 6e9", "in.lef:71: 6e9 microns is past the limit"),
        ("DO 3 BY 2", "DO 30000 BY 20000", "in.lef:144: ITERATE is past the limit"),
        ("LEFT 1", "MIDDLE 1", "in.lef:121: expected LEFT"),
        ("EDGETYPE 1 1 0.1", &types, "in.lef:12: the table is past the limit"),
        ("SIZE 2 BY 1 ;", "", "in.def:31: the master RAM has no area"),
        ("SIZE 0.2 BY 1 ;", "", "in.def:13: the site core has no area"),
    ];
    for (old, new, message) in cases {
        assert_refused(&edited(LEF, old, new), DEF, message);
    }
}

#[test]
fn a_small_file_cannot_stand_for_a_huge_design() {
    let ports = "+ PORT + FIXED ( 0 0 ) N ".repeat(2000);
    let def = edited(DEF, "+ NET nowhere", &format!("+ NET nowhere {ports}"));
    let def = edited(&def, "END NETS", &("- nowhere ;\n".repeat(2000) + "END NETS"));
    assert_refused(LEF, &def, "in.def:60: the design's pins are past the limit");

    let teeth = (0..200).map(|k| format!("( {k} 0 ) ( * 999 ) "));
    let crossings = (0..200).map(|k| format!("( -1 {} ) ( * {} ) ( -2 * ) ", 2 * k, 2 * k + 1));
    let tangle: String = teeth.chain(crossings).collect();
    let def = edited(DEF, "RECT ( 0 0 ) ( 100 100 )", &format!("POLYGON {tangle}"));
    assert_refused(LEF, &def, "in.def:49: the polygon crosses itself");

    let sites = "SITE s END s\n".repeat(limits::SITES + 1);
    assert_refused(&sites, DEF, "in.lef:10001: the library is past the limit");
}

#[test]
fn the_wrong_kind_of_file_is_named() {
    assert_refused(LEF, LEF, "in.def:5: this is a LEF file, not a DEF file");
    assert_refused(DEF, DEF, "in.lef:5: this is a DEF file, not a LEF file");
    assert_refused(LEF, "module top;", "in.def:1: `module` does not start a DEF statement");
    assert_refused("library (x) {}", DEF, "in.lef:1: `library` does not start a LEF statement");
    assert_refused("&defines &a = \"b\" ;", DEF, "in.lef:1: &DEFINE and &ALIAS are not");
    assert_refused(LEF, "", "in.def:1: the file is empty");
    assert_refused("", DEF, "in.lef:1: the file is empty");
}

#[test]
fn a_def_cut_anywhere_is_refused() {
    for length in 0..DEF.trim_end().len() {
        assert_refused(LEF, &DEF[..length], "in.def:");
    }
    assert_refused(
        LEF,
        &DEF[..DEF.find("END NETS").unwrap()],
        "in.def:68: the file ends too early",
    );
    assert_refused(
        LEF,
        &DEF[..DEF.find("in it").unwrap()],
        "in.def:27: this quote is never closed",
    );
}

#[test]
fn a_lef_cut_within_a_macro_is_refused() {
    for length in LEF.find("MACRO INV").unwrap() + 1..LEF.find("MACRO RAM").unwrap() {
        assert!(parse(&LEF[..length], DEF).is_err(), "{length}");
    }
}

#[test]
fn a_lef_without_one_semicolon_is_refused_at_that_place_or_read_the_same() {
    for lef in [LEF, include_str!("../../../../examples/cells.lef")] {
        let read = |text: &str| {
            let mut reader = LefReader::new(1000);
            let read = reader.file(text.as_bytes());
            read.map(|()| reader.finish().library)
                .map_err(|fault| fault.locate("a".as_ref(), text.as_bytes()))
        };
        let (whole, mut refused) = (read(lef).unwrap(), 0);
        for (at, _) in lef.match_indices(";\n") {
            let line = lef[..at].lines().count();
            match read(&[&lef[..at], &lef[at + 1..]].concat()) {
                Ok(library) => assert!(library == whole, "line {line} is misread"),
                Err(error) => {
                    let named: usize =
                        error.to_string().split(':').nth(1).unwrap().parse().unwrap();
                    assert!((line..line + 4).contains(&named), "line {line}: {error}");
                    refused += 1;
                }
            }
        }
        assert!(refused > 10, "{refused}");
    }
}
