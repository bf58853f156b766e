//! The single-row algorithms of Kahng, Tucker and Zelikovsky, each selectable by name.
//!
//! They move cells and flip none. `line` states a segment as their convex problem, which
//! `site_dp`, `prefix` and `clumping` solve alike, and `swapping` improves its order.

mod clumping;
mod curve;
mod line;
mod prefix;
mod site_dp;
mod swapping;
#[cfg(test)]
mod tests;

use std::fmt::{self, Display, Formatter};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use clap::{Args, ValueEnum};
use serde::Serialize;

use super::{Problem, Solver, joint, optimize, settle};
use crate::cost::hpwl_xy;
use crate::design::{Constraints, Dbu, Design, Placement};
use crate::flip;
use crate::progress::Progress;
use crate::report::text;
use crate::rules::Grid;

#[derive(Args, Clone, Debug, Default)]
#[group(id = "row-method")]
#[command(next_help_heading = "Rows")]
pub struct Options {
    /// How to place each row [default: joint]
    #[arg(long, value_name = "NAME")]
    pub method: Option<Method>,

    /// Also swap neighbours, by Kahng, Tucker and Zelikovsky's heuristic
    #[arg(long)]
    pub swap: bool,
}

#[derive(ValueEnum, Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    /// Positions and flips in one dynamic programme
    #[default]
    Joint,
    /// Positions only: Kahng, Tucker and Zelikovsky's programme over sites
    SiteDp,
    /// Positions only: their programme over linear pieces
    Prefix,
    /// Positions only: their clumping algorithm
    Clumping,
}

/// The figures in which that paper states its results.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Report {
    method: Method,
    swap: bool,
    hpwl_x_before_dbu: Dbu,
    hpwl_x_after_dbu: Dbu,
    /// The sites, pieces or comparisons that a positions-only method went through.
    #[serde(skip_serializing_if = "Option::is_none")]
    operations: Option<u64>,
}

impl Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (before, after) = (self.hpwl_x_before_dbu, self.hpwl_x_after_dbu);
        let change = 100.0 * (after - before) as f64 / before.max(1) as f64;
        text::line(f, "HPWL in x", format_args!("{change:+.3}%"))
    }
}

/// The `rows` verb. There is a report if `options` ask for anything.
pub fn run(
    options: &Options,
    design: &Design,
    constraints: &Constraints,
    placement: &mut Placement,
    progress: &dyn Progress,
) -> (flip::Outcome, Option<Report>) {
    if options.method.is_none() && !options.swap {
        return (optimize(design, constraints, placement, progress), None);
    }
    let (method, swap) = (options.method.unwrap_or_default(), options.swap);
    let hpwl_x_before_dbu = hpwl_xy(design, placement).x;
    let algorithm: Option<curve::Algorithm> = match method {
        Method::Joint => None,
        Method::SiteDp => Some(site_dp::site_dp),
        Method::Prefix => Some(prefix::prefix),
        Method::Clumping => Some(clumping::clumping),
    };
    let operations = AtomicU64::new(0);
    let place = |problem: &Problem| {
        let Some(algorithm) = algorithm else { return joint(problem) };
        let (solution, count) = line::Line::of_segment(problem).solve(algorithm);
        operations.fetch_add(count, Relaxed);
        solution
    };
    let solvers: &[&Solver] = if swap { &[&swapping::swapping, &place] } else { &[&place] };
    progress.update("rows", 0, 1);
    settle(design, constraints, &Grid::all(design), placement, solvers);
    let flips = match method {
        Method::Joint => optimize(design, constraints, placement, progress),
        _ => flip::Outcome::default(),
    };
    let hpwl_x_after_dbu = hpwl_xy(design, placement).x;
    let operations = algorithm.map(|_| operations.into_inner());
    (flips, Some(Report { method, swap, hpwl_x_before_dbu, hpwl_x_after_dbu, operations }))
}
