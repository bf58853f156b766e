//! A legal placement that knows nothing of the nets: the cells fill the rows evenly, one by one.

use fastrand::Rng;

use super::shove::Rows;
use crate::design::{CellId, Constraints, Dbu, Design, MasterClass, Placement, Pose, Status};
use crate::place::grid::Grid;
use crate::place::space::Space;
use crate::{Error, Result};

/// How many random places a cell tries when its own is taken or closed to it.
const TRIES: usize = 2000;

/// Places anew every standard cell that is unplaced, or free and one row high: in the order of
/// the netlist, or at random if there is a `seed`.
pub fn scatter(
    design: &mut Design,
    constraints: &Constraints,
    placement: &mut Placement,
    seed: Option<u64>,
) -> Result<()> {
    let grids = Grid::all(design);
    let [grid] = &grids[..] else {
        let (cause, remedy) = match grids.len() {
            0 => ("the design has no rows", "give their number with --rows"),
            _ => ("the rows' sites do not line up, as a fresh start needs", "use --start given"),
        };
        return Err(Error::input(cause, remedy));
    };
    let mut loose: Vec<CellId> = Vec::new();
    for cell in design.cells.ids() {
        let master = design.master(cell);
        let is_short = master.class == MasterClass::Core && master.height == grid.row_height();
        if is_short && design.cells[cell].status == Status::Unplaced {
            (design.cells[cell].status, placement[cell]) = (Status::Placed, Pose::default());
        }
        loose.extend((is_short && constraints.is_free(design, cell)).then_some(cell));
    }
    let mut rng = Rng::with_seed(seed.unwrap_or_default());
    if seed.is_some() {
        rng.shuffle(&mut loose);
    }
    let (space, layout) = Space::new(design, constraints, grid, placement, &loose);
    let mut rows = Rows::new(space, layout);
    let all = rows.space.movers.len() as u32;
    let movers: Vec<u32> = (all - loose.len() as u32..all).collect();
    if let Some(mover) = fill(&mut rows, &movers, Dbu::from, &mut rng) {
        let name = &design.cell_names[rows.space.movers[mover as usize]];
        let remedy = "give the rows more room, as with --row-slack, or lift some limits";
        return Err(Error::input(format!("a fresh start finds no room for {name}"), remedy));
    }
    rows.store(placement);
    Ok(())
}

/// Spreads the lifted `movers` evenly over the rows from the bottom up, and each row's share in
/// the order of `across`. Returns a mover for which there is no room.
pub fn fill(
    rows: &mut Rows,
    movers: &[u32],
    across: impl Fn(u32) -> Dbu,
    rng: &mut Rng,
) -> Option<u32> {
    let grid = rows.space.grid;
    let load = |rows: &Rows, movers: &[u32]| -> i128 {
        movers.iter().map(|&m| i128::from(rows.width(m))).sum()
    };
    let room: Vec<i128> = (0..grid.rows.len()).map(|row| rows.free_sites(row).into()).collect();
    let (all_room, all_load) = (room.iter().sum::<i128>(), load(rows, movers));
    let (mut waiting, mut room_so_far, mut load_so_far) = (movers.iter().copied().peekable(), 0, 0);
    let mut left_over = Vec::new();
    for (row, room) in room.into_iter().enumerate() {
        room_so_far += room;
        let mut share = Vec::new();
        while let Some(mover) = waiting.next_if(|&mover| {
            (load_so_far + i128::from(rows.width(mover) / 2)) * all_room <= all_load * room_so_far
        }) {
            load_so_far += i128::from(rows.width(mover));
            share.push(mover);
        }
        share.sort_by_key(|&mover| across(mover));
        let (share_load, mut before) = (load(rows, &share), 0);
        for mover in share {
            if !rows.shift(&[(mover, row, (before * i128::from(grid.sites) / share_load) as i32)]) {
                left_over.push(mover);
            }
            rows.keep();
            before += i128::from(rows.width(mover));
        }
    }
    left_over.sort_by_key(|&mover| -rows.width(mover));
    left_over.into_iter().find(|&mover| !(0..TRIES).any(|_| squeeze_in(rows, mover, rng)))
}

/// Tries one random place. Where the row is too full, a narrower cell of it may go elsewhere.
fn squeeze_in(rows: &mut Rows, mover: u32, rng: &mut Rng) -> bool {
    let Some((row, x)) = random_site(rows, mover, rng) else { return false };
    let other = rows.cells_near(row, x, 1).next();
    let done = rows.shift(&[(mover, row, x)])
        || other.is_some_and(|other| {
            let elsewhere = random_site(rows, other, rng);
            elsewhere.is_some_and(|(to, at)| rows.shift(&[(mover, row, x), (other, to, at)]))
        });
    rows.keep();
    done
}

fn random_site(rows: &Rows, mover: u32, rng: &mut Rng) -> Option<(usize, i32)> {
    let (sites, allowed) = rows.space.limits(mover);
    let sites = (*sites.start()).max(0)..=(*sites.end()).min(rows.space.grid.sites);
    (!sites.is_empty() && !allowed.is_empty()).then(|| (rng.usize(allowed), rng.i32(sites)))
}
