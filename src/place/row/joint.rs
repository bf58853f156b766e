//! The best sites and flips of a segment's cells in their order, by dynamic programming.
//!
//! In a fixed order the cost is a sum over cells (see [`Hinge`]), and the rules tie only
//! neighbours. So the least cost of the first `i` cells, with the last at a given site and flip,
//! follows from that of the first `i - 1`: Kahng, Tucker and Zelikovsky's recurrence, with the
//! flip added to the state. Among optima the one that moves and flips least wins.
//!
//! Each cell's cost is convex, so it leaves the stretch between its present site and its best one
//! only when a chain of neighbours pushes it. That bounds the sites worth trying, and makes the
//! work independent of the row's length.

use smallvec::SmallVec;

use super::problem::{Choice, Hinge, Hinges, Problem};
use crate::design::Dbu;
use crate::place::params;

/// Wirelength outweighs the tie-break by this factor.
const TIE: i64 = 1 << 12;
const IMPOSSIBLE: i64 = 1 << 61;
const DEAREST: i64 = 1 << 48;

/// The gaps allowed between two neighbours with given flips.
#[derive(Clone, Default)]
struct Gaps {
    /// Every gap from this one up is allowed.
    safe: i32,
    smaller: SmallVec<[i32; 2]>,
}

/// The least costs with one cell at each site from `first` on, unmirrored and mirrored.
struct Column {
    first: i32,
    start: usize,
    count: usize,
}

pub fn joint(problem: &Problem) -> Vec<Choice> {
    let hinges = problem.hinges();
    let gaps: Vec<_> = (1..problem.cells.len()).map(|right| gaps(problem, right)).collect();
    let windows = windows(problem, &hinges, &gaps);
    let mut pinned = vec![false; problem.cells.len()];
    loop {
        let solution =
            Table::fill(problem, &hinges, &gaps, &windows, &pinned).trace(problem, &gaps);
        // A rule that reaches across a narrow cell is beyond the recurrence: such cells stay.
        match problem.first_clash(&solution, 0..solution.len()) {
            Some([left, right]) if pinned[left..=right].contains(&false) => {
                pinned[left..=right].fill(true)
            }
            _ => return solution,
        }
    }
}

/// The gaps before the cell `right`, by the left cell's flip and its own.
fn gaps(problem: &Problem, right: usize) -> [[Gaps; 2]; 2] {
    let (space, cells) = (problem.space, &problem.cells);
    if space.reach == 0 {
        return Default::default();
    }
    let padding = space.object(cells[right - 1].mover).padding_to(space.object(cells[right].mover));
    let reach = if space.has_edge_rules() { space.reach } else { padding.max(2) };
    [false, true].map(|left_mirrored| {
        [false, true].map(|mirrored| {
            let left =
                Choice { cell: right - 1, x: -cells[right - 1].width, mirrored: left_mirrored };
            let allowed = |&x: &i32| problem.allows_pair(left, Choice { cell: right, x, mirrored });
            let safe = (padding..reach).rfind(|gap| !allowed(gap)).map_or(padding, |gap| gap + 1);
            Gaps { safe, smaller: (padding..safe).filter(allowed).collect() }
        })
    })
}

/// The first and last site at which `cell` alone could be best, under either flip, its present
/// site winning ties.
fn pull(problem: &Problem, cell: usize, hinges: &[Hinge]) -> [i32; 2] {
    let (here, step) = (problem.cells[cell].spot.x, problem.space.grid.step);
    [0, 1].map(|toward| {
        // Hinges of the side we go toward resist from their corner on; the others help up to theirs.
        let mut corners: SmallVec<[(Dbu, i64); 8]> = SmallVec::new();
        let mut help = 0;
        for hinge in hinges {
            let reach = |mirrored| problem.reach(cell, &hinge.link, hinge.side, here, mirrored);
            let (near, far) = (reach(false).min(reach(true)), reach(false).max(reach(true)));
            let resists = hinge.side == toward;
            help += if resists { 0 } else { hinge.weight };
            corners.push((
                if resists { hinge.outside - near } else { far - hinge.outside },
                hinge.weight,
            ));
        }
        corners.sort_unstable();
        let mut distance = 0;
        for (corner, weight) in corners {
            if help > 0 {
                (distance, help) = (corner, help - weight);
            }
        }
        let sites = if distance < 0 {
            0
        } else {
            (distance / step + 1).min(params::LONGEST_SHIFT.into()) as i32
        };
        if toward == 0 { here - sites } else { here + sites }
    })
}

