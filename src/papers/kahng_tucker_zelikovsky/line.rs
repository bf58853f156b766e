//! Cells in a fixed order, stated as curves and solved under the placement rules.
//!
//! Padding, displacement limits and plain edge spacing keep the problem convex, and the result is
//! then optimal. Straps, one-site gaps and exact spacings do not. Where a solution breaks such a
//! rule, the cell's limit or the pair's gap is drawn toward the start, which is legal, and the
//! line is solved again. Among optima the cells move least.

use super::curve::{Algorithm, Curve, Kink};
use crate::place::row::{Choice, Problem};
use crate::place::row::{Hinge, Hinges};

/// What is asked of the free sites before a cell.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Gap {
    AtLeast(i32),
    Exactly(i32),
}

pub struct Line<'a> {
    problem: &'a Problem<'a>,
    /// A legal solution.
    start: Vec<Choice>,
    hinges: Vec<Hinges>,
    /// The first and last site of each cell.
    limits: Vec<[i32; 2]>,
    gaps: Vec<Gap>,
}

impl<'a> Line<'a> {
    pub fn of_segment(problem: &'a Problem<'a>) -> Self {
        Self::new(problem, problem.present().collect(), problem.hinges())
    }

    pub fn new(problem: &'a Problem<'a>, start: Vec<Choice>, hinges: Vec<Hinges>) -> Self {
        let limits = start.iter().map(|choice| {
            let (cell, sites) = (&problem.cells[choice.cell], &problem.sites);
            [cell.limits[0].max(sites.start), cell.limits[1].min(sites.end - cell.width)]
        });
        let least_gaps = start.windows(2).map(|pair| {
            let abutting = pair[0].x + problem.cells[pair[0].cell].width;
            let allowed = |&x: &i32| problem.allows_pair(pair[0], Choice { x, ..pair[1] });
            (abutting..pair[1].x).find(allowed).unwrap_or(pair[1].x) - abutting
        });
        let gaps = std::iter::once(0).chain(least_gaps).map(Gap::AtLeast).collect();
        Self { problem, limits: limits.collect(), gaps, start, hinges }
    }

    /// Keeps the cell at `place` where it starts.
    pub fn pin(&mut self, place: usize) {
        self.limits[place] = [self.start[place].x; 2];
    }

    pub fn cost(&self, solution: &[Choice]) -> i128 {
        let costs = self.hinges.iter().zip(solution).flat_map(|(hinges, &choice)| {
            hinges.iter().map(move |hinge| self.problem.hinge_cost(hinge, choice))
        });
        costs.map(i128::from).sum()
    }

    /// Where the cell at `place` would go if it were alone in the row.
    pub fn minimum(&self, place: usize) -> i64 {
        let mut curve = Curve { slope: 0, kinks: Vec::new(), limits: [i64::MIN, i64::MAX] };
        self.add_cell(&mut curve, place, 0);
        curve.minimum()
    }

    /// A legal solution, and the operations that `algorithm` took.
    pub fn solve(&mut self, algorithm: Algorithm) -> (Vec<Choice>, u64) {
        let mut operations = 0;
        loop {
            let (curves, cells) = self.curves();
            let sites = algorithm(&curves, &mut operations);
            let placed = self.start.iter().zip(cells).map(|(&choice, (curve, offset))| Choice {
                x: (sites[curve] + offset) as i32,
                ..choice
            });
            let solution: Vec<_> = placed.collect();
            if !(self.tighten_limits(&solution) | self.tighten_gaps(&solution)) {
                return (solution, operations);
            }
        }
    }

    /// The curves, and for each cell its curve and how far beyond that curve's site it stands.
    /// Cells with an exact gap between them share a curve.
    fn curves(&self) -> (Vec<Curve>, Vec<(usize, i64)>) {
        let (mut curves, mut cells, mut offset) = (Vec::<Curve>::new(), Vec::new(), 0);
        for (place, choice) in self.start.iter().enumerate() {
            let (Gap::AtLeast(gap) | Gap::Exactly(gap)) = self.gaps[place];
            if self.gaps[place] == Gap::AtLeast(gap) {
                let first = curves.last().map_or(i64::MIN, |before| before.limits[0]);
                curves.push(Curve { slope: 0, kinks: Vec::new(), limits: [first, i64::MAX] });
            }
            offset += i64::from(gap);
            let (index, [first, last]) = (curves.len() - 1, self.limits[place].map(i64::from));
            let curve = &mut curves[index];
            curve.limits =
                [curve.limits[0].max(first - offset), curve.limits[1].min(last - offset)];
            self.add_cell(curve, place, offset);
            cells.push((index, offset));
            offset += i64::from(self.problem.cells[choice.cell].width);
        }
        for index in (1..curves.len()).rev() {
            curves[index - 1].limits[1] = curves[index - 1].limits[1].min(curves[index].limits[1]);
        }
        (curves, cells)
    }

    /// Adds a cell's cost to `curve`, scaled so that wirelength outweighs moving every cell.
    fn add_cell(&self, curve: &mut Curve, place: usize, offset: i64) {
        let (choice, step) = (self.start[place], self.problem.space.grid.step);
        let here = i64::from(choice.x) - offset;
        curve.slope -= 1;
        curve.kinks.push(Kink { site: here, rise: 2 });
        for &Hinge { ref link, side, outside, weight } in &self.hinges[place] {
            let slack =
                outside - self.problem.reach(choice.cell, link, side, choice.x, choice.mirrored);
            let weight = i128::from(weight) * (self.start.len() as i128 + 1);
            if side == 0 {
                curve.slope -= weight * i128::from(step);
            }
            // A corner between two sites is a part of a kink at each.
            let corner = if side == 0 { -slack } else { slack };
            let (site, part) = (here + corner.div_euclid(step), corner.rem_euclid(step));
            let kinks = [(site, step - part), (site + 1, part)].into_iter();
            let kinks = kinks.map(|(site, share)| Kink { site, rise: weight * i128::from(share) });
            curve.kinks.extend(kinks.filter(|kink| kink.rise > 0));
        }
        curve.kinks.sort_by_key(|kink| kink.site);
    }

    /// Limits each cell on a forbidden site to the nearest allowed one on its way there.
    fn tighten_limits(&mut self, solution: &[Choice]) -> bool {
        let mut tightened = false;
        for ((&choice, start), limits) in solution.iter().zip(&self.start).zip(&mut self.limits) {
            let mut x = choice.x;
            while x != start.x && !self.problem.allows(Choice { x, ..choice }) {
                x += (start.x - x).signum();
            }
            if x != choice.x {
                limits[usize::from(x < choice.x)] = x;
                tightened = true;
            }
        }
        tightened
    }

    /// Widens each gap in a clash toward what it was at the start, or failing that restores it.
    fn tighten_gaps(&mut self, solution: &[Choice]) -> bool {
        let (mut tightened, mut from) = (false, 0);
        while let Some([left, right]) = self.problem.first_clash(solution, from..solution.len()) {
            for place in left + 1..=right {
                let before = self.start[place - 1];
                let at_start =
                    self.start[place].x - before.x - self.problem.cells[before.cell].width;
                let wider = at_start.min(self.problem.space.reach);
                let gap = match self.gaps[place] {
                    Gap::AtLeast(gap) if gap < wider => Gap::AtLeast(wider),
                    _ => Gap::Exactly(at_start),
                };
                tightened |= std::mem::replace(&mut self.gaps[place], gap) != gap;
            }
            from = right;
        }
        tightened
    }
}
