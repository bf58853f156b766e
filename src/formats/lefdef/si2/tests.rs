//! The two readers give the same design.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::design::State;
use crate::design::Status;
use crate::formats::lefdef::tests::{DEF, LEF};
use crate::formats::lefdef::{LefDef, Reader};

/// Asserts that both readers make the same of the files, and returns the Si2 reader's result.
fn read_with_both(lefs: &[PathBuf], def: &Path) -> crate::Result<LefDef> {
    let (ours, theirs) = (Reader::Native.read(lefs, def).unwrap(), Reader::Si2.read(lefs, def)?);
    let masters = ours.design.library.masters.iter().zip(theirs.design.library.masters.iter());
    masters.for_each(|(a, b)| assert_eq!(a, b));
    // The values are too long to print.
    assert!(ours.design == theirs.design && ours.placement == theirs.placement, "{def:?}");
    assert!(ours.source.offsets == theirs.source.offsets, "{def:?}");
    assert_eq!(ours.notes, theirs.notes);
    Ok(theirs)
}

/// Writes `read` with every kind of change, and asserts that both readers agree on that too.
fn assert_output_is_accepted(lefs: &[PathBuf], mut read: LefDef) {
    let stated = State::new(read.design.clone(), read.placement.clone());
    let (design, placement) = (&mut read.design, &mut read.placement);
    for cell in design.cells.ids() {
        if design.is_movable(cell) {
            placement[cell] = placement[cell].flipped();
            placement[cell].x -= 1000;
        }
        if design.is_movable(cell) && design.master(cell).name.to_uppercase().contains("FILL") {
            design.cells.push(design.cells[cell]);
            design.cell_names.push(&format!("renewed_{}", cell.0));
            placement.push(placement[cell]);
            design.cells[cell].status = Status::Removed;
        }
    }
    let mut out = tempfile::NamedTempFile::new().unwrap();
    let mut text = Vec::new();
    design.drop_wiring(|_| true);
    read.source.write(&stated, &State::new(design.clone(), placement.clone()), &mut text).unwrap();
    out.write_all(&text).unwrap();
    let again = read_with_both(lefs, out.path()).unwrap();
    let kept = design.cells.entries().filter(|(_, cell)| cell.status != Status::Removed);
    assert!(kept.map(|(cell, _)| &placement[cell]).eq(again.placement.iter()));
}

/// The name, LEF files and DEF of each design and rule case of the corpus; none, with a notice,
/// where it is absent. Under CI its absence is a failure.
fn corpus() -> Vec<(String, Vec<PathBuf>, PathBuf)> {
    let shared = std::env::var_os("ROWFLIP_SHARED").unwrap_or("../shared".into());
    let root = Path::new(&shared).join("corpus");
    if !root.exists() {
        assert!(std::env::var_os("CI").is_none(), "CI needs the corpus in {root:?}");
        writeln!(std::io::stderr(), "skipped the Si2 reader's corpus test: no {root:?}").unwrap();
        return Vec::new();
    }
    let list = |index| -> Vec<Value> {
        serde_json::from_slice(&fs::read(root.join(index)).unwrap()).unwrap()
    };
    let path = |value: &Value| root.join(value.as_str().unwrap());
    let case = |entry: Value| {
        let lefs = entry["lef"].as_array().unwrap().iter().map(path).collect();
        (entry["name"].as_str().unwrap().to_owned(), lefs, path(&entry["def"]))
    };
    ["designs.json", "rules.json"].into_iter().flat_map(list).map(case).collect()
}

/// The sample without what only our reader accepts.
fn strict_def() -> String {
    DEF.replace("DO 30 BY 2", "DO 1 BY 2").replace("anything \" goes", "anything goes")
}

fn with_files<T>(lef: &str, def: &str, body: impl FnOnce(&[PathBuf], &Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let (lef_path, def_path) = (folder.path().join("in.lef"), folder.path().join("in.def"));
    fs::write(&lef_path, lef).unwrap();
    fs::write(&def_path, def).unwrap();
    body(&[lef_path], &def_path)
}

#[test]
fn the_readers_agree_on_every_statement_of_the_sample() {
    with_files(LEF, &strict_def(), |lefs, def| {
        assert_output_is_accepted(lefs, read_with_both(lefs, def).unwrap());
    });
}

#[test]
fn the_readers_warn_alike_of_a_fixed_mask() {
    let lef = LEF.replacen("VERSION 5.8 ;", "VERSION 5.8 ;\nFIXEDMASK ;", 1);
    let notes = with_files(&lef, &strict_def(), read_with_both).unwrap().notes.join("\n");
    assert!(notes.contains("whole library"), "{notes}");
}

#[test]
fn a_wiring_rule_may_hold_vias_and_end_without_its_name() {
    let rule = "NONDEFAULTRULE wide\nLAYER m1 WIDTH 0.2 ; END m1\n\
        VIA big LAYER m1 ; RECT 0 0 1 1 ; END big\nEND wide\n\
        NONDEFAULTRULE bare\nLAYER m1 WIDTH 0.2 ; END m1\nEND\nSITE core";
    let lef = LEF.replacen("SITE core", rule, 1);
    let read = with_files(&lef, &strict_def(), read_with_both).unwrap();
    assert_eq!(read.design.library.sites.len(), 3);
}

#[test]
fn the_readers_agree_on_the_corpus_and_on_what_is_written_from_it() {
    let mut refusals = Vec::new();
    for (name, lefs, def) in corpus() {
        match read_with_both(&lefs, &def) {
            Ok(read) => assert_output_is_accepted(&lefs, read),
            Err(error) => refusals.push(format!("{name}: {error}")),
        }
    }
    assert_eq!(refusals, [""; 0]);
}

#[test]
fn a_refusal_has_its_file_and_line() {
    // The parser does not count the two line ends inside the sample's string.
    let cases = [
        (
            LEF.to_owned(),
            strict_def().replace("+ SOURCE DIST", "+ SAUCE DIST"),
            "in.def:30: the Si2 parser",
        ),
        (LEF.replace("VERSION 5.8", "VERSION 5.9"), strict_def(), "in.lef:2: the Si2 parser"),
        (LEF.replace("FOREIGN", "ALIEN"), strict_def(), "in.lef:70: the Si2 parser"),
        (
            LEF.to_owned(),
            strict_def().replace("f2 FILL2", "f2 FILL3"),
            "in.def:31: unknown master FILL3",
        ),
        (LEF.to_owned(), LEF.to_owned(), "in.def:5: this is a LEF file"),
    ];
    for (lef, def, message) in cases {
        let error = with_files(&lef, &def, |lefs, def| Reader::Si2.read(lefs, def).err().unwrap());
        assert!(error.to_string().contains(message), "{error}");
    }
}
