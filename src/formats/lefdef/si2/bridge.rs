//! The Si2 reference parser, whose callbacks copy what it finds into plain records.
//!
//! No Rust code runs inside the parser. Lengths are as the file has them: microns in LEF, database
//! units in DEF. Keywords are the parser's own strings, and empty where the file has none.

use std::sync::{Mutex, PoisonError};

pub use ffi::*;

/// The parser keeps its state in globals.
static PARSER: Mutex<()> = Mutex::new(());

/// Parses LEF files in one session, so that later ones know the properties of earlier ones.
pub fn parse_lefs(texts: &[&str]) -> Vec<LefFile> {
    let _parser = PARSER.lock().unwrap_or_else(PoisonError::into_inner);
    ffi::read_lefs(texts)
}

pub fn parse_def(text: &str) -> DefFile {
    let _parser = PARSER.lock().unwrap_or_else(PoisonError::into_inner);
    ffi::read_def(text)
}

#[cxx::bridge(namespace = "rowflip::si2")]
mod ffi {
    #[derive(Clone, Copy)]
    struct Xy {
        x: f64,
        y: f64,
    }

    /// Why the parser stopped; an empty message if it did not.
    struct Refusal {
        message: String,
        line: usize,
    }

    enum ShapeKind {
        Rect,
        Polygon,
        Path,
        Via,
    }

    struct Shape {
        kind: ShapeKind,
        /// The name of its layer, or of the via.
        layer: String,
        points: Vec<Xy>,
        /// A path's width; negative for its layer's own.
        width: f64,
        /// In LEF: the columns and rows of copies, and their distance.
        counts: Xy,
        step: Xy,
        /// In DEF: how far a path reaches past each point, and its `SHAPE`.
        extensions: Vec<i32>,
        purpose: String,
    }

    struct Property {
        name: String,
        value: String,
    }

    struct LefSite {
        name: String,
        class_name: String,
        size: Xy,
    }

    struct LefLayer {
        name: String,
        kind: String,
        direction: String,
        width: f64,
        spacing: f64,
    }

    struct LefVia {
        name: String,
        shapes: Vec<Shape>,
        /// For a generated via: its bottom, cut and top layer.
        layers: Vec<String>,
        /// And its cuts' size and spacing, its origin, then the enclosures and
        /// the offsets of the bottom and top metal.
        parameters: Vec<Xy>,
        counts: Xy,
    }

    struct LefPin {
        name: String,
        direction: String,
        purpose: String,
        shapes: Vec<Shape>,
    }

    struct LefMacro {
        line: usize,
        name: String,
        class_name: String,
        site: String,
        size: Xy,
        origin: Xy,
        symmetry_x: bool,
        symmetry_y: bool,
        pins: Vec<LefPin>,
        obstructions: Vec<Shape>,
        is_fixed_mask: bool,
        properties: Vec<Property>,
    }

    struct LefFile {
        refusal: Refusal,
        is_fixed_mask: bool,
        sites: Vec<LefSite>,
        layers: Vec<LefLayer>,
        vias: Vec<LefVia>,
        macros: Vec<LefMacro>,
        /// Those of the library.
        properties: Vec<Property>,
    }

    /// A location and one of the parser's `DEF_ORIENT` numbers.
    #[derive(Clone, Copy)]
    struct Place {
        at: Xy,
        orientation: u8,
    }

    struct DefRow {
        line: usize,
        site: String,
        place: Place,
        counts: Xy,
        step: Xy,
    }

    struct DefTracks {
        line: usize,
        horizontal: bool,
        start: f64,
        count: f64,
        step: f64,
        layers: Vec<String>,
    }

    /// A region, or a reference to one by its name or, in old files, by its corners.
    struct DefRegion {
        line: usize,
        name: String,
        kind: String,
        corners: Vec<Xy>,
    }

    struct DefComponent {
        line: usize,
        name: String,
        master: String,
        is_placed: bool,
        is_fixed: bool,
        has_mask_shift: bool,
        place: Place,
        /// At most one.
        regions: Vec<DefRegion>,
        /// Left, bottom, right and top, or none.
        halo: Vec<i32>,
    }

    struct DefPort {
        place: Place,
        corners: Vec<Xy>,
    }

    struct DefPin {
        name: String,
        net: String,
        direction: String,
        /// The placed ones.
        ports: Vec<DefPort>,
    }

    struct DefConnection {
        owner: String,
        pin: String,
    }

    struct DefNet {
        line: usize,
        name: String,
        purpose: String,
        weight: f64,
        is_wired: bool,
        connections: Vec<DefConnection>,
    }

    struct DefSpecialNet {
        line: usize,
        name: String,
        shapes: Vec<Shape>,
    }

    /// A placement blockage, whose shapes have no layer, or a routing blockage.
    struct DefBlockage {
        line: usize,
        is_soft: bool,
        /// `PARTIAL`, or zero.
        density: f64,
        shapes: Vec<Shape>,
    }

    struct DefGroup {
        members: Vec<String>,
        region: DefRegion,
    }

    struct DefFile {
        refusal: Refusal,
        name: String,
        /// Zero if the file states none.
        units: f64,
        version: f64,
        die: Vec<Xy>,
        rows: Vec<DefRow>,
        tracks: Vec<DefTracks>,
        regions: Vec<DefRegion>,
        components: Vec<DefComponent>,
        pins: Vec<DefPin>,
        blockages: Vec<DefBlockage>,
        special_nets: Vec<DefSpecialNet>,
        nets: Vec<DefNet>,
        /// Those that are bound to a region.
        groups: Vec<DefGroup>,
    }

    unsafe extern "C++" {
        include!("rowflip/cpp/si2.h");

        fn read_lefs(texts: &[&str]) -> Vec<LefFile>;
        fn read_def(text: &str) -> DefFile;
    }
}
