//! The `rows` verb: the joint programme, or a published method that is named.

use std::fmt::{self, Display, Formatter};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use clap::{Args, ValueEnum};
use serde::Serialize;

use crate::check::measure::hpwl_xy;
use crate::design::{Constraints, Dbu, Design, Placement};
use crate::papers::kahng_tucker_zelikovsky::{
    Algorithm, Line, clumping, prefix, site_dp, swapping,
};
use crate::place::flip;
use crate::place::grid::Grid;
use crate::place::row::{Problem, Solver, joint, optimize, settle};
use crate::progress::Progress;
use crate::report::text;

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
) -> (flip::Proof, Option<Report>) {
    if options.method.is_none() && !options.swap {
        return (optimize(design, constraints, placement, progress), None);
    }
    let (method, swap) = (options.method.unwrap_or_default(), options.swap);
    let hpwl_x_before_dbu = hpwl_xy(design, placement).x;
    let algorithm: Option<Algorithm> = match method {
        Method::Joint => None,
        Method::SiteDp => Some(site_dp),
        Method::Prefix => Some(prefix),
        Method::Clumping => Some(clumping),
    };
    let operations = AtomicU64::new(0);
    let place = |problem: &Problem| {
        let Some(algorithm) = algorithm else { return joint(problem) };
        let (solution, count) = Line::of_segment(problem).solve(algorithm);
        operations.fetch_add(count, Relaxed);
        solution
    };
    let solvers: &[&Solver] = if swap { &[&swapping, &place] } else { &[&place] };
    progress.update("rows", 0, 1);
    settle(design, constraints, &Grid::all(design), placement, solvers);
    let flips = match method {
        Method::Joint => optimize(design, constraints, placement, progress),
        _ => flip::Proof::default(),
    };
    let hpwl_x_after_dbu = hpwl_xy(design, placement).x;
    let operations = algorithm.map(|_| operations.into_inner());
    (flips, Some(Report { method, swap, hpwl_x_before_dbu, hpwl_x_after_dbu, operations }))
}
