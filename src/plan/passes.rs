//! Runs passes on a state, and keeps the prices and limits under which they work.

use std::borrow::Cow;

use super::brief::{Brief, Stage};
use super::judge::{Harm, Judge};
use super::steps::{Pass, Step, search};
use crate::check::measure::DemandMap;
use crate::check::{Violation, check, new_faults_among};
use crate::design::{CellId, Constraints, Design, IdVec, NetId, Placement, State};
use crate::place::anneal::{Heat, anneal};
use crate::place::cost::{self, Bins, Learnt, Start};
use crate::place::grid::Grid;
use crate::place::legalize::{Spares, legalize, legalize_priced};
use crate::place::prices::{PeakLimit, Prices};
use crate::place::settings::Settings;
use crate::place::space::Space;
use crate::place::swap::{Scope, swap_pins};
use crate::place::task::{Summary, Task};
use crate::place::workspace::Workspace;
use crate::place::{access, analytic, flip, params, resize, row};
use crate::progress::Silent;

/// A state, and how it came about.
#[derive(Clone)]
pub struct Trial {
    pub state: State,
    pub summary: Summary,
    /// Present if exact flipping ran after the last move.
    pub flips: Option<flip::Proof>,
}

impl Trial {
    pub fn of(state: &State) -> Self {
        Self { state: state.clone(), summary: Summary::default(), flips: None }
    }

    fn record(&mut self, name: &'static str, flips: Option<flip::Proof>) {
        self.summary.record(name, self.state.design(), &self.state.placement);
        self.flips = flips;
    }
}

pub struct Passes<'a> {
    brief: &'a Brief<'a>,
    input: &'a State,
    /// The seed is another for each run.
    settings: Settings,
    pub prices: Prices,
    /// The brief's constraints, and the holds on all that was found in danger since.
    pub limits: Constraints,
    /// The nets that keep their pins.
    locked: IdVec<NetId, bool>,
    /// The input's places, and the first of each new buffer.
    homes: Placement,
    grids: Vec<(Grid, Learnt)>,
}

impl<'a> Passes<'a> {
    pub fn new(brief: &'a Brief, input: &'a State, judge: &Judge) -> Self {
        let (mut settings, mut limits, clocks) =
            (brief.settings, brief.constraints.clone(), brief.clocks);
        // The guard holds routing demand to the input's, which for a made-up start means nothing.
        settings.guard &= brief.stage > Stage::Unplaced && brief.method.is_none();
        let (tracks, relieves) = (judge.tracks.clone(), settings.congestion_driven);
        let is_limited = settings.guard && (tracks.is_none() || settings.max_peak_demand.is_some());
        let peak = (is_limited || relieves).then(|| PeakLimit {
            input: DemandMap::new(input.design(), &input.placement),
            share: settings.max_peak_demand.unwrap_or(params::PEAK_LIMITS[usize::from(relieves)]),
            relieves,
        });
        let spares_orientations = brief.spares_orientations;
        let mut prices = Prices { tracks, spares_orientations, peak, ..Prices::default() };
        if let Some((criticality, margin)) = brief.criticality {
            (prices.critical_nets, prices.critical_margin) =
                (criticality.critical().collect(), margin);
            prices.net_factors = Some(criticality.factors());
        }
        if let Some(guard) = judge.timing.as_ref().filter(|_| brief.method.is_none()) {
            guard.restrain(&mut limits);
            prices.net_factors = Some(guard.net_factors());
        }
        if prices.net_factors.is_some() && !clocks.is_built {
            prices.unbuilt_clocks = clocks.nets.ids().filter(|&net| clocks.nets[net]).collect();
        }
        let locked = brief.swaps.map(|swaps| swaps.locked.clone()).unwrap_or_default();
        let grids = Grid::all(input.design()).into_iter().map(|grid| (grid, Learnt::default()));
        let homes = input.placement.clone();
        Self { brief, input, settings, prices, limits, locked, homes, grids: grids.collect() }
    }

    /// Whether exact flips, which go by plain weights alone, have the last word.
    pub fn flips_exactly(&self) -> bool {
        self.prices.net_factors.is_none()
    }

    pub fn cold_run(&self) -> Vec<Pass> {
        search(Heat::Cold, self.flips_exactly())
    }

    pub fn cool_run(&self) -> Vec<Pass> {
        search(Heat::Cool, self.flips_exactly())
    }

    /// Sets the prices for `step`, which starts from `state`.
    pub fn begin(&mut self, step: &Step, judge: &mut Judge, state: &State) {
        self.prices.heavy_above = step.heavy_above;
        if self.brief.resizing.is_some() {
            self.prices.tracks =
                self.prices.tracks.as_ref().and_then(|tracks| tracks.renewed(state));
        }
        let guard = judge.timing.as_mut().filter(|_| self.brief.method.is_none());
        self.prices.timing = guard.map(|guard| guard.goal(state, guard.weight).1);
    }

