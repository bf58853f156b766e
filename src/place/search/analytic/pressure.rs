//! The pressure that keeps cells from overfilling a bin: an augmented Lagrangian of the density cap.
//!
//! A bin's pressure is a spring on its present overflow plus a multiplier that remembers past
//! overflow. A cell counts as at least one bin in size, so that its share of each changes smoothly.

use std::ops::Range;

use super::{Frame, Pair, Particle};
use crate::design::{Dbu, Point};
use crate::place::cost::Terms;
use crate::place::params::knob;
use crate::place::space::{GridLayout, Space};

pub struct Pressure {
    pub frame: Frame,
    /// The columns and rows of bins.
    size: [usize; 2],
    shapes: Vec<Shape>,
    /// The area that cells may cover in each bin.
    capacities: Vec<f32>,
    loads: Vec<f32>,
    multipliers: Vec<f32>,
    pressures: Vec<f32>,
}

/// A cell, stretched to at least a bin along each axis.
#[derive(Clone, Copy)]
struct Shape {
    half: Pair,
    /// The cell's own area over the stretched one.
    density: f32,
}

/// The bins from `low` to `high` along one axis, each with the length that lies in it.
#[inline]
fn overlaps(low: f32, high: f32) -> impl Iterator<Item = (usize, f32)> + Clone {
    bins(low, high).map(move |bin| (bin as usize, high.min(bin as f32 + 1.0) - low.max(bin as f32)))
}

#[inline]
fn bins(low: f32, high: f32) -> Range<i32> {
    low as i32..high as i32 + 1
}

impl Pressure {
    /// `pitch` is the typical distance between neighbouring cells, in rows.
    pub fn new(space: &Space, layout: &GridLayout, terms: &Terms, pitch: f64) -> Self {
        let grid = space.grid;
        let side = (knob("SIDE", 1.5) * pitch * grid.row_height() as f64) as Dbu;
        let top = grid.rows.last().map_or(0, |row| row.y + row.height);
        let frame = Frame { origin: Point::new(grid.origin - side, grid.rows[0].y - side), side };
        let size = frame.inward(Point::new(grid.x(grid.sites), top)).map(|end| end as usize + 2);
        let shape = |mover: u32| {
            let Point { x, y } = space.master(mover).size();
            let own = [x, y].map(|length| frame.bins(length));
            let size = own.map(|length| length.max(1.0));
            Shape { half: size.map(|v| v / 2.0), density: own[0] * own[1] / (size[0] * size[1]) }
        };
        let mut capacities = vec![0.0; size[0] * size[1]];
        let fill = knob("FILL", 1.0) as f32;
        let most = knob("MOST", 0.97) as f32;
        for (row, pieces) in layout.rows.iter().enumerate() {
            let (y, height) = (grid.rows[row].y, grid.rows[row].height);
            let still = pieces.iter().filter(|piece| !space.is_mover(piece.object));
            let ends = still.map(|piece| [piece.x, piece.x + space.object(piece.object).width]);
            for ([_, first], [end, _]) in itertools::Itertools::tuple_windows(ends) {
                let low = frame.inward(Point::new(grid.x(first), y));
                let high = frame.inward(Point::new(grid.x(end), y + height));
                for (column, width) in overlaps(low[0], high[0]) {
                    let site = grid.site_before(frame.outward([column as f32 + 0.5, 0.0]).x);
                    let cap = terms.density.as_ref().map_or(1.0, |d| d.cap_at(site.clamp(first, end), row));
                    for (row, height) in overlaps(low[1], high[1]) {
                        capacities[row * size[0] + column] += width * height * (cap * fill).min(most);
                    }
                }
            }
        }
        let zeros = vec![0.0; capacities.len()];
        let shapes = (0..space.movers.len() as u32).map(shape).collect();
        let (loads, multipliers, pressures) = (zeros.clone(), zeros.clone(), zeros);
        Self { frame, size, shapes, capacities, loads, multipliers, pressures }
    }

    pub fn area(&self, mover: usize) -> f32 {
        let Shape { half, density } = self.shapes[mover];
        4.0 * half[0] * half[1] * density
    }

    pub fn cell_area(&self) -> f32 {
        (0..self.shapes.len()).map(|mover| f64::from(self.area(mover))).sum::<f64>() as f32
    }

    pub fn overflow(&self) -> f32 {
        self.loads.iter().zip(&self.capacities).map(|(l, c)| (l - c).max(0.0)).sum::<f32>() / self.cell_area()
    }

    /// The point nearest to `centre` at which `mover` lies wholly over the bins.
    #[inline]
    pub fn inside(&self, mover: usize, centre: Pair) -> Pair {
        let half = self.shapes[mover].half;
        [0, 1].map(|a| centre[a].min(self.size[a] as f32 - half[a] - 0.01).max(half[a]))
    }

    pub fn follow(&mut self, cells: &[Particle], stiffness: f32, alpha: f32) {
        self.loads.fill(0.0);
        for (&Particle { centre: [x, y], .. }, &Shape { half, density }) in cells.iter().zip(&self.shapes) {
            for (row, height) in overlaps(y - half[1], y + half[1]) {
                for (column, width) in overlaps(x - half[0], x + half[0]) {
                    self.loads[row * self.size[0] + column] += width * height * density;
                }
            }
        }
        let bins = itertools::izip!(&self.loads, &self.capacities, &mut self.multipliers, &mut self.pressures);
        for (load, capacity, multiplier, pressure) in bins {
            *pressure = (*multiplier + stiffness * (load - capacity)).max(0.0);
            *multiplier += alpha * (*pressure - *multiplier);
        }
    }

    /// The difference between the pressures on opposite edges of the cell.
    #[inline]
    pub fn on(&self, mover: usize, [x, y]: Pair) -> Pair {
        let Shape { half, density } = self.shapes[mover];
        let ([left, right], [bottom, top]) = ([x - half[0], x + half[0]], [y - half[1], y + half[1]]);
        let at = |column: usize, row: usize| self.pressures[row * self.size[0] + column];
        let [x0, x1, y0, y1] = [left, right, bottom, top].map(|edge| edge as i32 as usize);
        let across = overlaps(bottom, top).map(|(row, length)| length * (at(x0, row) - at(x1, row)));
        let up = overlaps(left, right).map(|(column, length)| length * (at(column, y0) - at(column, y1)));
        [across.sum::<f32>() * density, up.sum::<f32>() * density]
    }
}
