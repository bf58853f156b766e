//! The pressure that keeps cells from overfilling a bin: an augmented Lagrangian of the density cap.
//!
//! A bin's pressure is a spring on its present overflow plus a multiplier that remembers past
//! overflow. A quadratic B-spline spreads each cell over three bins by three, so that the force on
//! it changes smoothly and no cell is trapped on a border between bins.

use itertools::{Itertools, izip};
use rayon::prelude::*;
use wide::f32x4;

use super::{Frame, Pair, Particle};
use crate::design::Point;
use crate::place::cost::Terms;
use crate::place::params;
use crate::place::space::{GridLayout, Space};

/// Bins that a thread takes at once.
const BINS: usize = 8192;

pub struct Pressure {
    columns: usize,
    /// The area that cells may cover in each bin.
    capacities: Vec<f32>,
    /// The same where track is not scarce, and by how much its sum is more than the cells need.
    full: Vec<f32>,
    spare: f64,
    loads: Vec<Load>,
    multipliers: Vec<f32>,
    pressures: Vec<f32>,
}

/// The area that one part of the cells covers. Movers are numbered from the bottom of the chip up,
/// so a part reaches only a band of the bins.
#[derive(Clone, Default)]
struct Load {
    first: usize,
    bins: Vec<f32>,
}

/// How a point is spread over three bins along one axis. The fourth lane is zero.
struct Spline {
    first: usize,
    shares: f32x4,
    /// How fast the shares fall as the point moves on.
    falls: f32x4,
}

impl Spline {
    #[inline(always)]
    fn at(point: f32) -> Self {
        let bin = point as i32;
        let t = f32x4::splat(point - bin as f32);
        let (a, b) = (f32x4::new([0.5, -1.0, 0.5, 0.0]), f32x4::new([-1.0, 1.0, 0.0, 0.0]));
        let c = f32x4::new([0.5, 0.5, 0.0, 0.0]);
        Self { first: bin as usize - 1, shares: (a * t + b) * t + c, falls: -((a + a) * t + b) }
    }
}

#[inline]
fn four(bins: &[f32], first: usize) -> f32x4 {
    f32x4::new(bins[first..first + 4].try_into().expect("there are four"))
}

/// Adds `area` around `centre` to `bins`, which lack the first `skipped` of the frame.
#[inline]
fn spread(bins: &mut [f32], skipped: usize, columns: usize, centre: Pair, area: f32) {
    let (x, y) = (Spline::at(centre[0]), Spline::at(centre[1]));
    for (row, share) in (y.first..).zip(&(y.shares * area).to_array()[..3]) {
        let first = row * columns + x.first - skipped;
        let sum = four(bins, first) + x.shares * *share;
        bins[first..first + 4].copy_from_slice(&sum.to_array());
    }
}

impl Pressure {
    pub fn new(
        space: &Space,
        layout: &GridLayout,
        frame: Frame,
        terms: &Terms,
        cells: &[Particle],
    ) -> Self {
        let density = terms.density.as_ref();
        let (grid, [columns, rows]) = (space.grid, frame.size);
        let zeros = vec![0.0; columns * rows];
        let parts = cells.len().div_ceil(params::PRESSURE_CELLS).min(params::PRESSURE_PARTS);
        let (capacities, multipliers) = (zeros.clone(), zeros.clone());
        let (loads, mut all) = (vec![Load::default(); parts], zeros.clone());
        let (full, spare) = (Vec::new(), 0.0);
        let mut this =
            Self { columns, capacities, full, spare, loads, multipliers, pressures: zeros };
        for (index, (row, pieces)) in grid.rows.iter().zip(&layout.rows).enumerate() {
            let still = pieces.iter().filter(|piece| !space.is_mover(piece.object));
            let ends = still.map(|piece| [piece.x, piece.x + space.object(piece.object).width]);
            // Free sites are spread as cells are, in stretches of about half a bin.
            let stretch = (frame.side / 2 / grid.step).max(1) as i32;
            for ([_, first], [end, _]) in ends.tuple_windows() {
                for start in (first..end).step_by(stretch as usize) {
                    let [left, right] = [start, end.min(start + stretch)].map(|site| grid.x(site));
                    let cap = density.map_or(1.0, |density| density.cap_at(start, index));
                    let area = frame.bins(right - left) * frame.bins(row.height);
                    let middle = Point::new(left.midpoint(right), row.y + row.height / 2);
                    let room = area * cap.min(params::ANALYTIC_FILL);
                    spread(&mut this.capacities, 0, columns, frame.inward(middle), room);
                }
            }
        }
        cells.iter().for_each(|cell| spread(&mut all, 0, columns, cell.centre, cell.area));
        // A chip that is fuller than that needs all its room.
        let [area, room] =
            [&all, &this.capacities].map(|bins| bins.iter().map(|&v| f64::from(v)).sum::<f64>());
        let shortage = (area / room.max(1.0) / params::FULLEST_CORE).max(1.0) as f32;
        this.capacities.iter_mut().for_each(|capacity| *capacity *= shortage);
        this.full.clone_from(&this.capacities);
        this.spare = (room * f64::from(shortage) - area / params::FULLEST_CORE).max(0.0);
        this
    }

