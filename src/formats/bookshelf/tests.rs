//! Tests of the Bookshelf readers and the `.pl` writer.

use fastrand::Rng;

use super::*;
use crate::check::measure::{hpwl, weighted_hpwl};
use crate::design::{CellId, MasterClass, Orientation, Placement, Status};

const NODES: &str = "UCLA nodes 1.0\n# three cells\nNumNodes : 4\nNumTerminals : 1\n\
    a 4 10\nb 6 10\nc(1) 3 10\np 1 1 terminal\n";
const NETS: &str = "UCLA nets 1.0\nNumNets : 2\nNumPins : 5\n\
    NetDegree : 2 first\na O : -1 0\nb I : 2 -4\nNetDegree : 3\nb O : -3 0\nc(1) I\np I : 0 0\n";
const WTS: &str = "UCLA wts 1.0\nfirst 2.5\na 1\n";
const PL: &str = "UCLA pl 1.0\na 0 0 : N\nb 10 0 : FN # note\nc(1)\t4.0\t10\np 30 5 : N /FIXED\n";
const SCL: &str = "UCLA scl 1.0\nNumRows : 2\n\
    CoreRow Horizontal\nCoordinate : 0\nHeight : 10\nSitewidth : 1\nSitespacing : 1\n\
    Siteorient : N\nSitesymmetry : Y\nSubrowOrigin : 0 NumSites : 20\nEnd\n\
    CoreRow Horizontal\nCoordinate : 10\nHeight : 10\nSitewidth : 1\nSiteorient : FS\n\
    SubrowOrigin : 0 Numsites : 8\nSubrowOrigin : 12 Numsites : 8\nEnd\n";
const PLACEMENT: [&str; 5] = [NODES, NETS, WTS, PL, SCL];

const FLOORPLAN: [&str; 5] = [
    "UCSC blocks 1.0\nNumSoftRectangularBlocks : 0\nNumHardRectilinearBlocks : 2\n\
     NumTerminals : 1\na hardrectilinear 4 (0, 0) (0, 20) (10, 20) (10, 0)\n\
     b hardrectilinear 4 (5,5) (5,15) (35,15) (35,5)\np terminal",
    "NetDegree : 3\np B\na B : %50.0 %-12.5\nb B : %-10 %50\n",
    "",
    "a 0 0\nb 10 0 DIMS = (30, 10) : E\np 0 50",
    "",
];

fn text(name: &str, content: impl AsRef<[u8]>) -> Text {
    Text { path: name.into(), bytes: content.as_ref().to_vec() }
}

fn circuit(
    files: &[impl AsRef<[u8]>],
    floorplan: bool,
    origin: Option<PinOrigin>,
) -> Result<Circuit> {
    let mut circuit = nodes::read(&text("t.nodes", &files[0]), floorplan)?;
    nets::read(&text("t.nets", &files[1]), origin, &mut circuit)?;
    nets::read_weights(&text("t.wts", &files[2]), &mut circuit)?;
    circuit.read_places(text("t.pl", &files[3]))?;
    circuit.rows = scl::read(&text("t.scl", &files[4]))?;
    Ok(circuit)
}

fn load(files: &[impl AsRef<[u8]>]) -> Result<Benchmark> {
    circuit(files, false, None)?.build(PinModel::Given)
}

/// The placement with `from` replaced by `to` in file `index`.
fn edited(index: usize, from: &str, to: &str) -> [String; 5] {
    let mut files = PLACEMENT.map(str::to_owned);
    assert!(files[index].contains(from), "{from}");
    files[index] = files[index].replacen(from, to, 1);
    files
}

pub fn length(read: &Benchmark) -> f64 {
    read.design.microns(hpwl(&read.design, &read.placement))
}

pub fn written(read: &Benchmark, placement: &Placement) -> Vec<u8> {
    let mut out = Vec::new();
    read.source.write(&read.design, placement, &mut out).unwrap();
    out
}

/// `original` with a few bytes or words cut, repeated or replaced.
pub fn mutated(original: &str, rng: &mut Rng) -> Vec<u8> {
    let odd = "0|-1|1e-9|4e8|1e300|NaN|%|:|#|;|/*|\n|\r| |\u{e9}|)|DIMS|End|FS|W|terminal|/FIXED";
    let odd: Vec<&str> = odd.split('|').collect();
    let mut words: Vec<&[u8]> =
        original.as_bytes().split_inclusive(|b| b" \n".contains(b)).collect();
    for _ in 0..rng.usize(1..4).min(words.len()) {
        let (at, other) = (rng.usize(..words.len()), rng.usize(..words.len()));
        match rng.u32(..6) {
            0 => words[at] = b"",
            1 => words[at] = words[other],
            2 => words[at] = &words[at][..words[at].len() / 2],
            3 => words.insert(at, b"\xff"),
            _ => {
                let blank = &words[at][words[at].len().saturating_sub(1)..];
                words.splice(at..=at, [odd[rng.usize(..odd.len())].as_bytes(), blank]);
            }
        }
    }
    words.concat()
}

