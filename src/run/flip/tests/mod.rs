//! Tests of flipping, and the small designs they share.

mod access;
mod delay;
mod exact;
mod methods;
mod reductions;
mod spacing;
mod structured;

use fastrand::Rng;

use super::options::{Axes, Method, Objective};
use super::{Axis, Input, Options, Report, run};
use crate::design::*;
use crate::place::flip::exact::Freedom;

/// A design under construction, in which every cell has a master of its own.
#[derive(Clone, Default)]
struct Sketch {
    design: Design,
    placement: Placement,
}

impl Sketch {
    fn cell(&mut self, x: Dbu, y: Dbu, width: Dbu, height: Dbu) -> CellId {
        let symmetry = Symmetry { x: true, y: true };
        let master = Master { width, height, symmetry, ..Master::default() };
        let master = self.design.library.masters.push(master);
        self.placement.push(Pose::new(x, y, Orientation::N));
        self.design.cell_names.push(&format!("c{}", master.index()));
        self.design.cells.push(Cell { master, status: Status::Placed, region: None })
    }

    fn master(&mut self, cell: CellId) -> &mut Master {
        &mut self.design.library.masters[self.design.cells[cell].master]
    }

    /// A new input pin at `x` and `y` from the cell's corner.
    fn pin(&mut self, cell: CellId, x: Dbu, y: Dbu) -> Pin {
        let pins = &mut self.master(cell).pins;
        pins.push(MasterPin { centre: PinCentre::mean(Point::new(x, y), 1), ..Default::default() });
        Pin { cell, index: pins.len() as u32 - 1 }
    }

    fn net(&mut self, pins: &[Pin], ports: &[(Dbu, Dbu, Direction)]) -> NetId {
        let port = |&(x, y, direction): &(Dbu, Dbu, Direction)| Port {
            name: "port".into(),
            direction,
            points: vec![Point::new(x, y)],
        };
        let name = format!("n{}", self.design.netlist.nets.len());
        self.design.netlist.push(&name, Net::default(), pins.to_vec(), ports.iter().map(port))
    }

    /// An input pin and an output pin.
    fn through(&mut self, cell: CellId, input: (Dbu, Dbu), output: (Dbu, Dbu)) -> [Pin; 2] {
        let pins = [input, output].map(|(x, y)| self.pin(cell, x, y));
        self.master(cell).pins[pins[1].index as usize].direction = Direction::Output;
        pins
    }

    fn try_run(&self, options: &Options) -> crate::Result<(Placement, Report)> {
        let (design, mut placement) = (&self.design, self.placement.clone());
        let constraints = &Constraints::none(design);
        let input = Input { design, constraints, is_benchmark: true, matches: &|a, b| a == b };
        run(options, &input, &mut placement).map(|report| (placement, report))
    }

    fn run(&self, objective: Objective, method: Method, axes: Axes) -> (Placement, Report) {
        let (method, axes) = (Some(method), Some(axes));
        self.try_run(&Options { objective, method, axes, ..Options::default() }).unwrap()
    }

    fn all_free(&self, axes: &[Axis]) -> Freedom {
        axes.iter().map(|&axis| (axis, vec![true; self.placement.len()])).collect()
    }

    /// Overlapping cells in any orientation around the origin, with weighted nets, pins at
    /// fractional places and several pins of a cell on one net.
    fn random(rng: &mut Rng, cells: usize) -> Self {
        let mut sketch = Self::default();
        let (spread, weighted) = (rng.i64(1..5), rng.u8(..4) == 0);
        let place = |rng: &mut Rng| rng.i64(-spread..spread) - 4;
        for _ in 0..cells {
            let cell = sketch.cell(place(rng), place(rng), rng.i64(10..14), rng.i64(10..14));
            sketch.placement[cell].orientation = Orientation::ALL[rng.usize(..8)];
        }
        for _ in 0..rng.usize(cells..=3 * cells) {
            let mut pins = Vec::new();
            for _ in 0..[1, 2, 2, 2, 3, 3, 4, 6][rng.usize(..8)] {
                let pin = sketch.pin(CellId::new(rng.usize(..cells)), 0, 0);
                let master = sketch.master(pin.cell);
                let halves =
                    Point::new(rng.i64(0..2 * master.width), rng.i64(0..2 * master.height));
                master.pins[pin.index as usize].centre = PinCentre(halves);
                pins.push(pin);
            }
            let port = (rng.u8(..8) == 0).then(|| (place(rng), place(rng), Direction::Input));
            let net = sketch.net(&pins, port.as_slice());
            if weighted {
                sketch.design.netlist.nets[net].weight = [64, 0, 1, 200, 1 << 20][rng.usize(..5)];
            }
        }
        sketch
    }

    /// Every placement that the flips of `freedom` reach.
    fn reachable(&self, freedom: &Freedom) -> Vec<Placement> {
        let mut placements = vec![self.placement.clone()];
        for (axis, free) in freedom {
            for cell in self.design.cells.ids().filter(|cell| free[cell.index()]) {
                let mut flipped = placements.clone();
                flipped.iter_mut().for_each(|p| p[cell] = axis.flip(p[cell]));
                placements.extend(flipped);
            }
        }
        placements
    }

    fn changed(&self, placement: &Placement) -> usize {
        self.placement.iter().zip(placement.iter()).filter(|(a, b)| a != b).count()
    }
}