    /// Brings each bin's capacity nearer to the share of it that `densest` gives for its middle, as
    /// far as the cells then still fit.
    pub fn thin(&mut self, frame: Frame, densest: impl Fn(Point) -> f32 + Sync) {
        let cut = |(bin, &full): (usize, &f32)| {
            let middle = [bin % self.columns, bin / self.columns].map(|low| low as f32 + 0.5);
            (full - densest(frame.outward(middle)))
                .clamp(0.0, (1.0 - params::LEAST_CAPACITY) * full)
        };
        let cuts: Vec<f32> = self.full.par_iter().enumerate().with_min_len(BINS).map(cut).collect();
        let wanted: f64 = cuts.iter().map(|&cut| f64::from(cut)).sum();
        let share = (self.spare / wanted.max(1.0)).min(1.0) as f32;
        for (capacity, full, cut) in izip!(&mut self.capacities, &self.full, cuts) {
            *capacity += (1.0 - params::PRICE_MEMORY as f32) * (full - share * cut - *capacity);
        }
    }

    /// `stiffness` is the pressure of a whole bin's overflow.
    pub fn follow(&mut self, cells: &[Particle], stiffness: f32) {
        self.load_all(cells);
        let batches =
            self.multipliers.par_chunks_mut(BINS).zip(self.pressures.par_chunks_mut(BINS));
        batches.enumerate().for_each(|(batch, (multipliers, pressures))| {
            let first = batch * BINS;
            pressures.iter_mut().zip(&self.capacities[first..]).for_each(|(p, room)| *p = -room);
            for part in &self.loads {
                let overs = pressures.iter_mut().skip(part.first.saturating_sub(first));
                let loads = part.bins.get(first.saturating_sub(part.first)..).unwrap_or_default();
                overs.zip(loads).for_each(|(over, load)| *over += load);
            }
            for (multiplier, pressure) in multipliers.iter_mut().zip(pressures) {
                *pressure = (*multiplier + stiffness * *pressure).max(0.0);
                *multiplier += params::PRESSURE_LEARNING * (*pressure - *multiplier);
            }
        });
    }

    /// The parts depend on the cells alone, so the sums round alike on any number of threads.
    fn load_all(&mut self, cells: &[Particle]) {
        let parts = cells.par_chunks(cells.len().div_ceil(self.loads.len()));
        self.loads.par_iter_mut().zip(parts).for_each(|(Load { first, bins }, cells)| {
            let rows = cells.iter().map(|cell| cell.centre[1] as i32);
            let (low, high) = rows.fold((i32::MAX, 0), |(a, b), row| (a.min(row), b.max(row)));
            *first = (low as usize - 1) * self.columns;
            bins.clear();
            // A spline has three rows, and its unused fourth lane may run into the next.
            bins.resize((high - low + 4) as usize * self.columns, 0.0);
            cells
                .iter()
                .for_each(|cell| spread(bins, *first, self.columns, cell.centre, cell.area));
        });
    }

    /// The force on `cell`, down the slope of the pressure.
    #[inline]
    pub fn on(&self, cell: &Particle) -> Pair {
        let (x, y) = (Spline::at(cell.centre[0]), Spline::at(cell.centre[1]));
        let row = |row| four(&self.pressures, (y.first + row) * self.columns + x.first);
        let rows = [row(0), row(1), row(2)];
        let total = |across: f32x4, up: f32x4| {
            let [low, middle, high, _] = up.to_array();
            let [a, b, c, _] =
                (across * (rows[0] * low + rows[1] * middle + rows[2] * high)).to_array();
            (a + b + c) * cell.area
        };
        [total(x.falls, y.shares), total(x.shares, y.falls)]
    }
}
