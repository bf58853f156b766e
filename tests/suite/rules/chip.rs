//! Small LEF and DEF files, written in sites and rows.

use std::collections::BTreeMap;

use crate::example::{components, quick};
use crate::support::{Input, Scratch};

/// A site's width and a row's height, at 100 units to a micron.
pub const SITE: i64 = 10;
pub const ROW: i64 = 80;

const TECHNOLOGY: &str = r#"VERSION 5.8 ;
UNITS DATABASE MICRONS 100 ; END UNITS
PROPERTYDEFINITIONS
  MACRO LEF58_EDGETYPE STRING ;
  LIBRARY LEF58_CELLEDGESPACINGTABLE STRING "CELLEDGESPACINGTABLE EDGETYPE 1 1 0.2 ;" ;
END PROPERTYDEFINITIONS
LAYER m1 TYPE ROUTING ; DIRECTION HORIZONTAL ; PITCH 0.1 ; WIDTH 0.04 ; END m1
LAYER m2 TYPE ROUTING ; DIRECTION VERTICAL ; PITCH 0.1 ; WIDTH 0.04 ; END m2
LAYER m3 TYPE ROUTING ; DIRECTION HORIZONTAL ; PITCH 0.1 ; WIDTH 0.04 ; END m3
LAYER m4 TYPE ROUTING ; DIRECTION VERTICAL ; PITCH 0.1 ; WIDTH 0.04 ; END m4
SITE core CLASS CORE ; SIZE 0.1 BY 0.8 ; END core
"#;

pub const CORE: &str = "CLASS CORE ; SYMMETRY X Y ; SITE core ;";

/// Where a cell ended up.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spot {
    pub site: i64,
    pub row: i64,
    pub orientation: String,
}

#[derive(Clone, Default)]
pub struct Chip {
    rows: i64,
    sites: i64,
    /// The lower left corner of the rows, in units.
    origin: [i64; 2],
    masters: String,
    components: Vec<String>,
    ports: Vec<String>,
    nets: Vec<String>,
    /// Further DEF sections.
    pub sections: String,
}

impl Chip {
    /// The lowest row is upright. The library has `INV`, three sites wide, and no one-site master.
    pub fn new(rows: i64, sites: i64, origin: [i64; 2]) -> Self {
        let mut chip = Self { rows, sites, origin, ..Self::default() };
        chip.master("INV", 3, 1, CORE);
        chip
    }

    /// As [`Chip::new`] at the origin, with a one-site master, so that any gap is allowed.
    pub fn with_gaps(rows: i64, sites: i64) -> Self {
        let mut chip = Self::new(rows, sites, [0, 0]);
        chip.master("NARROW", 1, 1, CORE);
        chip
    }

    /// A master with pin `A` at its left, `Z` at its right, and rails from ground upwards. `A`
    /// may drive too, so that a cell with only that pin connected is no spare.
    pub fn master(&mut self, name: &str, sites: i64, rows: i64, statements: &str) {
        let (width, height) = (sites * SITE, rows * ROW);
        let um = |length: i64| length as f64 / 100.0;
        let rect =
            |r: [i64; 4]| format!("RECT {} {} {} {} ;", um(r[0]), um(r[1]), um(r[2]), um(r[3]));
        let pin = |name, statement, rects: String| {
            format!("  PIN {name} {statement} ; PORT LAYER m1 ; {rects} END END {name}\n")
        };
        let rails = |first: i64| {
            (first..=rows)
                .step_by(2)
                .map(|n| rect([0, n * ROW - 4, width, n * ROW + 4]) + " ")
                .collect()
        };
        self.masters += &[
            format!("MACRO {name} {statements} SIZE {} BY {} ;\n", um(width), um(height)),
            pin("A", "DIRECTION INOUT", rect([1, 30, 3, 50])),
            pin("Z", "DIRECTION OUTPUT", rect([width - 3, 30, width - 1, 50])),
            pin("VSS", "USE GROUND", rails(0)),
            pin("VDD", "USE POWER", rails(1)),
            format!("END {name}\n"),
        ]
        .concat();
    }