#[test]
fn a_placement_is_read_with_half_units_and_weights() {
    let read = load(&PLACEMENT).unwrap();
    // Pins: (1, 5) and (11, 1); then (16, 5), (5.5, 15) and (30.5, 5.5).
    assert_eq!((read.design.dbu_per_micron, length(&read)), (2, 14.0 + 35.0));
    assert_eq!(weighted_hpwl(&read.design, &read.placement), 28 * 160 + 70 * 64);
    assert_eq!(read.design.rows.len(), 3);
    assert_eq!(read.design.cells[CellId(3)].status, Status::Fixed);
    assert!(!read.design.library.forbids_one_site_gaps());
    assert_eq!(read.notes, [""; 0]);
}

#[test]
fn percentages_and_turned_blocks_are_exact() {
    let read = circuit(&FLOORPLAN, true, None).unwrap().build(PinModel::Given).unwrap();
    // Pins: (0, 50), (10, 7.5), and (12, 10) of `b`, which E turns to (10 + 10, 30 - 12).
    assert_eq!(length(&read), 20.0 + 42.5);
    assert_eq!(read.design.master(CellId(1)).class, MasterClass::Block);
}

#[test]
fn offsets_are_read_by_the_only_origin_that_fits() {
    let mut files = PLACEMENT;
    files[1] = "NetDegree : 2 first\na O : 4 10\nc(1) I : 0 2\n";
    let read = load(&files).unwrap();
    assert_eq!(length(&read), 2.0);
    assert!(read.notes[0].contains("lower left corners"), "{:?}", read.notes);
    let forced = circuit(&files, false, Some(PinOrigin::Centre)).unwrap();
    assert_eq!(length(&forced.build(PinModel::Given).unwrap()), 0.5 + 2.0);
}

#[test]
fn pin_models_move_the_pins() {
    let by = |model| circuit(&PLACEMENT, false, None).unwrap().build(model).unwrap();
    assert_eq!(length(&by(PinModel::Centre)), 11.0 + 35.0);
    let corner = by(PinModel::Corner);
    assert_eq!(length(&corner), 10.0 + 36.0);
    assert!(!corner.design.master(CellId(0)).symmetry.y);
}

#[test]
fn line_ends_marks_and_blanks_do_not_matter() {
    let forms: [fn(&str) -> String; 5] = [
        |file| file.replace('\n', "\r\n"),
        |file| file.replace('\n', "\r"),
        |file| format!("\u{feff}{file}"),
        |file| file.replace(' ', " \t").replace('\n', " \n\n  "),
        |file| {
            file.replace("s : ", "s:")
                .replace("e : ", "e:")
                .replace("0 : ", "0:")
                .trim_end()
                .to_owned()
        },
    ];
    for form in forms {
        let files = PLACEMENT.map(form);
        let read = load(&files).unwrap();
        assert_eq!(read.design, load(&PLACEMENT).unwrap().design);
        assert_eq!(written(&read, &read.placement), files[3].as_bytes());
    }
}

#[test]
fn only_the_changed_words_are_written() {
    let read = load(&PLACEMENT).unwrap();
    let mut placement = read.placement.clone();
    placement[CellId(1)].x = 25;
    placement[CellId(1)].orientation = Orientation::N;
    placement[CellId(2)].orientation = Orientation::FN;
    let expected = PL.replace("10 0 : FN", "12.5 0 : N").replace("4.0\t10", "4.0\t10 : FN");
    assert_eq!(String::from_utf8(written(&read, &placement)).unwrap(), expected);
}

#[test]
fn a_cell_may_lie_either_way_up() {
    let read = load(&edited(3, ": FN", ": S")).unwrap();
    assert_eq!(length(&read), 14.0 + 35.0);
    assert_eq!(read.placement[CellId(1)].orientation, Orientation::FN);
    let mut placement = read.placement.clone();
    placement[CellId(1)].orientation = Orientation::N;
    assert_eq!(written(&read, &placement), PL.replace(": FN", ": FS").as_bytes());

    let followed = load(&edited(3, "4.0\t10", "4.0\t10 : FS")).unwrap();
    assert_eq!(followed.design.rows[1].orientation, Orientation::FS);
    assert_eq!(followed.placement[CellId(2)].orientation, Orientation::FS);
}