/// The first and last site to try for each cell.
fn windows(problem: &Problem, hinges: &[Hinges], gaps: &[[[Gaps; 2]; 2]]) -> Vec<[i32; 2]> {
    let (cells, count) = (&problem.cells, problem.cells.len());
    let safe = |left: usize| gaps[left].iter().flatten().map(|gaps| gaps.safe).max().unwrap_or(0);
    // Where single gaps are forbidden, a push can cross free sites.
    let holes = problem.space.forbids_one_site_gaps() || problem.space.has_edge_rules();
    let slack = if holes { 2 * problem.space.reach } else { 0 };
    let mut room = problem.sites.clone();
    room.end -= cells.iter().map(|cell| cell.width).sum::<i32>();
    let (mut limits, mut windows) = (Vec::with_capacity(count), Vec::with_capacity(count));
    for (at, cell) in cells.iter().enumerate() {
        let first = room.start.max(cell.limits[0]).max(cell.spot.x - cell.leeway);
        let last = room.end.min(cell.limits[1]).min(cell.spot.x + cell.leeway);
        limits.push([first, last]);
        if last - first < params::FEW_SITES
            || holes && problem.is_restricted(at, first..last + cell.width)
        {
            windows.push([first, last]);
        } else {
            let [left, right] = pull(problem, at, &hinges[at]);
            windows.push([left - slack, right + slack]);
        }
        room = room.start + cell.width..room.end + cell.width;
    }
    // A bound must be a site that the cell may take, or a solution could not be pushed up to it.
    let open = |cell: usize, x| {
        [false, true].iter().all(|&mirrored| {
            let flips = mirrored != cells[cell].spot.mirrored;
            flips && !cells[cell].may_flip || problem.allows(Choice { cell, x, mirrored })
        })
    };
    let mut bound = i32::MAX;
    for at in (0..count).rev() {
        let wanted = windows[at][0].min(bound);
        windows[at][0] =
            (limits[at][0] + 1..=wanted).rfind(|&x| open(at, x)).unwrap_or(limits[at][0]);
        bound = at.checked_sub(1).map_or(0, |l| windows[at][0] - cells[l].width - safe(l) - slack);
    }
    bound = i32::MIN;
    for at in 0..count {
        let wanted = windows[at][1].max(bound);
        windows[at][1] = (wanted..limits[at][1]).find(|&x| open(at, x)).unwrap_or(limits[at][1]);
        bound =
            if at + 1 < count { windows[at][1] + cells[at].width + safe(at) + slack } else { 0 };
    }
    windows
}

struct Table {
    columns: Vec<Column>,
    costs: Vec<[i64; 2]>,
}

impl Table {
    fn fill(
        problem: &Problem,
        hinges: &[Hinges],
        gaps: &[[[Gaps; 2]; 2]],
        windows: &[[i32; 2]],
        pinned: &[bool],
    ) -> Self {
        let size = windows.iter().map(|[first, last]| (last - first + 1) as usize).sum();
        let mut table = Self { columns: Vec::new(), costs: Vec::with_capacity(size) };
        let mut least_so_far = Vec::new();
        for (at, &window) in windows.iter().enumerate() {
            let [first, last] = if pinned[at] { [problem.cells[at].spot.x; 2] } else { window };
            let column =
                Column { first, start: table.costs.len(), count: (last - first + 1) as usize };
            table.costs.resize(column.start + column.count, [0; 2]);
            let (earlier, own) = table.costs.split_at_mut(column.start);
            own_costs(problem, at, &hinges[at], first, pinned[at], own);
            if let Some(before) = table.columns.last() {
                let earlier = &earlier[before.start..];
                least_so_far.clear();
                least_so_far.extend(earlier.iter().scan([IMPOSSIBLE; 2], |least, cost| {
                    *least = [least[0].min(cost[0]), least[1].min(cost[1])];
                    Some(*least)
                }));
                let abutting = first - problem.cells[at - 1].width - before.first;
                add_earlier(own, abutting, earlier, &least_so_far, &gaps[at - 1]);
            }
            table.columns.push(column);
        }
        table
    }

