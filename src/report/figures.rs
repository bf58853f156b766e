//! The figures that compare two placements of one design.

use serde::Serialize;

use super::Report;
use crate::check::measure;
use crate::design::{CellId, Dbu, Design, Placement, Pose, Rect, UNIT_WEIGHT};

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct BeforeAfter<T> {
    pub before: T,
    pub after: T,
}

impl<T: Clone> BeforeAfter<T> {
    pub fn same(value: T) -> Self {
        Self { before: value.clone(), after: value }
    }
}

impl<T: Copy> BeforeAfter<T> {
    /// Measures once if the two are the very same placement.
    pub fn of(before: &Placement, after: &Placement, measure: impl Fn(&Placement) -> T) -> Self {
        let first = measure(before);
        Self {
            before: first,
            after: if std::ptr::eq(before, after) { first } else { measure(after) },
        }
    }
}

/// Manhattan distances in microns, over all movable cells, those that stayed included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Displacement {
    pub mean: f64,
    pub p99: f64,
    pub max: f64,
    pub max_x: f64,
    pub max_y: f64,
}

impl Displacement {
    /// From the moves in x and y of the cells that moved, out of `cells`.
    fn of(design: &Design, moves: &[[Dbu; 2]], cells: usize) -> Self {
        let mut lengths: Vec<Dbu> = moves.iter().map(|[x, y]| x + y).collect();
        lengths.sort_unstable_by(|a, b| b.cmp(a));
        let nth_longest = |rank: usize| design.microns(lengths.get(rank).copied().unwrap_or(0));
        let most = |axis: usize| design.microns(moves.iter().map(|m| m[axis]).max().unwrap_or(0));
        Self {
            mean: design.microns(lengths.iter().sum()) / cells.max(1) as f64,
            p99: nth_longest(cells / 100),
            max: nth_longest(0),
            max_x: most(0),
            max_y: most(1),
        }
    }
}

/// Figures that cost more than HPWL, given by `report` and by the modes that aim at them.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Routability {
    pub utilization_percent: f64,
    pub spanning_tree_dbu: BeforeAfter<Dbu>,
    pub steiner_dbu: BeforeAfter<Dbu>,
    pub peak_demand_dbu: BeforeAfter<Dbu>,
}

impl Routability {
    /// `fillers` is sorted.
    pub fn of(design: &Design, [before, after]: [&Placement; 2], fillers: &[CellId]) -> Self {
        let both = |measure: fn(&Design, &Placement) -> Dbu| {
            BeforeAfter::of(before, after, |placement| measure(design, placement))
        };
        Self {
            utilization_percent: utilization(design, fillers),
            spanning_tree_dbu: both(measure::spanning_tree_length),
            steiner_dbu: both(measure::steiner_length),
            peak_demand_dbu: both(|design, placement| {
                measure::DemandMap::new(design, placement).peak()
            }),
        }
    }
}

/// The share of the rows that cells cover, fillers aside, in percent. Taller rows that lie over
/// the shortest ones would count twice, so a row counts only up to where the next begins.
fn utilization(design: &Design, fillers: &[CellId]) -> f64 {
    let counts = |&cell: &CellId| {
        design.takes_room(cell)
            && design.master(cell).class.is_in_rows()
            && fillers.binary_search(&cell).is_err()
    };
    let area = |cell| design.master(cell).width as f64 * design.master(cell).height as f64;
    let cells: f64 = design.cells.ids().filter(counts).map(area).sum();
    let mut rows: Vec<_> = design.rows.iter().map(|row| design.row_rect(row)).collect();
    rows.sort_unstable_by_key(|row| (row.y0, row.height()));
    let bands: Vec<_> = rows.chunk_by(|a, b| a.y0 == b.y0).collect();
    let band_area = |(index, band): (usize, &&[Rect])| {
        let top = bands.get(index + 1).map_or(Dbu::MAX, |next| next[0].y0).min(band[0].y1);
        let shortest = band.iter().filter(|row| row.y1 == band[0].y1);
        shortest.map(|row| row.width() as f64).sum::<f64>() * (top - band[0].y0) as f64
    };
    let room: f64 = bands.iter().enumerate().map(band_area).sum();
    if room > 0.0 { 100.0 * cells / room } else { 0.0 }
}

fn weighted(design: &Design, placement: &Placement) -> Dbu {
    let length = measure::weighted_hpwl(design, placement) / i128::from(UNIT_WEIGHT);
    length.try_into().unwrap_or(Dbu::MAX)
}

/// A cell that changes rows turns over with them, which is no flip.
pub(super) fn is_flip(from: Pose, to: Pose) -> bool {
    let (a, b) = (from.orientation, to.orientation);
    a.is_mirrored() != b.is_mirrored() || (from.y == to.y && a != b)
}

impl Report {
    pub(crate) fn set_hpwl(&mut self, BeforeAfter { before, after }: BeforeAfter<Dbu>) {
        (self.hpwl_before_dbu, self.hpwl_after_dbu) = (before, after);
        self.gain_percent = 100.0 * (before - after) as f64 / before.max(1) as f64;
    }

    /// Measures the figures of `before` anew, on the netlist that it had.
    pub(crate) fn measure_input(&mut self, given: &Design, before: &Placement) {
        let after = self.hpwl_after_dbu;
        self.set_hpwl(BeforeAfter { before: measure::hpwl(given, before), after });
        self.weighted_hpwl_dbu.iter_mut().for_each(|both| both.before = weighted(given, before));
        if let Some(figures) = &mut self.routability {
            let input = Routability::of(given, [before; 2], &[]);
            figures.spanning_tree_dbu.before = input.spanning_tree_dbu.before;
            figures.steiner_dbu.before = input.steiner_dbu.before;
            figures.peak_demand_dbu.before = input.peak_demand_dbu.before;
        }
    }

    /// Fills in the wirelengths, the counts of changed cells and the displacement.
    pub(crate) fn compare(&mut self, design: &Design, before: &Placement, after: &Placement) {
        self.set_hpwl(BeforeAfter::of(before, after, |placement| measure::hpwl(design, placement)));
        if design.netlist.nets.iter().any(|net| net.weight != UNIT_WEIGHT) {
            let weighted = |placement: &Placement| weighted(design, placement);
            self.weighted_hpwl_dbu = Some(BeforeAfter::of(before, after, weighted));
        }
        let (mut moves, mut cells) = (Vec::new(), 0);
        self.flipped = 0;
        for ((cell, &from), &to) in before.entries().zip(after.iter()) {
            cells += usize::from(from != to || design.is_movable(cell));
            self.flipped += usize::from(is_flip(from, to));
            if from.corner() != to.corner() {
                moves.push([(to.x - from.x).abs(), (to.y - from.y).abs()]);
            }
        }
        self.moved = moves.len();
        self.displacement_um = Displacement::of(design, &moves, cells);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn displacement_counts_the_cells_that_stayed() {
        let design = Design { dbu_per_micron: 10, ..Design::default() };
        let moves = [[10, 0], [30, 20], [40, 0], [0, 20]];
        let expected = Displacement { mean: 0.06, p99: 2.0, max: 5.0, max_x: 4.0, max_y: 2.0 };
        assert_eq!(Displacement::of(&design, &moves, 200), expected);
        assert_eq!(Displacement::of(&design, &moves, 400).p99, 0.0);
        assert_eq!(Displacement::of(&design, &[], 0), Displacement::default());
    }
}
