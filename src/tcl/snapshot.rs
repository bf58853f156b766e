//! A block as `tcl/snapshot.tcl` writes it: OpenDB's own numbers and names, in database units.

use std::path::PathBuf;

use rustc_hash::FxHashSet;
use serde::Deserialize;
use serde::de::{Deserializer, Error};

use crate::design::{self, Dbu, Direction, Orientation};
use crate::report::tcl::spelt;

/// The name that an object has in the Tcl shell.
pub type Handle = String;

#[derive(Deserialize)]
pub struct Snapshot {
    pub name: String,
    pub dbu_per_micron: i32,
    pub die: Corners,
    /// The routing layers from the bottom up.
    pub layers: Vec<Layer>,
    pub overlap_layers: Vec<String>,
    /// Each with its least width.
    pub implant_layers: Vec<(String, i32)>,
    pub vias: Vec<Via>,
    pub sites: Vec<Site>,
    pub masters: Vec<Master>,
    pub rows: Vec<Row>,
    pub instances: Vec<Instance>,
    pub nets: Vec<Net>,
    /// A DEF of the block, for the wiring of its signal nets.
    pub def: Option<PathBuf>,
    /// Whether the nets list their pins. If not, those are taken from the DEF too.
    pub has_pins: bool,
    /// Absent unless the netlist may change.
    #[serde(default)]
    pub rules: NetlistRules,
    /// The instances that the user has placed by hand, by their names in Verilog.
    pub hand_placed: Vec<String>,
    /// Whether any net has route guides. False unless the job searches.
    pub has_guides: bool,
    pub blockages: Vec<Blockage>,
    pub regions: Vec<Region>,
    pub special_nets: Vec<SpecialNet>,
    /// Each with the name of its net.
    pub port_shapes: Vec<(String, Purpose, LayerShape)>,
    pub obstructions: Vec<LayerShape>,
    pub tracks: Vec<Tracks>,
    /// Each with the tracks taken and the tracks there, horizontally and vertically.
    pub global_cells: Vec<(Corners, [u32; 2], [u32; 2])>,
}

/// What the host allows a change of the netlist.
#[derive(Deserialize, Clone, Default)]
pub struct NetlistRules {
    /// The names of the nets that are marked do-not-touch.
    pub marked_nets: FxHashSet<String>,
    /// Those of the nets that pass a port of a module, or have a wiring rule of their own.
    pub intricate_nets: FxHashSet<String>,
    /// Those of the instances that timing repair has added.
    pub timing_cells: FxHashSet<String>,
    /// Patterns of the masters that the flow does not use.
    pub barred_masters: Vec<String>,
    /// The timing constraints, as the host writes them.
    pub sdc: String,
}

#[derive(Deserialize, Clone, Copy)]
pub struct Corners([i32; 4]);

impl Corners {
    pub fn rect(self) -> design::Rect {
        let [x0, y0, x1, y1] = self.0.map(Dbu::from);
        design::Rect::new(x0, y0, x1, y1)
    }
}

pub fn point([x, y]: [i32; 2]) -> design::Point {
    design::Point::new(x.into(), y.into())
}

#[derive(Deserialize)]
pub struct Layer {
    pub name: String,
    pub horizontal: bool,
    /// The share of its tracks that the router leaves free.
    pub adjustment: Option<f64>,
    pub width: i32,
    pub spacing: i32,
}

#[derive(Deserialize)]
pub struct Via {
    pub name: String,
    pub shapes: Vec<LayerShape>,
}

#[derive(Deserialize)]
pub struct SpecialNet {
    pub name: String,
    pub purpose: Purpose,
    /// Each with whether it is only a patch (`DRCFILL`).
    pub wires: Vec<(LayerShape, bool)>,
    /// Each one's name and origin.
    pub vias: Vec<(String, i32, i32)>,
}

#[derive(Deserialize)]
pub struct Site {
    pub name: String,
    pub width: i32,
    pub height: i32,
    pub is_pad: bool,
}