    /// Follows the least costs back from the last cell.
    fn trace(&self, problem: &Problem, gaps: &[[[Gaps; 2]; 2]]) -> Vec<Choice> {
        let mut solution: Vec<Choice> = Vec::with_capacity(self.columns.len());
        for (cell, column) in self.columns.iter().enumerate().rev() {
            let mut best = (i64::MAX, Choice { cell, x: column.first, mirrored: false });
            for (x, costs) in (column.first..).zip(&self.costs[column.start..][..column.count]) {
                for (flip, &cost) in costs.iter().enumerate() {
                    let fits = |right: &Choice| {
                        let gap = right.x - x - problem.cells[cell].width;
                        let allowed = &gaps[cell][flip][usize::from(right.mirrored)];
                        gap >= allowed.safe || allowed.smaller.contains(&gap)
                    };
                    if cost < best.0 && solution.last().is_none_or(fits) {
                        best = (cost, Choice { cell, x, mirrored: flip == 1 });
                    }
                }
            }
            solution.push(best.1);
        }
        solution.reverse();
        solution
    }
}

/// What `cell` itself costs at each site from `first` on, against where it is now.
fn own_costs(
    problem: &Problem,
    cell: usize,
    hinges: &[Hinge],
    first: i32,
    pinned: bool,
    costs: &mut [[i64; 2]],
) {
    let own = &problem.cells[cell];
    let now = Choice { cell, x: own.spot.x, mirrored: own.spot.mirrored };
    let last = first + costs.len() as i32 - 1;
    for hinge in hinges {
        let present = problem.hinge_cost(hinge, now);
        let step = if hinge.side == 0 { -problem.space.grid.step } else { problem.space.grid.step };
        let reach =
            |x| [false, true].map(|flip| problem.reach(cell, &hinge.link, hinge.side, x, flip));
        let mut next = reach(first);
        // Truncation toward zero makes a pin's path uneven where it crosses x = 0.
        let even = reach(last) == next.map(|start| start + step * Dbu::from(last - first));
        for (x, costs) in (first..).zip(costs.iter_mut()) {
            for (cost, reach) in costs.iter_mut().zip(if even { next } else { reach(x) }) {
                *cost = cost.wrapping_add(hinge.weight * reach.max(hinge.outside) - present);
            }
            next = next.map(|reach| reach + step);
        }
    }
    let (sites, reach) = (first..first + costs.len() as i32 + own.width, problem.space.reach);
    let near_end =
        sites.start - reach < problem.sites.start || sites.end + reach > problem.sites.end;
    let ruled = reach > 0 && near_end || problem.is_restricted(cell, sites);
    for (x, costs) in (first..).zip(costs) {
        for (cost, mirrored) in costs.iter_mut().zip([false, true]) {
            let flips = mirrored != now.mirrored;
            let barred = flips && (pinned || !own.may_flip)
                || ruled && !problem.allows(Choice { cell, x, mirrored });
            let unrest = i64::from((x - now.x).abs()) + i64::from(flips);
            *cost = if barred {
                IMPOSSIBLE
            } else {
                (*cost).clamp(-DEAREST / TIE, DEAREST / TIE) * TIE + unrest
            };
        }
    }
}

/// Adds to each of `own` the least cost of the cells before. `abutting` is the index into the
/// `earlier` column at which the cell before abuts this one at its first site.
fn add_earlier(
    own: &mut [[i64; 2]],
    abutting: i32,
    earlier: &[[i64; 2]],
    least_so_far: &[[i64; 2]],
    gaps: &[[Gaps; 2]; 2],
) {
    let up_to = |at: i32| {
        usize::try_from(at).map_or([IMPOSSIBLE; 2], |at| least_so_far[at.min(earlier.len() - 1)])
    };
    let add = |cost: &mut i64, least: i64| {
        *cost = if least.max(*cost) >= IMPOSSIBLE { IMPOSSIBLE } else { least + *cost };
    };
    let safe = gaps[0][0].safe;
    if gaps.iter().flatten().all(|gaps| gaps.safe == safe && gaps.smaller.is_empty()) {
        for (at, costs) in (abutting - safe..).zip(own) {
            let [unmirrored, mirrored] = up_to(at);
            costs.iter_mut().for_each(|cost| add(cost, unmirrored.min(mirrored)));
        }
        return;
    }
    for (at, costs) in (abutting..).zip(own) {
        for (flip, cost) in costs.iter_mut().enumerate() {
            let mut least = IMPOSSIBLE;
            for (left_flip, gaps) in gaps.iter().enumerate() {
                least = least.min(up_to(at - gaps[flip].safe)[left_flip]);
                for gap in &gaps[flip].smaller {
                    let exact = usize::try_from(at - gap).ok().and_then(|at| earlier.get(at));
                    least = exact.map_or(least, |costs| least.min(costs[left_flip]));
                }
            }
            add(cost, least);
        }
    }
}