#[test]
fn faults_are_named_with_file_and_line() {
    let cases = [
        (
            0,
            "NumNodes : 4",
            "NumNodes : 400000000",
            "t.nodes:3: NumNodes is 400000000, but the file has 4",
        ),
        (0, "NumTerminals : 1", "NumTerminals : 0", "t.nodes:4: NumTerminals is 0"),
        (0, "b 6", "a 6", "t.nodes:6: `a` is already defined on line 5"),
        (0, "b 6", "b 6,5", "t.nodes:6: expected a number for the width, found `6,5`"),
        (0, "b 6", "b -6", "t.nodes:6: `b` measures -6 by 10"),
        (0, "b 6", "b 1e-9", "t.nodes:6: `b` is smaller than"),
        (1, "NumNets : 2", "NumNets : 3", "t.nets:2: NumNets is 3"),
        (1, "NumPins : 5", "NumPins : 4", "t.nets:3: NumPins is 4"),
        (1, "NetDegree : 3", "NetDegree : 4", "t.nets:7: NetDegree is 4, but 3 pins follow"),
        (1, "b I", "z I", "t.nets:6: unknown node `z`"),
        (1, "2 -4", "2", "t.nets:6: the y offset is missing"),
        (1, "2 -4", "%2 -4", "t.nets:6: only one offset is a percentage"),
        (1, NETS, "", "t.nets:1: the file holds no net"),
        (3, PL, "UCLA pl 1.0", "t.pl:1: the file holds no place"),
        (2, "2.5", "-1", "t.wts:2: the weight is -1"),
        (2, "first", "frist", "t.wts:2: unknown net or node `frist`"),
        (3, "b 10", "z 10", "t.pl:3: unknown node `z`, while `b` has no place"),
        (3, "b 10", "a 10", "t.pl:3: `a` is already placed on line 2"),
        (3, "b 10", "b NaN", "t.pl:3: expected a number for x"),
        (3, "b 10", "b 1e12", "t.pl:3: x is 1e12, beyond the limit"),
        (3, "FN", "NF", "t.pl:3: unexpected `NF`"),
        (3, ": FN", "DIMS FS (6, 10)", "t.pl:3: unexpected `FS`"),
        (4, "NumRows : 2", "NumRows : 1", "t.scl:2: NumRows is 1"),
        (4, "End\n", "", "t.scl:3: this CoreRow has no End"),
        (4, "Height : 10\n", "", "t.scl:3: this CoreRow has no Height"),
        (4, "Sitespacing : 1", "Sitespacing : 0", "t.scl:7: Sitespacing is 0"),
        (4, "NumSites : 20", "NumSites : 4e8", "t.scl:3: the limits are"),
    ];
    for (index, from, to, expected) in cases {
        let error = load(&edited(index, from, to)).err().expect(expected).to_string();
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn made_rows_hold_the_cells_with_the_slack() {
    let mut files = PLACEMENT;
    files[4] = "";
    let mut netlist = circuit(&files, false, None).unwrap();
    netlist.make_rows(RowPlan { count: 2, spacing: 1.0, slack: 0.25 }).unwrap();
    let design = netlist.build(PinModel::Corner).unwrap().design;
    let rows: Vec<_> = design.rows.iter().map(|row| (row.origin.y, row.count, row.step)).collect();
    assert_eq!(rows, [(-10, 8, 1), (10, 8, 1)]);
}

/// Whatever is accepted must also survive being moved, written and read again.
#[test]
fn mutated_files_are_refused_or_round_trip() {
    let mut accepted = 0;
    for seed in 0..20_000 {
        let (mut rng, floorplan) = (Rng::with_seed(seed), seed % 3 == 0);
        let original = if floorplan { FLOORPLAN } else { PLACEMENT };
        let (mut files, index) = (original.map(Vec::from), rng.usize(..5));
        files[index] = mutated(original[index], &mut rng);
        let load = |files: &[Vec<u8>]| circuit(files, floorplan, None)?.build(PinModel::Given);
        let read = match load(&files) {
            Ok(read) => read,
            Err(error) => {
                assert!(error.to_string().starts_with("t."), "seed {seed}: {error}");
                continue;
            }
        };
        let mut placement = read.placement.clone();
        for cell in
            read.design.cells.ids().filter(|&c| read.design.cells[c].status == Status::Placed)
        {
            placement[cell] = placement[cell].flipped();
            placement[cell].x += read.design.dbu_per_micron;
        }
        files[3] = written(&read, &placement);
        let again = load(&files).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert_eq!(again.placement, placement, "seed {seed}");
        accepted += 1;
    }
    assert!(accepted > 1000, "{accepted}");
}
