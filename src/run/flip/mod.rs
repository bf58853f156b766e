//! The `flip` verb: any method for any objective.

mod freedom;
mod methods;
pub mod options;
mod report;
#[cfg(test)]
mod tests;

pub use options::{Objective, Options};

use self::freedom::freedom;
use self::options::Method;
use self::report::{Longest, Report};
use crate::design::{Constraints, Dbu, Design, Placement, Pose};
use crate::papers::ahn_sahni::{self, Allowed, Circuit, Passage, Refinement};
use crate::place::flip::access::Access;
use crate::place::flip::exact::{Freedom, exact_along, exact_with};
use crate::place::flip::limits::Limits;
use crate::place::flip::{Axis, Proof};
use crate::report::BeforeAfter;
use crate::{Error, Result};

/// What the verb works on.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub design: &'a Design,
    pub constraints: &'a Constraints,
    /// Whether the design is from Bookshelf or YAL files, which know no rails and no power grid.
    pub is_benchmark: bool,
    /// Whether a pattern of the user's, the first argument, matches a name.
    pub matches: &'a dyn Fn(&str, &str) -> bool,
}

/// Flips cells as `options` ask. The objective never gets worse.
pub fn run(options: &Options, input: &Input, placement: &mut Placement) -> Result<Report> {
    let (design, method) = (input.design, options.chosen_method()?);
    let (objective, dbu_per_micron) = (options.objective, design.dbu_per_micron);
    let mut report = Report { objective, method, dbu_per_micron, ..Report::default() };
    let freedom = freedom(options, input, placement, &mut report)?;
    let asked_poses: Vec<Pose> = report.asked.iter().map(|&cell| placement[cell]).collect();
    match objective {
        Objective::Hpwl if options.method.is_none() => {
            report.proof = exact_along(design, placement, freedom, &Limits::default());
        }
        Objective::Hpwl => methods::run(design, placement, freedom, &mut report)?,
        Objective::MaxDelay => max_delay(options, input, placement, freedom, &mut report),
        Objective::LongestNet => longest_net(design, placement, freedom, &mut report),
        Objective::PinAccess => pin_access(design, placement, freedom, &mut report)?,
    }
    if report.longest.is_some_and(|longest| longest.longest_after_dbu > longest.longest_before_dbu)
    {
        return Err(Error::internal("the result is worse than the input"));
    }
    let changed = report.asked.iter().zip(asked_poses).filter(|&(&c, pose)| placement[c] != pose);
    let macros = changed.count();
    if macros > 0 && !input.is_benchmark {
        let warning = "a power grid already built over them must be rebuilt";
        report.warnings.push(format!("macros flipped: {macros}; {warning}"));
    }
    Ok(report)
}

fn max_delay(
    options: &Options,
    input: &Input,
    placement: &mut Placement,
    freedom: Freedom,
    report: &mut Report,
) {
    let circuit = circuit(options, input, placement, report);
    let allowed = Allowed::new(input.design, placement, freedom);
    let (states, bound, after_phase_1) = match report.method {
        Method::Exact | Method::Milp => {
            let (states, bound) =
                ahn_sahni::least_max_delay(&circuit, &allowed, &Limits::default());
            (states, Some(bound), None)
        }
        method => {
            let both = method == Method::TwoPhase;
            let refinement = if both { Refinement::BothSteps } else { Refinement::Step2Only };
            let (result, after_phase_1) = ahn_sahni::two_phase(&circuit, &allowed, refinement);
            (result.states, result.proven.then_some(result.delay), Some(after_phase_1))
        }
    };
    let longest = Longest {
        longest_before_dbu: circuit.timing(&allowed.at_rest()).longest(),
        longest_after_phase_1_dbu: after_phase_1,
        longest_after_dbu: circuit.timing(&states).longest(),
    };
    Allowed::apply(&states, placement);
    record(report, &allowed, longest, bound);
}

fn circuit(
    options: &Options,
    input: &Input,
    placement: &Placement,
    report: &mut Report,
) -> Circuit {
    let design = input.design;
    let masters = &design.library.masters;
    let mut passages: Vec<_> = masters.iter().map(Passage::of).collect();
    let sliced = options.sliced.iter().map(|pattern| ("--sliced", pattern, Passage::Sliced));
    let registers =
        options.register.iter().map(|pattern| ("--register", pattern, Passage::Register));
    for (flag, pattern, passage) in sliced.chain(registers) {
        let named: Vec<_> =
            masters.ids().filter(|&m| (input.matches)(pattern, &masters[m].name)).collect();
        if named.is_empty() {
            report.warnings.push(format!("{flag} {pattern} matches no master"));
        }
        named.into_iter().for_each(|master| passages[master.index()] = passage);
    }
    let cell_delay = (options.cell_delay.unwrap_or(0.0) * design.dbu_per_micron as f64).round();
    let circuit = Circuit::new(design, placement, &passages, cell_delay as Dbu);
    report.loops_cut = circuit.cut.iter().map(|&net| design.netlist.names[net].into()).collect();
    if let Some(first) = report.loops_cut.first() {
        report.warnings.push(format!(
            "nets cut to break combinational loops: {}, the first being {first}; \
             name any register without a clock pin with --register",
            report.loops_cut.len()
        ));
    }
    if circuit.wires.is_empty() {
        report.warnings.push("there is no signal path: no net has a driver and a sink".into());
    }
    circuit
}

fn pin_access(
    design: &Design,
    placement: &mut Placement,
    freedom: Freedom,
    report: &mut Report,
) -> Result<()> {
    let access = Access::new(design).ok_or_else(|| {
        let remedy = "add TRACKS for it, as make_tracks does, or leave out --objective";
        Error::input("pin access needs the tracks of the second routing layer", remedy)
    })?;
    let before = access.cost(placement);
    let proof = exact_with(design, placement, freedom, &Limits::default(), |to, at, axis, free| {
        access.add_to(to, at, axis, free)
    });
    // The bound would be one on the length alone.
    report.proof = Proof { bound: None, ..proof };
    let [before, after] =
        [before, access.cost(placement)].map(|cost| cost as f64 / access.price.max(1) as f64);
    report.pin_conflicts = Some(BeforeAfter { before, after });
    Ok(())
}

fn longest_net(design: &Design, placement: &mut Placement, freedom: Freedom, report: &mut Report) {
    let allowed = Allowed::new(design, placement, freedom);
    let longest_before_dbu = ahn_sahni::longest_net(design, placement);
    let bound = ahn_sahni::shorten_longest_net(design, placement, &allowed, &Limits::default());
    let longest_after_dbu = ahn_sahni::longest_net(design, placement);
    let longest =
        Longest { longest_before_dbu, longest_after_phase_1_dbu: None, longest_after_dbu };
    record(report, &allowed, longest, Some(bound));
}

fn record(report: &mut Report, allowed: &Allowed, longest: Longest, bound: Option<Dbu>) {
    let bound = bound.filter(|_| allowed.complete);
    let proof = &mut report.proof;
    proof.candidates = Axis::BOTH.into_iter().flat_map(|a| allowed.along(a)).filter(|&f| f).count();
    proof.proven_optimal = bound == Some(longest.longest_after_dbu);
    proof.bound = bound.filter(|_| !proof.proven_optimal);
    report.longest = Some(longest);
}