    /// Raises the price on congestion after a result with `excess` times the allowed peak.
    pub fn tighten(&mut self, excess: f64) {
        let terms = self.grids.iter_mut().filter_map(|(_, learnt)| learnt.congestion.as_mut());
        terms.for_each(|congestion| congestion.tighten(excess));
    }

    /// Prices only fuller places, after a result that has paid for room with longer wire.
    pub fn ease_tracks(&mut self) {
        self.prices.tracks.iter_mut().for_each(|tracks| tracks.easy += params::EASED_USE);
    }

    /// Calibrates the delay model on `state`, and makes delay dearer if `harm` has slow paths. Returns
    /// whether there is a model.
    pub fn reprice(&mut self, harm: &Harm, state: &State, judge: &mut Judge) -> bool {
        let (Some(goal), Some(guard)) = (&mut self.prices.timing, &mut judge.timing) else {
            return false;
        };
        let raised = params::SLOW_FACTOR * goal.weight.max(params::TIMING_WEIGHT as f32);
        *goal = guard.goal(state, if harm.slow.is_empty() { goal.weight } else { raised }).1;
        true
    }

    /// Keeps the pins of `nets`, and holds the cells that `state` has on them.
    pub fn lock(&mut self, state: &State, nets: &[NetId]) {
        for &net in nets {
            self.locked[net] = true;
            state
                .design()
                .netlist
                .pins(net)
                .iter()
                .for_each(|pin| self.limits.held[pin.cell] = true);
        }
    }

    /// Runs `passes` on `trial`. Those that move cells are recorded under `name`.
    pub fn run(
        &mut self,
        name: &'static str,
        passes: &[Pass],
        trial: &mut Trial,
        best: &State,
        judge: &mut Judge,
    ) {
        for run in passes.chunk_by(|a, b| a.is_on_grids() && b.is_on_grids()) {
            if let [Pass::TakeBack(nets)] = run {
                self.take_back(nets, trial, best);
                continue;
            }
            if let &[Pass::Resize(harmful)] = run {
                let Some(resized) = self.resize(&trial.state, harmful, judge) else { return };
                trial.state = resized;
                trial.record("sizes", None);
                self.prices.tracks =
                    self.prices.tracks.as_ref().and_then(|tracks| tracks.renewed(&trial.state));
                self.prices.timing =
                    judge.timing.as_mut().map(|guard| guard.goal(&trial.state, guard.weight).1);
                continue;
            }
            let mut limits = Cow::Borrowed(&self.limits);
            if let Some(growth) = &judge.growth {
                growth.confine(trial.state.design(), &trial.state.placement, limits.to_mut());
            }
            let (design, placement) = trial.state.parts();
            let task = Task { design, constraints: &limits, progress: self.brief.progress };
            match (run, self.brief.method, self.brief.swaps) {
                ([Pass::Flips], ..) => {
                    if self.prices.spares_orientations {
                        access::keep_orientations(design, placement, limits.to_mut());
                    }
                    let proof = flip::exact(design, &limits, placement);
                    trial.record("flips", Some(proof));
                }
                ([Pass::Published], Some(method), _) => {
                    let limits = cost::limits(task, &self.prices, [&self.homes, placement]);
                    let weighted = self
                        .prices
                        .net_factors
                        .as_ref()
                        .map(|factors| cost::weighted(design, factors));
                    let design = weighted.as_ref().unwrap_or(design);
                    trial.summary =
                        method(Task { design, constraints: &limits, ..task }, placement);
                }
                ([Pass::Swaps], _, Some(swaps)) => {
                    let timed =
                        judge.timing.as_mut().map(|guard| guard.goal(&trial.state, guard.weight));
                    let (design, timing) =
                        (trial.state.design(), timed.as_ref().map(|(now, goal)| (&**now, &**goal)));
                    let (logics, locked, steiner) =
                        (&swaps.logics, &self.locked, self.settings.steiner);
                    let scope =
                        Scope { design, logics, constraints: &limits, locked, steiner, timing };
                    let (pins, flipped) = swap_pins(scope, &trial.state.placement);
                    if pins == design.netlist.all_pins() {
                        return;
                    }
                    let (design, placement) = trial.state.edit();
                    design.netlist.replace_pins(pins);
                    *placement = flipped;
                    trial.record("pin swaps", None);
                    self.prices.timing =
                        judge.timing.as_mut().map(|guard| guard.goal(&trial.state, guard.weight).1);
                }
                _ => {
                    let limits = cost::limits(task, &self.prices, [&self.homes, placement]);
                    let homes = (self.brief.stage > Stage::Unplaced).then_some(&self.homes);
                    let free =
                        design.cells.ids().filter(|&cell| limits.may_move(design, cell)).count();
                    let (settings, prices, is_one_grid) =
                        (&self.settings, &self.prices, self.grids.len() == 1);
                    for (grid, learnt) in &mut self.grids {
                        let (space, layout) = Space::new(design, &limits, grid, placement, &[]);
                        if space.movers.is_empty() {
                            continue;
                        }
                        let start = Start {
                            space: &space,
                            layout: &layout,
                            placement,
                            homes,
                            settings,
                            prices,
                            bins: Bins::new(grid),
                        };
                        let work = Workspace::new(&space, &start, learnt);
                        drop(layout);
                        // The extra work of a small design is not for a small part of a large one.
                        let work = on_grid(
                            run,
                            work,
                            settings,
                            if is_one_grid { space.movers.len() } else { free },
                            task,
                        );
                        work.layout.store(&space, placement);
                        *learnt = work.terms.learnt();
                    }
                    self.settings.seed = self.settings.seed.wrapping_add(1);
                    trial.record(name, None);
                }
            }
        }
    }

