//! A design with its placement and constraints, and terse ways to build one.

use crate::check::{Violation, check, new_faults};
use crate::design::{
    Cell, CellEdge, CellId, Constraints, Dbu, Design, Direction, EdgeRule, EdgeType, Layer, Master,
    MasterClass, MasterId, MasterPin, Net, NetId, Orientation, Padding, Pin, PinCentre, Placement,
    Point, Port, Pose, Rail, Rect, Region, RegionId, RegionKind, Row, Side, Site, SiteId, Status,
    Symmetry,
};

/// The width of a site and the height of an ordinary row. A micron is 100 units.
pub const SITE: Dbu = 10;
pub const ROW: Dbu = 80;

#[derive(Clone, Debug)]
pub struct Case {
    pub design: Design,
    pub placement: Placement,
    pub constraints: Constraints,
}

impl Case {
    /// `rows` empty rows of `sites` sites from the origin, the lowest upright and the next upside
    /// down. The library holds a one-site spacer, so one-site gaps are allowed.
    pub fn rows(rows: Dbu, sites: Dbu) -> Self {
        let mut case = Self::rows_without_gaps(rows, sites);
        let filler = case.master("FILL1", 1, 1);
        case.edit(filler).class = MasterClass::Spacer;
        case.edit(filler).pins.clear();
        case
    }

    /// As [`Case::rows`] with an empty library: one-site gaps are forbidden until a master is
    /// one site wide.
    pub fn rows_without_gaps(rows: Dbu, sites: Dbu) -> Self {
        let mut design = Design { name: "case".into(), dbu_per_micron: 100, ..Design::default() };
        design.die = Self::area(0, 0, sites, rows);
        let site =
            design.library.sites.push(Site { name: "core".into(), width: SITE, height: ROW });
        let layer = |level| Layer {
            name: format!("metal{level}"),
            horizontal: level % 2 == 1,
            adjustment: None,
            width: 2,
            spacing: 2,
        };
        design.library.layers = (1..=4).map(layer).collect();
        design.rows.extend((0..rows).map(|row| Row {
            site,
            origin: Point::new(0, row * ROW),
            orientation: Orientation::in_row(false, row % 2 == 1),
            count: sites,
            step: SITE,
        }));
        Self { constraints: Constraints::none(&design), design, placement: Placement::default() }
    }

    /// A rectangle given in sites and rows.
    pub fn area(site: Dbu, row: Dbu, sites: Dbu, rows: Dbu) -> Rect {
        Rect::new(site * SITE, row * ROW, (site + sites) * SITE, (row + rows) * ROW)
    }

    /// A core master with both symmetries and ground at the bottom. Pin 0 is an input half a site
    /// from its left edge, pin 1 an output as far from its right; both at mid-height on level 1.
    pub fn master(&mut self, name: &str, sites: Dbu, rows: Dbu) -> MasterId {
        let (width, height) = (sites * SITE, rows * ROW);
        let pin = |name: &str, x, direction| MasterPin {
            name: name.into(),
            centre: PinCentre::mean(Point::new(x, height / 2), 1),
            direction,
            levels: 1 << 1,
            ..MasterPin::default()
        };
        self.design.library.masters.push(Master {
            name: name.into(),
            site: Some(SiteId(0)),
            width,
            height,
            symmetry: Symmetry { x: true, y: true },
            pins: vec![
                pin("A", SITE / 2, Direction::Input),
                pin("Z", width - SITE / 2, Direction::Output),
            ],
            bottom_rail: Some(Rail::Ground),
            top_rail: Some(if rows % 2 == 0 { Rail::Ground } else { Rail::Power }),
            ..Master::default()
        })
    }

    pub fn edit(&mut self, master: MasterId) -> &mut Master {
        &mut self.design.library.masters[master]
    }

    /// A placed cell named `c0`, `c1` and so on, unmirrored and upside down in odd rows.
    pub fn cell(&mut self, master: MasterId, site: Dbu, row: Dbu) -> CellId {
        self.cell_at(master, Self::pose(site, row))
    }

    /// The pose that [`Case::cell`] gives.
    pub fn pose(site: Dbu, row: Dbu) -> Pose {
        Pose::new(site * SITE, row * ROW, Orientation::in_row(false, row % 2 != 0))
    }

    pub fn cell_at(&mut self, master: MasterId, pose: Pose) -> CellId {
        self.design.cell_names.push(&format!("c{}", self.placement.len()));
        self.design.cells.push(Cell { master, status: Status::Placed, region: None });
        self.constraints.held.push(false);
        self.constraints.padding.push(Padding::default());
        self.placement.push(pose)
    }

    /// A net over cell pins, each by its index in the master, and over ports at fixed points.
    pub fn net(&mut self, pins: &[(CellId, u32)], ports: &[Point]) -> NetId {
        let name = format!("n{}", self.design.netlist.nets.len());
        let pins = pins.iter().map(|&(cell, index)| Pin { cell, index });
        let ports = ports.iter().enumerate().map(|(index, &point)| Port {
            name: format!("{name}_port{index}"),
            points: vec![point],
            ..Port::default()
        });
        self.design.netlist.push(&name, Net::default(), pins, ports)
    }

    pub fn region(&mut self, rects: &[Rect], kind: RegionKind) -> RegionId {
        let name = format!("region{}", self.design.regions.len());
        self.design.regions.push(Region { name, rects: rects.to_vec(), kind })
    }

    /// Gives a whole side of `master` the edge type `kind`.
    pub fn edge(&mut self, master: MasterId, side: Side, kind: &str) {
        let kind = self.edge_type(kind);
        let master = self.edit(master);
        let to =
            if matches!(side, Side::Left | Side::Right) { master.height } else { master.width };
        master.edges.push(CellEdge { side, from: 0, to, kind });
    }

    /// A spacing, in units, between two edge types.
    pub fn edge_rule(&mut self, kinds: [&str; 2], spacing: Dbu, exact: bool) {
        let kinds = kinds.map(|kind| self.edge_type(kind));
        self.design.library.edge_rules.push(EdgeRule { kinds, spacing, exact });
    }

    fn edge_type(&mut self, name: &str) -> EdgeType {
        let names = &mut self.design.library.edge_types;
        let index = names.iter().position(|known| known == name).unwrap_or_else(|| {
            names.push(name.into());
            names.len() - 1
        });
        EdgeType(index as u16)
    }

    pub fn violations(&self) -> Vec<Violation> {
        check(&self.design, &self.placement, &self.constraints)
    }

    /// A sentence for each fault in going from the case's placement to `after`.
    pub fn faults(&self, after: &Placement) -> Vec<String> {
        let faults = new_faults(&self.design, &self.placement, after, &self.constraints);
        faults.iter().map(|fault| fault.describe(&self.design, after)).collect()
    }
}
