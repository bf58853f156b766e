//! Applies row solvers to every segment of a grid, on all threads, with one result.
//!
//! Segments of rows far apart are solved at the same time, each against the same snapshot. The
//! solutions are then taken one by one in a fixed order, each only if it is still legal and still
//! a gain. So the cost never rises, and the threads decide nothing.
//!
//! The first sweep looks as far as a cell could want to go. After it cells mostly creep, as their
//! neighbours in other rows give way, so later sweeps look only a little beyond the last shift.

use std::ops::Range;

use rayon::prelude::*;

use super::extents::Extents;
use super::problem::{Choice, Problem};
use super::segment::{RowCost, Segment};
use crate::design::Dbu;
use crate::place::cost::Transform;
use crate::place::params;
use crate::place::params::SELF_CHECK;
use crate::place::space::{GridLayout, Piece, Space};

/// Proposes a solution. One that is illegal or no gain is dropped.
pub type Solver<'a> = dyn Fn(&Problem) -> Vec<Choice> + Sync + 'a;

struct Plan {
    solution: Vec<Choice>,
    extents: Vec<[Dbu; 2]>,
}

pub struct Sweeper<'a> {
    space: &'a Space<'a>,
    /// Sorted by phase.
    segments: Vec<Segment>,
    /// For each segment, bit `n` is set while solver `n` has nothing new to find.
    solved: Vec<u32>,
    extents: Extents,
}

impl<'a> Sweeper<'a> {
    /// For the segments in `rows`.
    pub fn new(
        space: &'a Space<'a>,
        layout: &GridLayout,
        rows: Range<usize>,
        cost: &RowCost,
    ) -> Self {
        let mut rows: Vec<usize> = rows.collect();
        rows.sort_by_key(|row| row % params::ROW_PHASES);
        let of_row = |row| Segment::of_row(space, layout, row, cost);
        let mut segments: Vec<Segment> = rows.into_par_iter().flat_map_iter(of_row).collect();
        let mut slides = vec![false; space.movers.len()];
        for cell in segments.iter().flat_map(|segment| &segment.cells) {
            slides[cell.mover as usize] = true;
        }
        let extents =
            Extents::new(cost.wires, &Transform::all(space, layout), &slides, &mut segments);
        Self { space, solved: vec![0; segments.len()], segments, extents }
    }

    /// Runs each solver over the segments once, and returns the gain in weighted length. A
    /// solver must keep its place from call to call, counted from the end of the list.
    pub fn sweep(&mut self, layout: &mut GridLayout, solvers: &[&Solver]) -> i128 {
        let mut gain = 0;
        for (solver, bit) in solvers.iter().zip((0..solvers.len()).rev()) {
            let mut start = 0;
            for phase in 0..params::ROW_PHASES {
                let end = self
                    .segments
                    .partition_point(|segment| segment.row % params::ROW_PHASES <= phase);
                let (space, extents, snapshot) = (self.space, &self.extents, &*layout);
                let batch =
                    self.segments[start..end].par_iter_mut().zip(&mut self.solved[start..end]);
                let plans: Vec<Option<Plan>> = batch
                    .map(|(segment, solved)| {
                        let known = if refresh(segment, extents) { 0 } else { *solved };
                        *solved = known | 1 << bit;
                        let problem = Problem { space, layout: snapshot, segment };
                        (known != *solved).then(|| plan(&problem, solver)).flatten()
                    })
                    .collect();
                for (at, plan) in (start..).zip(plans) {
                    gain += plan.map_or(0, |plan| self.take(at, &plan, layout));
                }
                start = end;
            }
        }
        if SELF_CHECK {
            self.check(layout);
        }
        gain
    }

    /// Panics unless the segments and their extents agree with `layout`.
    fn check(&self, layout: &GridLayout) {
        layout.check(self.space);
        let mut cells = self.segments.iter().flat_map(|segment| &segment.cells);
        assert!(cells.all(|cell| cell.spot == layout.spots[cell.mover as usize]));
        self.extents.check(&self.segments);
    }

    /// Applies `plan` to the segment `at` if it still holds, and returns the gain.
    fn take(&mut self, at: usize, plan: &Plan, layout: &mut GridLayout) -> i128 {
        let (segment, space) = (&mut self.segments[at], self.space);
        let mut gain = 0;
        for (net, new) in segment.nets.iter().zip(&plan.extents) {
            let (outside, old) =
                (self.extents.outside(net.wire, net.slot), self.extents.get(net.slot));
            for side in 0..2 {
                let shorter = outside[side].max(old[side]) - outside[side].max(new[side]);
                gain += i128::from(net.weights[side]) * i128::from(shorter);
            }
        }
        let problem = Problem { space, layout, segment };
        if gain <= 0
            || space.reach > 0 && !plan.solution.iter().all(|&choice| problem.allows(choice))
        {
            return 0;
        }
        for (net, &extent) in segment.nets.iter().zip(&plan.extents) {
            self.extents.set(net.wire, net.slot, extent);
        }
        self.solved[at] = 0;

        let pieces = &mut layout.rows[segment.row];
        let first = pieces.partition_point(|piece| piece.x < segment.sites.start);
        let cells = plan.solution.iter().zip(&mut pieces[first..]).map(|(&choice, piece)| {
            let mut cell = segment.cells[choice.cell].clone();
            cell.leeway = (params::LEAST_LEEWAY + 2 * (choice.x - cell.spot.x).abs())
                .min(params::LONGEST_SHIFT);
            cell.spot = segment.spot(choice);
            layout.spots[cell.mover as usize] = cell.spot;
            *piece = Piece { x: choice.x, object: cell.mover };
            cell
        });
        segment.cells = cells.collect();
        gain
    }
}

/// Brings the outside ends of the segment's nets up to date; returns whether any changed.
fn refresh(segment: &mut Segment, extents: &Extents) -> bool {
    let mut changed = false;
    for net in &mut segment.nets {
        let outside = extents.outside(net.wire, net.slot);
        changed |= std::mem::replace(&mut net.outside, outside) != outside;
    }
    changed
}

fn plan(problem: &Problem, solver: &Solver) -> Option<Plan> {
    let solution = solver(problem);
    debug_assert_eq!(solution.len(), problem.cells.len());
    let useful =
        solution.iter().any(|&choice| problem.changes(choice)) && problem.is_legal(&solution);
    useful.then(|| Plan { extents: problem.extents(solution.iter().copied()), solution })
}