    /// A legal state with other sizes and buffers, if there is one that pays. So many results of the step
    /// have been `harmful`.
    fn resize(&mut self, state: &State, harmful: u8, judge: &mut Judge) -> Option<State> {
        let (guard, brief) = (judge.timing.as_mut()?, self.brief);
        let (analysis, goal) = (guard.analyse(state).ok()?, guard.sizing?);
        let watts = guard.watts(state).ok()?;
        let targets = guard.hold_targets(state, &analysis);
        // The cells that are held for their hold slack may give way, as the sizes mind that themselves.
        let constraints =
            &Constraints { held: brief.constraints.held.clone(), ..self.limits.clone() };
        let mut result = resize::resize(resize::Start {
            state,
            constraints,
            resizing: brief.resizing?,
            is_clock: &brief.clocks.nets,
            analysis: &analysis,
            watts,
            goal: resize::Goal {
                cushion: params::CUSHION * goal.period * f32::from(harmful),
                ..goal
            },
            least_hold: &|terminal| targets[terminal],
            mends: harmful > 0,
        })?;
        let (design, placement) = result.parts();
        let spares = Spares {
            tracks: self.prices.tracks.is_some(),
            orientations: brief.spares_orientations,
        };
        legalize_priced(design, constraints, placement, spares).ok()?;
        let is_new = |&cell: &CellId| design.takes_room(cell) && !state.design().takes_room(cell);
        design.cells.ids().filter(is_new).for_each(|cell| self.homes[cell] = placement[cell]);
        self.faults(design, placement).is_empty().then_some(result)
    }

    /// What forbids going from the input to `placement`.
    fn faults(&self, design: &Design, placement: &Placement) -> Vec<Violation> {
        let (input, constraints) =
            ((self.input.design(), &self.input.placement), self.brief.constraints);
        new_faults_among(
            check(design, placement, constraints),
            input,
            (design, placement),
            constraints,
            &[],
        )
    }

    /// Other cells give way. Those that cannot within the rules of a search go back as well.
    fn take_back(&mut self, nets: &[NetId], trial: &mut Trial, best: &State) {
        if nets.is_empty() {
            return;
        }
        let (design, placement) = trial.state.parts();
        let cells = nets.iter().flat_map(|&net| design.netlist.pins(net)).map(|pin| pin.cell);
        for cell in self.brief.clocks.with_leaves(design, cells.collect()) {
            (placement[cell], self.limits.held[cell]) = (best.placement[cell], true);
        }
        let mut limits = self.limits.clone();
        let is_legal = (0..params::TAKE_BACK_WAVES).any(|_| {
            // A cell that has not moved need not give way, so no violation of the input is touched.
            placement
                .entries()
                .for_each(|(cell, &pose)| limits.held[cell] |= pose == best.placement[cell]);
            // If it fails, the checker names the cells that are in the way.
            legalize(design, &limits, placement).ok();
            let faults = self.faults(design, placement);
            for cell in faults.iter().flat_map(|fault| fault.other.into_iter().chain([fault.cell]))
            {
                placement[cell] = best.placement[cell];
            }
            faults.is_empty()
        });
        if !is_legal {
            placement.clone_from(&best.placement);
        }
        trial.record("taken back", None);
    }
}

fn on_grid<'a>(
    passes: &[Pass],
    mut work: Workspace<'a>,
    settings: &Settings,
    cells: usize,
    task: Task,
) -> Workspace<'a> {
    for pass in passes {
        match pass {
            Pass::Analytic => analytic::improve(&mut work, settings, |start| {
                anneal(start, Heat::Probe, settings, cells, &Silent).cost()
            }),
            &Pass::Anneal(heat) => work = anneal(work, heat, settings, cells, task.progress),
            _ => row::polish(&mut work, settings.effort.is_thorough()),
        }
    }
    work
}
