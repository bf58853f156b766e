//! Sites, masters and technology rules, in the design's units.

use super::{Dbu, IdVec, LayerShape, MasterId, Point, Pose, Rect, SiteId};

/// Every loaded master, whether the design uses it or not.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Library {
    pub sites: IdVec<SiteId, Site>,
    pub masters: IdVec<MasterId, Master>,
    /// Routing layers from the bottom up: level 1 is `layers[0]`.
    pub layers: Vec<Layer>,
    /// The first 64 implant layers, which [`Master::implants`] indexes.
    pub implants: Vec<Implant>,
    /// The names that [`EdgeType`] indexes.
    pub edge_types: Vec<String>,
    /// At most one rule for each unordered pair of edge types.
    pub edge_rules: Vec<EdgeRule>,
    /// Whether one-site gaps are forbidden, if the user has said.
    pub no_one_site_gaps: Option<bool>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Site {
    pub name: String,
    pub width: Dbu,
    pub height: Dbu,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Layer {
    pub name: String,
    /// Whether the preferred routing direction is horizontal.
    pub horizontal: bool,
    /// The percent of its tracks that the router leaves free, if the source says.
    pub adjustment: Option<u8>,
    /// Of an ordinary wire.
    pub width: Dbu,
    /// The least distance between the metal of two nets.
    pub spacing: Dbu,
}

/// A layer of `TYPE IMPLANT`, which sets a cell's threshold voltage.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Implant {
    pub name: String,
    /// The least width of an island of it; zero if the layer states none.
    pub width: Dbu,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Master {
    pub name: String,
    pub class: MasterClass,
    /// `None` if the master names no site, or one that is not loaded.
    pub site: Option<SiteId>,
    pub width: Dbu,
    pub height: Dbu,
    pub symmetry: Symmetry,
    pub pins: Vec<MasterPin>,
    /// The supplies along the bottom and top edges when upright.
    pub bottom_rail: Option<Rail>,
    pub top_rail: Option<Rail>,
    /// The stretches of outline whose type some edge rule names, `DEFAULT` ones included.
    /// Spacers have none.
    pub edges: Vec<CellEdge>,
    /// A macro's shapes on the overlap layer, which take the place of its box.
    pub outline: Vec<Rect>,
    /// Its `OBS` on routing layers.
    pub obstructions: Vec<LayerShape>,
    /// Bit `n` is set if it has an obstruction on implant layer `n`.
    pub implants: u64,
    /// Whether the user has named it as a filler.
    pub is_filler: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum MasterClass {
    /// A standard cell; also a master with no class.
    #[default]
    Core,
    Antenna,
    Spacer,
    WellTap,
    EndCap,
    Block,
    /// Also the corners of a pad ring, which LEF calls end caps.
    Pad,
    /// `COVER` and `RING`: these take no room.
    Cover,
}

impl MasterClass {
    /// Whether LEF calls it `CORE`.
    pub fn is_core(self) -> bool {
        matches!(self, Self::Core | Self::Antenna | Self::Spacer | Self::WellTap)
    }

    /// Whether it has to have a place before the cells get their last ones.
    pub fn must_be_placed(self) -> bool {
        !matches!(self, Self::Pad | Self::Cover)
    }

    /// Whether it belongs on the site grid.
    pub fn is_in_rows(self) -> bool {
        self.is_core() || self == Self::EndCap
    }
}

/// LEF's `SYMMETRY`: `y` allows a left-right flip, `x` a top-bottom one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Symmetry {
    pub x: bool,
    pub y: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rail {
    Power,
    Ground,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct MasterPin {
    pub name: String,
    pub centre: PinCentre,
    pub direction: Direction,
    /// Its metal, from the upright master's corner. That of macros and pads is left out.
    pub shapes: Vec<LayerShape>,
    /// Bit `n` is set if the pin has a shape on routing level `n`, for `n` below 32.
    pub levels: u32,
    /// `USE POWER` or `USE GROUND`.
    pub supply: Option<Rail>,
    /// `USE CLOCK`.
    pub is_clock: bool,
    /// Whether it has shapes, but none on a routing layer. Not all libraries mark these as supplies.
    pub is_well: bool,
}

impl MasterPin {
    /// Whether it is a clock pin. Many libraries give no `USE CLOCK`, but they agree on the names.
    pub fn carries_clock(&self) -> bool {
        const NAMES: [&str; 8] = ["CK", "CKN", "CLK", "CLKN", "CLK_N", "CP", "CPN", "GCLK"];
        self.is_clock || NAMES.iter().any(|name| name.eq_ignore_ascii_case(&self.name))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Direction {
    #[default]
    Input,
    Output,
    Both,
}

/// A pin's place in its upright master, from the lower left corner, in half units.
///
/// The true place is a mean, which HPWL truncates only after the cell's transform. An odd value
/// stands for any fraction, as all of them truncate alike, mirrored or not.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PinCentre(pub Point);

impl PinCentre {
    /// The place `sum / count`, for a positive `count`.
    pub fn mean(sum: Point, count: Dbu) -> Self {
        let halves = |v: Dbu| 2 * v.div_euclid(count) + Dbu::from(v % count != 0);
        Self(Point::new(halves(sum.x), halves(sum.y)))
    }
}

/// An index into [`Library::edge_types`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EdgeType(pub u16);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Left,
    Right,
    Bottom,
    Top,
}

/// A typed stretch of an upright master's outline, `from` and `to` being measured along the side
/// from the lower left corner.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CellEdge {
    pub side: Side,
    pub from: Dbu,
    pub to: Dbu,
    pub kind: EdgeType,
}

/// The spacing between two parallel edges of different cells that run alongside each other for
/// some length. As in OpenROAD, it holds whichever way they face and whatever lies between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EdgeRule {
    pub kinds: [EdgeType; 2],
    pub spacing: Dbu,
    /// Only the distance `spacing` itself is forbidden, not smaller ones.
    pub exact: bool,
}

impl Master {
    pub fn size(&self) -> Point {
        Point::new(self.width, self.height)
    }

    /// The area that an instance with `pose` covers.
    #[inline]
    pub fn rect(&self, pose: Pose) -> Rect {
        let (width, height) = if pose.orientation.is_turned() {
            (self.height, self.width)
        } else {
            (self.width, self.height)
        };
        Rect::new(pose.x, pose.y, pose.x + width, pose.y + height)
    }

    /// Where `shape` of the upright master lies in an instance with `pose`.
    pub fn shape_at(&self, shape: Rect, pose: Pose) -> Rect {
        let corners = [Point::new(shape.x0, shape.y0), Point::new(shape.x1, shape.y1)];
        let turned = corners.map(|corner| pose.orientation.apply(corner, self.size()));
        Rect::around(turned.map(|p| Point::new(pose.x + p.x, pose.y + p.y)))
    }

    /// Whether it has pins but none for a signal, as a decap has.
    pub fn has_only_supplies(&self) -> bool {
        !self.pins.is_empty() && self.signal_pins().next().is_none()
    }

    /// Whether `pin` is a supply that the cell takes from a rail or from its neighbours, as it
    /// reaches the bottom or the top edge, or spans the whole width.
    pub fn abuts(&self, pin: &MasterPin) -> bool {
        let reaches = |r: Rect| r.y0 <= 0 || r.y1 >= self.height || r.x0 <= 0 && r.x1 >= self.width;
        pin.supply.is_some() && pin.shapes.iter().any(|shape| reaches(shape.rect))
    }

    /// Whether `rail`, as the upright master sees it, is no wider than the metal that the master has
    /// for it: a supply pin, or an obstruction from side to side where the LEF leaves that pin out.
    pub fn carries(&self, rail: LayerShape) -> bool {
        let supplies =
            self.pins.iter().filter(|pin| pin.supply.is_some()).flat_map(|pin| &pin.shapes);
        let across =
            self.obstructions.iter().filter(|own| own.rect.x0 <= 0 && self.width <= own.rect.x1);
        supplies.chain(across).any(|own| {
            own.level == rail.level && own.rect.y0 <= rail.rect.y0 && rail.rect.y1 <= own.rect.y1
        })
    }

    pub fn signal_pins(&self) -> impl Iterator<Item = &MasterPin> + Clone {
        self.pins.iter().filter(|pin| pin.supply.is_none() && !pin.is_well)
    }

    /// The metal of its pins and obstructions.
    pub fn metal(&self) -> impl Iterator<Item = LayerShape> {
        self.pins.iter().flat_map(|pin| &pin.shapes).chain(&self.obstructions).copied()
    }

    /// Where the pin `index` of an instance with `pose` lies, truncated toward zero.
    #[inline]
    pub fn pin_position(&self, index: u32, pose: Pose) -> Point {
        let size = Point::new(2 * self.width, 2 * self.height);
        let halves = pose.orientation.apply(self.pins[index as usize].centre.0, size);
        Point::new((2 * pose.x + halves.x) / 2, (2 * pose.y + halves.y) / 2)
    }
}

impl Library {
    /// The routing layer of a [`LayerShape`].
    pub fn layer(&self, level: u8) -> &Layer {
        &self.layers[usize::from(level) - 1]
    }

    /// Whether one-site gaps are forbidden, as no loaded master could fill them.
    pub fn forbids_one_site_gaps(&self) -> bool {
        let fills = |m: &Master| m.site.is_some_and(|site| self.sites[site].width == m.width);
        let has_filler = || self.masters.iter().any(|m| m.class.is_in_rows() && fills(m));
        self.no_one_site_gaps.unwrap_or_else(|| !has_filler())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::Orientation;

    #[test]
    fn a_pin_is_truncated_toward_zero_after_the_transform() {
        let centre = PinCentre::mean(Point::new(10, 6), 3);
        let pins = vec![MasterPin { centre, ..MasterPin::default() }];
        let master = Master { width: 10, height: 5, pins, ..Master::default() };
        let at = |x, o| master.pin_position(0, Pose::new(x, 0, o));
        assert_eq!(at(100, Orientation::N), Point::new(103, 2));
        assert_eq!(at(100, Orientation::S), Point::new(106, 3));
        assert_eq!(at(-100, Orientation::N), Point::new(-96, 2));
        assert_eq!(at(-100, Orientation::FN), Point::new(-93, 2));
    }
}
