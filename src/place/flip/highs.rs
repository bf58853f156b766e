//! Runs HiGHS repeatably: silent, on one thread, with no gap and limits on work, not on time.

use good_lp::{Expression, ProblemVariables, SolverModel, variable};
use itertools::Itertools;

use super::programme::{Answer, Programme, Question};

impl Programme {
    /// `None` if HiGHS fails, or runs out of work.
    pub fn solve(self, question: Question) -> Option<Answer> {
        let Self { columns, rows } = self;
        let (mut variables, mut objective) = (ProblemVariables::default(), Expression::default());
        let add = |(cost, most, whole): (f64, f64, bool)| {
            let definition = variable().min(0).max(most);
            let column = variables.add(if whole { definition.integer() } else { definition });
            objective.add_mul(cost, column);
            column
        };
        let columns = columns.into_iter().map(add).collect_vec();
        let row = |(factors, least): (Vec<(usize, f64)>, f64)| {
            let mut sum = Expression::default();
            factors.into_iter().for_each(|(column, factor)| sum.add_mul(factor, columns[column]));
            sum.geq(least)
        };
        let problem = variables.minimise(objective).using(good_lp::highs);
        let mut model = problem.with_all(rows.into_iter().map(row)).try_into_inner().ok()?;
        model.try_set_option("threads", 1).ok()?;
        match question {
            Question::Relaxation(pivots) => {
                model.try_set_option("solver", "simplex").ok()?;
                let pivots = i32::try_from(pivots).unwrap_or(i32::MAX);
                model.try_set_option("simplex_iteration_limit", pivots).ok()?;
                let solved = model.try_solve().ok()?;
                const OPTIMAL: i32 = 7;
                (solved.status() as i32 == OPTIMAL).then(|| Answer {
                    values: solved.get_solution().columns().to_vec(),
                    bound: solved.objective_value(),
                })
            }
            Question::Whole(nodes) => {
                // Our programmes are never short of feasible points, and this search for one has a fixed
                // cost that would be most of the time of a small group.
                model.try_set_option("mip_heuristic_run_feasibility_jump", false).ok()?;
                model.try_set_option("mip_rel_gap", 0.0).ok()?;
                model.try_set_option("mip_abs_gap", 0.0).ok()?;
                model
                    .try_set_option("mip_max_nodes", i32::try_from(nodes).unwrap_or(i32::MAX))
                    .ok()?;
                let solved = model.try_solve().ok()?;
                const FEASIBLE: i64 = 2;
                (solved.int_info_value(c"primal_solution_status") == Ok(FEASIBLE)).then(|| Answer {
                    values: solved.get_solution().columns().to_vec(),
                    bound: solved.double_info_value(c"mip_dual_bound").unwrap_or(f64::NEG_INFINITY),
                })
            }
        }
    }
}
