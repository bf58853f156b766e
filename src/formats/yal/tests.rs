//! Tests of the YAL reader.

use super::*;
use crate::design::{CellId, Orientation, Pose, Status};
use crate::formats::bookshelf::tests::{length, mutated, written};
use crate::formats::bookshelf::{Benchmark, PinModel, RowPlan};

const LIBRARY: &str = "/* Both forms\n of outline. */\n\
    MODULE inv; TYPE STANDARD; WIDTH 20; HEIGHT 10;\n\
    IOLIST; a I TOP 5 3 METAL2; a I BOTTOM 5 3 METAL2; u F TOP 9 3 METAL2;\n\
    q O TOP 15 3 METAL2; ENDIOLIST; ENDMODULE;\n\
    MODULE and; TYPE STANDARD; DIMENSIONS 29 -1 29 9 -1 9 -1 -1;\n\
    IOLIST; a I 2.5 -1 3 METAL2; b I 9 9 3 METAL2; q O 24 9 3 METAL2; ENDIOLIST; ENDMODULE;\n\
    MODULE pad; TYPE PAD; WIDTH 600; HEIGHT 300;\n\
    IOLIST; x PI RIGHT 150 0 METAL2; q O LEFT 155 4 METAL1; ENDIOLIST; ENDMODULE;\n";
const CIRCUIT: &str = "MODULE top ; TYPE PARENT ; WIDTH 400 ; HEIGHT 400 ;\n\
    IOLIST ; bond PI LEFT 200 ; out O TOP ; g1 I TOP ; ENDIOLIST ;\n\
    NETWORK ;\n\
    p pad bond in ;\n\
    g1 inv in mid ;\n\
    g2 and mid g1\n out ;\n\
    ENDNETWORK ;\n\
    PLACEMENT ; g1 20 0 RFLY ; g2 1 21 ; ENDPLACEMENT ;\n\
    ENDMODULE ;\n";

fn load(library: impl AsRef<[u8]>, circuit: impl AsRef<[u8]>) -> Result<Benchmark> {
    let text = |name: &str, bytes: &[u8]| Text { path: name.into(), bytes: bytes.to_vec() };
    let mut circuit = parse(&[text("c.yal", circuit.as_ref()), text("l.yal", library.as_ref())])?;
    circuit.make_rows(RowPlan { count: 2, spacing: 1.0, slack: 0.6 })?;
    circuit.build(PinModel::Given)
}

#[test]
fn instances_bind_unique_terminals_and_pads_line_the_rows() {
    let read = load(LIBRARY, CIRCUIT).unwrap();
    let expected = "UCLA pl 1.0\n\np\t0\t15 : N /FIXED\ng1\t0\t0 : FN\ng2\t0\t20 : N\n\
        out\t10\t30 : N /FIXED\ng1@1\t30\t30 : N /FIXED\n";
    assert_eq!(String::from_utf8(written(&read, &read.placement)).unwrap(), expected);
    // in: (0, 15) to (15, 5); mid: (5, 10) to (3.5, 20); g1: 10 to 30; out: 25 to 10.
    assert_eq!(length(&read), 25.0 + 11.5 + 20.0 + 15.0);
    assert_eq!(read.design.master(CellId(2)).name, "and");
}

#[test]
fn a_placement_reflects_and_then_rotates_about_the_origin() {
    use Orientation::*;
    let cases = [
        ("ROT90", -9, -1, W),
        // S, as a cell that is upside down in its row gets an inverted master.
        ("ROT180", -29, -9, FN),
        ("RFLY ROT90", -9, -29, FE),
        ("RFLY ROT270", -1, -1, FW),
    ];
    for (words, x, y, orientation) in cases {
        let read = load(LIBRARY, CIRCUIT.replace("g2 1 21", &format!("g2 0 0 {words}"))).unwrap();
        assert_eq!(read.placement[CellId(2)], Pose::new(2 * x, 2 * y, orientation), "{words}");
    }
    let read = load(LIBRARY, CIRCUIT.replace("g2 1 21 ;", "")).unwrap();
    assert_eq!(read.design.cells[CellId(2)].status, Status::Unplaced);
}

#[test]
fn faults_are_named_with_file_and_line() {
    let cases = [
        ("g1 inv", "g1 not", "c.yal:5: unknown module `not`"),
        ("in mid ;", "in mid", "c.yal:5: `g1` has 7 signals, but `inv` has 2"),
        ("in mid ;", "in\u{a0}mid ;", "c.yal:5: this line holds the invisible character U+00A0"),
        ("g2 and", "g1 and", "c.yal:6: `g1` is already defined on line 5"),
        ("ENDNETWORK ;", "", "c.yal:3: this NETWORK has no `ENDNETWORK;`"),
        ("ENDMODULE ;", "ENDMODULE", "c.yal:10: this statement never ends"),
        ("g2 1 21", "g3 1 21", "c.yal:9: unknown instance `g3`"),
        ("TYPE PARENT", "TYPE PAD", "no module in c.yal, l.yal has TYPE PARENT"),
        ("outline. */", "outline.", "l.yal:1: this comment never ends"),
        ("WIDTH 20;", "", "l.yal:3: `inv` has no positive size"),
        ("q O TOP 15 3 METAL2", "q O", "l.yal:5: terminal `q` has no position"),
        ("-1 3 METAL2; b", "-1 3 METAL2 b", "l.yal:7: cannot read `a I 2.5"),
        ("MODULE and", "MODULE inv", "l.yal:6: module `inv` is defined twice"),
    ];
    for (from, to, expected) in cases {
        let read = load(LIBRARY.replace(from, to), CIRCUIT.replace(from, to));
        let error = read.err().expect(expected).to_string();
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn line_ends_and_marks_do_not_matter() {
    let form = |file: &str| format!("\u{feff}{}", file.replace('\n', "\r\n").replace(' ', "\t"));
    let read = load(form(LIBRARY), form(CIRCUIT)).unwrap();
    assert_eq!(read.design, load(LIBRARY, CIRCUIT).unwrap().design);
}

#[test]
fn mutated_files_are_read_or_refused_by_name() {
    let mut accepted = 0;
    for seed in 0..10_000 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let read = match seed % 2 {
            0 => load(mutated(LIBRARY, &mut rng), CIRCUIT),
            _ => load(LIBRARY, mutated(CIRCUIT, &mut rng)),
        };
        match read {
            Ok(read) => accepted += usize::from(length(&read) >= 0.0),
            Err(error) => assert!(error.to_string().contains(".yal"), "seed {seed}: {error}"),
        }
    }
    assert!(accepted > 200, "{accepted}");
}