#[derive(Deserialize)]
pub struct Master {
    pub handle: Handle,
    pub name: String,
    pub class: String,
    pub site: Option<String>,
    pub width: i32,
    pub height: i32,
    /// LEF's `ORIGIN`, which OpenDB has not added to the shapes.
    pub origin: [i32; 2],
    pub symmetry_x: bool,
    pub symmetry_y: bool,
    pub pins: Vec<MasterPin>,
    /// Empty, as are its signal pins' shapes, if it has no instance and can get none.
    pub obstructions: Vec<PinShape>,
}

#[derive(Deserialize)]
pub struct MasterPin {
    pub handle: Handle,
    pub name: String,
    pub purpose: Purpose,
    #[serde(deserialize_with = "direction")]
    pub direction: Direction,
    pub shapes: Vec<PinShape>,
}

#[derive(Deserialize)]
pub struct PinShape {
    /// The name of its layer, or else of the via whose box it is.
    pub layer: Option<String>,
    pub via: Option<String>,
    pub rect: Corners,
}

/// OpenDB's signal type.
#[derive(Deserialize, Clone, Copy, PartialEq, Eq)]
#[serde(rename_all = "UPPERCASE")]
pub enum Purpose {
    Power,
    Ground,
    Clock,
    #[serde(other)]
    Other,
}

impl Purpose {
    pub fn supply(self) -> Option<design::Rail> {
        match self {
            Self::Power => Some(design::Rail::Power),
            Self::Ground => Some(design::Rail::Ground),
            Self::Clock | Self::Other => None,
        }
    }
}

#[derive(Deserialize)]
pub struct Row {
    pub site: String,
    pub origin: [i32; 2],
    #[serde(deserialize_with = "orientation")]
    pub orientation: Orientation,
    pub horizontal: bool,
    pub count: i32,
    pub step: i32,
}

/// Written as an array, in the order of these fields.
#[derive(Deserialize)]
pub struct Instance {
    pub handle: Handle,
    pub name: String,
    pub master: Handle,
    pub x: i32,
    pub y: i32,
    #[serde(deserialize_with = "orientation")]
    pub orientation: Orientation,
    pub status: Status,
    pub do_not_touch: bool,
    /// Left, bottom, right and top.
    pub halo: Option<[i32; 4]>,
}

#[derive(Deserialize, Clone, Copy)]
#[serde(rename_all = "UPPERCASE")]
pub enum Status {
    None,
    Unplaced,
    Suggested,
    Placed,
    Locked,
    Firm,
    Cover,
}

/// Written as an array, in the order of these fields.
#[derive(Deserialize)]
pub struct Net {
    pub name: String,
    pub purpose: Purpose,
    pub weight: i32,
    pub is_wired: bool,
    pub pin_count: usize,
    /// Empty if there is a DEF. For each pin the handles of its instance and of its master's pin,
    /// all parted by spaces.
    pub pins: String,
    pub ports: Vec<Port>,
}

#[derive(Deserialize)]
pub struct Port {
    pub name: String,
    #[serde(deserialize_with = "direction")]
    pub direction: Direction,
    /// The bounding box of each placed pin.
    pub boxes: Vec<Corners>,
}

#[derive(Deserialize)]
pub struct Blockage {
    pub rect: Corners,
    pub soft: bool,
    /// In percent; zero unless it is partial.
    pub density: f64,
}

#[derive(Deserialize)]
pub struct Region {
    pub name: String,
    pub rects: Vec<Corners>,
    pub fence: bool,
    pub guide: bool,
    pub members: Vec<Handle>,
}

#[derive(Deserialize)]
pub struct LayerShape {
    pub layer: String,
    pub rect: Corners,
}

#[derive(Deserialize)]
pub struct Tracks {
    pub layer: String,
    pub horizontal: bool,
    pub start: i32,
    pub count: i32,
    pub step: i32,
}

fn orientation<'de, D: Deserializer<'de>>(input: D) -> Result<Orientation, D::Error> {
    let name = <&str>::deserialize(input)?;
    let known = Orientation::ALL.into_iter().find(|&orientation| spelt(orientation) == name);
    known.ok_or_else(|| D::Error::custom(format!("unknown orientation {name}")))
}

fn direction<'de, D: Deserializer<'de>>(input: D) -> Result<Direction, D::Error> {
    Ok(match <&str>::deserialize(input)? {
        "INPUT" => Direction::Input,
        "OUTPUT" => Direction::Output,
        _ => Direction::Both,
    })
}
