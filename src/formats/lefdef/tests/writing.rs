//! The output is the input but for what changed.

use super::LefDef;
use super::{DEF, LEF, edited, parse, sample};
use crate::design::Orientation::*;
use crate::design::{Cell, Pose, Status};

#[test]
fn only_the_words_that_changed_are_written_anew() {
    let odd = edited(DEF, "( -400 0 ) N ;", "(\t-400.0 # x\n  000 ) n;");
    let mut read = parse(LEF, &odd).unwrap();
    assert_eq!(read.written(), odd);
    let (a, b) = (read.cell(r"top/a\[0\]"), read.cell("top/b"));
    read.placement[a] = Pose::new(-400, 0, FN);
    read.placement[b] = Pose::new(-200, 3000, S);
    let expected = edited(&edited(&odd, ") n;", ") FN;"), "( 1000 1000 ) S", "( -200 3000 ) S");
    assert_eq!(read.written(), expected);
}

#[test]
fn dropping_wiring_leaves_supplies_and_other_clauses() {
    let bytes = sample().without_wiring().bytes();
    let wire = "\n    + ROUTED m1 ( 0 0 ) ( 100 * ) via12\n    NEW m2 ( 100 0 ) ( * 900 )";
    let expected = edited(&edited(DEF, wire, ""), " ROUTED m1 ( 0 0 ) ( 5 * )", "");
    assert_eq!(String::from_utf8(bytes).unwrap(), expected);
}

fn remove(read: &mut LefDef, name: &str) -> Cell {
    let id = read.cell(name);
    let cell = read.design.cells[id];
    read.design.cells[id].status = Status::Removed;
    cell
}

fn add(read: &mut LefDef, name: &str, cell: Cell, pose: Pose) {
    read.design.cells.push(cell);
    read.design.cell_names.push(name);
    read.placement.push(pose);
}

#[test]
fn new_fillers_take_the_text_and_supplies_of_old_ones() {
    for line_end in ["\n", "\r\n"] {
        let mut read = parse(LEF, DEF.replace('\n', line_end)).unwrap();
        let (f1, f2) = (remove(&mut read, "f1"), remove(&mut read, "f2"));
        add(&mut read, "new", f1, Pose::new(400, 1000, FS));
        add(&mut read, "wide", Cell { master: f2.master, ..f1 }, Pose::new(600, 0, N));
        add(&mut read, "f1", f2, Pose::new(2400, 0, N));
        let added = "UNPLACED ;
  - new FILL1 + SOURCE DIST + PLACED ( 400 1000 ) FS + REGION left ;
  - wide FILL2 + SOURCE DIST + PLACED ( 600 0 ) N + REGION left ;
  - f1 FILL2 + PLACED ( 2400 0 ) N ;";
        let changes = [
            ("COMPONENTS 7", "COMPONENTS 8"),
            ("  - f1 FILL1 + SOURCE DIST + PLACED ( 200 0 ) N ;\n", ""),
            ("  - f2 FILL2 + PLACED ( 2200 1000 ) FS ;\n", ""),
            ("UNPLACED ;", added),
            ("( f1 VDD ) ( f2 VDD )", "( new VDD ) ( wide VDD ) ( f1 VDD )"),
            ("- VDD ( f1 VDD ) ;", "- VDD ( new VDD ) ( wide VDD ) ;"),
            ("top/* f1", "top/*"),
        ];
        let expected =
            changes.iter().fold(DEF.to_owned(), |def, (old, new)| edited(&def, old, new));
        assert_eq!(read.written(), expected.replace('\n', line_end));
    }
}

#[test]
fn a_removed_filler_never_joins_the_next_cell_to_a_comment() {
    let def = edited(
        DEF,
        "N ;\n  - f2 FILL2 + PLACED ( 2200 1000 ) FS ;\n",
        "N ; # note\n  - f2 FILL2 + PLACED ( 2200 1000 ) FS ;",
    );
    let def = edited(&def, "( f1 VDD ) ( f2 VDD )", "( f1 VDD ) # note\n( f2 VDD )");
    let mut read = parse(LEF, def).unwrap();
    remove(&mut read, "f2");
    let again = parse(LEF, read.written()).unwrap().design;
    assert_eq!((again.cells.len(), &again.straps), (6, &read.design.straps));
}

#[test]
fn a_cell_with_no_model_is_written_plainly() {
    let mut read = sample();
    let filler = read.design.cells[read.cell("f1")];
    add(&mut read, "new", filler, Pose::new(400, 0, N));
    let added = "UNPLACED ;\n- new FILL1 + PLACED ( 400 0 ) N + REGION left ;";
    let expected = edited(&edited(DEF, "UNPLACED ;", added), "COMPONENTS 7", "COMPONENTS 8");
    assert_eq!(read.written(), expected);
}