    pub fn point(&self, site: i64, row: i64) -> String {
        format!("( {} {} )", self.origin[0] + site * SITE, self.origin[1] + row * ROW)
    }

    /// A placed cell, unmirrored and the same way up as its row.
    pub fn cell(&mut self, name: &str, master: &str, site: i64, row: i64) {
        let (point, orientation) = (self.point(site, row), ["N", "FS"][row as usize % 2]);
        self.components.push(format!("- {name} {master} + PLACED {point} {orientation} ;"));
    }

    /// Ties a pin of `cell` to a port at the middle of a row's height, which draws it there.
    pub fn pull(&mut self, cell: &str, pin: &str, site: i64, row: i64) {
        let name = format!("p{}", self.ports.len());
        let (x, y) = (self.origin[0] + site * SITE, self.origin[1] + row * ROW + ROW / 2);
        self.ports.push(format!("- {name} + NET {name} + FIXED ( {x} {y} ) N ;"));
        self.nets.push(format!("- {name} ( PIN {name} ) ( {cell} {pin} ) ;"));
    }

    /// A net over `pin` of each of `cells`.
    pub fn net(&mut self, cells: &[String], pin: &str) {
        let pins: String = cells.iter().map(|cell| format!(" ( {cell} {pin} )\n")).collect();
        self.nets.push(format!("- n{}{pins} ;", self.nets.len()));
    }

    /// A net with the given connections and wiring, both as DEF has them.
    pub fn wired_net(&mut self, name: &str, pins: &str, wiring: &str) {
        self.nets.push(format!("- {name} {pins} + ROUTED {wiring} ;"));
    }

    pub fn write(&self, scratch: &Scratch) -> Input {
        let row = |row: i64| {
            let ([x, y], orientation) = (self.origin, ["N", "FS"][row as usize % 2]);
            let (y, count) = (y + row * ROW, self.sites);
            format!("ROW r{row} core {x} {y} {orientation} DO {count} BY 1 STEP {SITE} 0 ;\n")
        };
        let section = |name, lines: &[String]| {
            format!("{name} {} ;\n{}\nEND {name}\n", lines.len(), lines.join("\n"))
        };
        let def = [
            "VERSION 5.8 ;\nDESIGN chip ;\nUNITS DISTANCE MICRONS 100 ;\n".into(),
            format!("DIEAREA {} {} ;\n", self.point(0, 0), self.point(self.sites, self.rows)),
            (0..self.rows).map(row).collect(),
            section("COMPONENTS", &self.components),
            section("PINS", &self.ports),
            section("NETS", &self.nets),
            format!("{}\nEND DESIGN\n", self.sections),
        ];
        Input::from_text(
            scratch,
            &format!("{TECHNOLOGY}{}END LIBRARY\n", self.masters),
            &def.concat(),
        )
    }

    /// Where each cell is after `verb`. Asserts that `check` passes before and after.
    /// `check` gets the flags up to `--move-clock`, which it does not know.
    #[track_caller]
    pub fn after(&self, verb: &str, flags: &[&str]) -> BTreeMap<String, Spot> {
        let scratch = Scratch::new();
        let (input, out) = (self.write(&scratch), scratch.path("out.def"));
        let of_the_search = flags.iter().position(|&flag| flag == "--move-clock");
        let of_the_rules = &flags[..of_the_search.unwrap_or(flags.len())];
        input.run("check", of_the_rules).exits(0);
        input.run(verb, &[flags, quick(verb), &["-o", &out]].concat()).exits(0);
        input.with_def(&out).run("check", of_the_rules).exits(0);
        let spots = components(&out).into_iter().map(|(name, cell)| {
            let (x, y) = (cell.x - self.origin[0], cell.y - self.origin[1]);
            assert_eq!((x % SITE, y % ROW), (0, 0), "{name} is off the grid");
            (name, Spot { site: x / SITE, row: y / ROW, orientation: cell.orientation })
        });
        spots.collect()
    }
}
