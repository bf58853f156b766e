//! A design made in memory, without files.

use rustc_hash::FxHashMap;

use super::layout::{Layout, Origin};
use super::weights;
use crate::design::{
    Blockage, BlockageKind, Cell, CellId, Dbu, Design, Master, MasterClass, MasterId, MasterPin,
    Net, Pin, PinCentre, Placement, Point, Port, Pose, Rect, Site, SiteId, Status, Symmetry,
};
use crate::formats::assemble::{RowArray, complete_floorplan};
use crate::formats::limits::{COORDINATE, DBU_PER_MICRON};
use crate::{Error, Result};

/// Makes a [`Layout`] of standard cells on one kind of site. Lengths are in database units.
///
/// Every master may be mirrored both ways, and a gap of any width is legal. State a macro as a
/// blockage, and its pins as fixed points of their nets. A call that fails changes nothing.
///
/// ```
/// use rowflip::{LayoutBuilder, Options, Orientation, Pose};
///
/// let mut chip = LayoutBuilder::new("chip", 1000, [200, 1600])?;
/// chip.row(Pose::new(0, 0, Orientation::N), 100)?;
/// chip.master("INV", [600, 1600], &[("A", [100, 800]), ("Z", [500, 800])])?;
/// chip.cell("u1", "INV", Pose::new(0, 0, Orientation::N))?;
/// chip.net("in", 1.0, &[("u1", "A")], &[[8100, 800]])?;
///
/// let finished = chip.build().optimize(&Options::default())?;
/// assert_eq!(finished.report().hpwl_after_dbu, 0);
/// # Ok::<(), rowflip::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LayoutBuilder {
    design: Design,
    placement: Placement,
    masters: FxHashMap<String, MasterId>,
    cells: FxHashMap<String, CellId>,
}

impl LayoutBuilder {
    /// An empty design whose sites have a width and a height.
    pub fn new(name: &str, dbu_per_micron: i64, site: [i64; 2]) -> Result<Self> {
        if !(1..=DBU_PER_MICRON).contains(&dbu_per_micron) {
            let cause = format!("a micron cannot have {dbu_per_micron} units");
            return Err(Error::input(cause, format!("give 1 to {DBU_PER_MICRON}")));
        }
        let Point { x: width, y: height } = size(site)?;
        let mut design =
            Design { name: name.into(), dbu_per_micron, die: Rect::EMPTY, ..Design::default() };
        let site = Some(design.library.sites.push(Site { name: "core".into(), width, height }));
        // A filler one site wide makes every gap legal.
        let filler =
            Master { class: MasterClass::Spacer, site, width, height, ..Master::default() };
        design.library.masters.push(filler);
        let (placement, masters, cells) = Default::default();
        Ok(Self { design, placement, masters, cells })
    }

    /// Adds a row of so many `sites` from a corner: `N` if upright, `FS` if upside down.
    pub fn row(&mut self, pose: Pose, sites: u32) -> Result<()> {
        point([pose.x, pose.y])?;
        let (counts, step) = (Point::new(sites.into(), 1), Point::default());
        RowArray { site: SiteId(0), pose, counts, step }.add_to(&mut self.design)
    }

    /// Adds an area between two corners that no cell may enter.
    pub fn blockage(&mut self, corner: [i64; 2], opposite: [i64; 2]) -> Result<()> {
        let rect = Rect::around([point(corner)?, point(opposite)?]);
        self.design.blockages.push(Blockage { rect, kind: BlockageKind::Hard });
        Ok(())
    }

    /// Adds a master of a width and a height, with each pin's name and its place from the corner.
    pub fn master(
        &mut self,
        name: &str,
        extent: [i64; 2],
        pins: &[(&str, [i64; 2])],
    ) -> Result<()> {
        refuse_twin(&self.masters, "master", name)?;
        let pin = |&(name, at): &(&str, _)| {
            let centre = PinCentre::mean(point(at)?, 1);
            Ok(MasterPin { name: name.into(), centre, ..MasterPin::default() })
        };
        let (Point { x: width, y: height }, pins) =
            (size(extent)?, pins.iter().map(pin).collect::<Result<_>>()?);
        let (site, symmetry) = (Some(SiteId(0)), Symmetry { x: true, y: true });
        let master =
            Master { name: name.into(), site, width, height, symmetry, pins, ..Master::default() };
        self.masters.insert(name.into(), self.design.library.masters.push(master));
        Ok(())
    }

    /// Adds a cell. To keep one in place, name it in [`Options::hold`](crate::Options::hold).
    pub fn cell(&mut self, name: &str, master: &str, pose: Pose) -> Result<()> {
        refuse_twin(&self.cells, "cell", name)?;
        point([pose.x, pose.y])?;
        let master = *self.masters.get(master).ok_or_else(|| unknown("master", master))?;
        self.design.cells.push(Cell { master, status: Status::Placed, region: None });
        self.design.cell_names.push(name);
        self.cells.insert(name.into(), self.placement.push(pose));
        Ok(())
    }

    /// Adds a net over `pins`, each a cell and a pin of it, and `fixed` points. A usual `weight` is 1.
    pub fn net(
        &mut self,
        name: &str,
        weight: f64,
        pins: &[(&str, &str)],
        fixed: &[[i64; 2]],
    ) -> Result<()> {
        let pin = |&(name, pin): &(&str, &str)| {
            let cell = *self.cells.get(name).ok_or_else(|| unknown("cell", name))?;
            let index = self.design.master(cell).pins.iter().position(|known| known.name == pin);
            let index = index.ok_or_else(|| unknown("pin", &format!("{name}/{pin}")))? as u32;
            Ok(Pin { cell, index })
        };
        let pins: Vec<_> = pins.iter().map(pin).collect::<Result<_>>()?;
        let points = fixed.iter().copied().map(point).collect::<Result<_>>()?;
        let port =
            (!fixed.is_empty()).then(|| Port { name: name.into(), points, ..Port::default() });
        let net = Net { weight: weights::checked(weight)?, ..Net::default() };
        self.design.netlist.push(name, net, pins, port);
        Ok(())
    }

    /// The design. If it has no row, rows are inferred from its cells.
    pub fn build(mut self) -> Layout {
        complete_floorplan(&mut self.design, &self.placement, &mut Vec::new());
        Layout::new(self.design, self.placement, Origin::Memory)
    }
}

fn point([x, y]: [Dbu; 2]) -> Result<Point> {
    let fits = [x, y].iter().all(|at| (-COORDINATE..=COORDINATE).contains(at));
    let error = || Error::input(format!("({x}, {y}) is past ±{COORDINATE}"), "use larger units");
    fits.then_some(Point::new(x, y)).ok_or_else(error)
}

fn size([x, y]: [Dbu; 2]) -> Result<Point> {
    let error = || Error::input(format!("{x} by {y} has no area"), "give a positive size");
    (x > 0 && y > 0).then(|| point([x, y])).ok_or_else(error)?
}

fn refuse_twin<Id>(known: &FxHashMap<String, Id>, kind: &str, name: &str) -> Result<()> {
    let error = || Error::input(format!("a second {kind} is named {name}"), "rename one");
    (!known.contains_key(name)).then_some(()).ok_or_else(error)
}

fn unknown(kind: &str, name: &str) -> Error {
    Error::input(format!("there is no {kind} {name}"), "add it first")
}
