//! The algorithms of Ahn and Sahni for layouts with a regular structure.
//!
//! Two cells depend on each other along an axis only if their pins on a common net overlap
//! along it. In one column flipped top to bottom none do, so each module is decided alone. In a
//! matrix only modules of one row or column do, at most `k` apart, and in columns of standard
//! cells only those of adjacent columns. A sweep across the chip then has `k` neighbours at a
//! time, or two columns' worth, and elimination in that order is the paper's dynamic programme.

use crate::design::Dbu;
use crate::place::flip::elimination::Plan;
use crate::place::flip::groups::{Group, map_groups};
use crate::place::flip::limits::Limits;
use crate::place::flip::pairwise::Pairwise;
use crate::place::flip::problem::Problem;
use crate::{Error, Result};

/// Each module's better choice, in one look at each.
pub fn single_column(problem: &Problem) -> Result<Vec<bool>> {
    if problem.terms.push_count() > 0 || !problem.conflicts.is_empty() {
        return Err(Error::input(
            "--method single-column needs modules whose pins do not overlap along the flipped axis",
            "flip a column with --axes y or a row with --axes x, or use --method exact",
        ));
    }
    Ok(problem.flip_costs.iter().map(|&cost| cost < 0).collect())
}

/// The optimal flips by elimination alone, with no cell decided beforehand, and the table
/// entries filled. `across` is each cell's place across the flipped axis.
pub fn by_dynamic_programme(
    problem: &Problem,
    free: &[bool],
    across: impl Fn(usize) -> Dbu,
) -> Result<(Vec<bool>, u64)> {
    let decisions: Vec<_> = free.iter().map(|&free| (!free).then_some(false)).collect();
    let solve = |Group { cells, problem }| {
        let model = Pairwise::new(&problem);
        match Plan::new(&model).filter(|plan| plan.work() <= Limits::default().entries(&model)) {
            Some(plan) => Ok((plan.solve(&model), plan.work(), cells)),
            None => Err(Error::input(
                format!("a group of {} cells is too wide for a dynamic programme", cells.len()),
                "use --method exact",
            )),
        }
    };
    let (mut flips, mut entries) = (vec![false; free.len()], 0);
    for solved in map_groups(problem, &decisions, across, solve) {
        let (settings, work, cells) = solved?;
        entries += work;
        cells.into_iter().zip(settings).for_each(|(cell, on)| flips[cell] = on);
    }
    Ok((flips, entries))
}
