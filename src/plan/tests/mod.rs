//! The loop and the judge, with a timer whose every answer the test decides.

mod flow;
mod search;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use itertools::Itertools;

use super::*;
use crate::check::measure::{hpwl, net_box};
use crate::design::{Dbu, NetId, Placement, Rect};
use crate::place::cost::Criticality;
use crate::place::settings::{Effort, Settings};
use crate::progress::Silent;
use crate::testkit::{Case, ROW, Recipe, random_design};
use crate::timing::{
    Analysis, Backend, ClockTree, Extent, NetIndex, Sense, Slacks, Terminals, TimingArc,
};

fn default() -> Settings {
    Settings { seed: 1, guard: true, ..Settings::default() }
}

fn fast() -> Settings {
    Settings { effort: Effort::Fast, ..default() }
}

fn state(case: &Case) -> State {
    State::new(case.design.clone(), case.placement.clone())
}

fn brief<'a>(case: &'a Case, clocks: &'a ClockTree, settings: Settings) -> Brief<'a> {
    Brief {
        settings,
        constraints: &case.constraints,
        progress: &Silent,
        stage: Stage::Placed,
        clocks,
        must_pay_for_routes: false,
        spares_orientations: false,
        is_searched: false,
        most_growth: None,
        criticality: None,
        timing: TimingRules::default(),
        swaps: None,
        resizing: None,
        method: None,
    }
}

/// Asserts that the result keeps every rule.
fn finish(case: &Case, timer: Option<&mut Timer>, edit: impl FnOnce(&mut Brief)) -> Finish {
    let clocks = ClockTree::find(&case.design);
    let mut brief = brief(case, &clocks, fast());
    edit(&mut brief);
    let finish = optimize(&brief, &state(case), timer).unwrap();
    assert_eq!(case.faults(&finish.best.state.placement), [""; 0]);
    finish
}

/// By how much each net is longer in `state` than in `input`.
fn growths(input: &State, state: &State) -> Vec<Dbu> {
    let length =
        |state: &State, net| net_box(state.design(), &state.placement, net).half_perimeter();
    input.design().netlist.nets.ids().map(|net| length(state, net) - length(input, net)).collect()
}

/// Each net is a path of its own. It has no drivers, so the delay model foresees nothing of it.
struct Fake {
    input: State,
    /// The setup and hold slack of a net, by its number and its growth.
    slacks: fn(usize, Dbu) -> [f32; 2],
    /// A further call about the placement that it `has` does not count.
    calls: Arc<AtomicUsize>,
    most_calls: usize,
    has: Option<Placement>,
}

impl Backend for Fake {
    fn analyse(&mut self, state: &State, extent: Extent) -> Result<Analysis> {
        let is_new =
            self.has.replace(state.placement.clone()).is_none_or(|had| had != state.placement);
        if is_new && self.calls.fetch_add(1, Relaxed) >= self.most_calls {
            return Err(Error::input("the timer has stopped", "start it again"));
        }
        let mut analysis = Analysis::unconstrained(state.design(), Terminals::new(state.design()));
        analysis.period = 10.0;
        for (net, growth) in growths(&self.input, state).into_iter().enumerate() {
            let ([setup, hold], terminals) =
                ((self.slacks)(net, growth), analysis.terminals.of(NetId::new(net)));
            let told = if extent == Extent::Whole { terminals.len() } else { 1 };
            for terminal in terminals.clone().rev().take(told) {
                (analysis.setup[terminal], analysis.hold[terminal]) = ([setup; 2], hold);
            }
            analysis.endpoints.extend(terminals.last());
        }
        Ok(analysis)
    }
}

fn fake(
    case: &Case,
    most_calls: usize,
    slacks: fn(usize, Dbu) -> [f32; 2],
) -> (Timer, Arc<AtomicUsize>) {
    let calls = Arc::new(AtomicUsize::new(0));
    (
        Timer::new(Fake {
            input: state(case),
            slacks,
            calls: calls.clone(),
            most_calls,
            has: None,
        }),
        calls,
    )
}

fn designs() -> impl Iterator<Item = Case> {
    (0..12).map(|seed| random_design(seed, &Recipe::mixed(200).with(&[]).utilisation(0.5)))
}

#[test]
fn what_harms_a_few_nets_is_taken_back_and_the_rest_is_kept() {
    let slow = |net: usize, growth: Dbu| {
        [if net.is_multiple_of(20) { -1.0 - growth.max(0) as f32 } else { 1.0 }, 1.0]
    };
    let short = |net: usize, growth: Dbu| {
        [1.0, if net.is_multiple_of(20) { 0.05 + growth as f32 } else { 1.0 }]
    };
    for (slacks, forbidden) in [(slow as fn(_, _) -> _, 1), (short, -1)] {
        let mut tempted = 0;
        for case in designs() {
            let is_harmed = |finish: &Finish| {
                growths(&state(&case), &finish.best.state)
                    .iter()
                    .step_by(20)
                    .any(|growth| growth.signum() == forbidden)
            };
            tempted += usize::from(is_harmed(&finish(&case, None, |_| ())));
            let guarded = finish(&case, Some(&mut fake(&case, usize::MAX, slacks).0), |_| ());
            assert!(!is_harmed(&guarded) && guarded.refusal.is_none(), "{:?}", guarded.refusal);
            assert!(
                hpwl(&case.design, &guarded.best.state.placement)
                    < hpwl(&case.design, &case.placement)
            );
        }
        assert!(tempted > 3, "{tempted}");
    }
}

/// One path, of the net `path`, which any change in the length of its `side` input makes slower.
struct SideInput {
    input: State,
    path: NetId,
    side: NetId,
}

impl Backend for SideInput {
    fn analyse(&mut self, state: &State, _: Extent) -> Result<Analysis> {
        let mut analysis = Analysis::unconstrained(state.design(), Terminals::new(state.design()));
        let [path, side] = [self.path, self.side].map(|net| analysis.terminals.of(net));
        let is_slower = growths(&self.input, state)[self.side.index()] != 0;
        analysis.period = 10.0;
        analysis.setup[path.clone()].fill([if is_slower { 0.999 } else { 1.0 }; 2]);
        analysis.arcs.push(TimingArc { to: path.start, from: side.start, sense: Sense::Positive });
        analysis.endpoints.extend(path.last());
        Ok(analysis)
    }
}

#[test]
fn a_path_that_a_side_input_slows_does_not_cost_the_whole_gain() {
    for case in designs() {
        let (input, netlist) = (state(&case), &case.design.netlist);
        let free = growths(&input, &finish(&case, None, |_| ()).best.state);
        let nets = netlist.nets.ids().filter(|&net| netlist.pins(net).len() > 1);
        let (side, path) =
            nets.minmax_by_key(|net| free[net.index()]).into_option().expect("there are nets");
        let mut timer = Timer::new(SideInput { input: input.clone(), path, side });
        let guarded = finish(&case, Some(&mut timer), |_| ());
        let growths = growths(&input, &guarded.best.state);
        assert_eq!((guarded.refusal, growths[side.index()]), (None, 0));
        assert!(growths.iter().sum::<Dbu>() < free.iter().sum::<Dbu>() / 2);
    }
}

#[test]
fn hold_slack_beyond_the_margin_may_be_spent() {
    let case = designs().next().unwrap();
    let kept = |margin| {
        let (mut timer, _) =
            fake(&case, usize::MAX, |_, growth| [1.0, if growth < 0 { 0.3 } else { 0.5 }]);
        let finish = finish(&case, Some(&mut timer), |brief| brief.timing.hold_margin = margin);
        growths(&state(&case), &finish.best.state).iter().all(|&growth| growth >= 0)
    };
    assert_eq!([None, Some(0.25), Some(0.4)].map(kept), [false, false, true]);
}

#[test]
fn hold_that_fails_before_the_clock_tree_is_left_to_the_flows_repair() {
    let case = designs().next().unwrap();
    let shortened = |stage| {
        let slacks = |net: usize, growth: Dbu| {
            [1.0, if net.is_multiple_of(20) { 0.05 } else { -0.05 } + growth as f32]
        };
        let (mut timer, _) = fake(&case, usize::MAX, slacks);
        let finish = finish(&case, Some(&mut timer), |brief| brief.stage = stage);
        let growths = growths(&state(&case), &finish.best.state);
        assert!(growths.iter().step_by(20).all(|&growth| growth >= 0));
        growths.iter().any(|&growth| growth < 0)
    };
    assert_eq!([Stage::Placed, Stage::Clocked].map(shortened), [true, false]);
}

#[test]
fn a_timer_that_is_never_content_costs_a_bounded_number_of_rounds() {
    for case in designs() {
        let (mut timer, calls) =
            fake(&case, usize::MAX, |_, growth| [-1.0 - growth.abs() as f32, 1.0]);
        let finish = finish(&case, Some(&mut timer), |brief| brief.timing.rounds = Some(3));
        assert!(growths(&state(&case), &finish.best.state).iter().all(|&growth| growth == 0));
        assert_eq!(finish.refusal, Some(Refusal::Harm));
        assert!((2..=4).contains(&calls.load(Relaxed)), "{calls:?}");
    }
}

#[test]
fn nothing_stands_that_a_failed_timer_has_not_seen() {
    let case = designs().next().unwrap();
    let finish = finish(&case, Some(&mut fake(&case, 1, |_, _| [1.0; 2]).0), |_| ());
    assert!(matches!(finish.refusal, Some(Refusal::TimerFailed(_))));
    assert_eq!(finish.best.state.placement, case.placement);
}

#[test]
fn a_cautious_search_gains_although_no_net_grows_past_the_margin() {
    let (mut before, mut after) = (0, 0);
    for seed in 0..30 {
        let case = random_design(seed, &Recipe::mixed(80).utilisation(0.6));
        let finish = finish(&case, None, |brief| brief.most_growth = Some(2 * ROW));
        assert!(
            growths(&state(&case), &finish.best.state).iter().all(|&growth| growth <= 2 * ROW),
            "seed {seed}"
        );
        before += hpwl(&case.design, &case.placement);
        after += hpwl(&case.design, &finish.best.state.placement);
    }
    assert!(after < before * 95 / 100, "{before} to {after}");
}

#[test]
fn with_routes_a_small_gain_is_none_and_a_large_one_is_taken() {
    let mut outcomes = [0; 2];
    for (mut case, free) in designs().zip([1, 2, 200].into_iter().cycle()) {
        case.constraints.held.iter_mut().skip(free).for_each(|held| *held = true);
        let routed =
            |brief: &mut Brief| (brief.stage, brief.must_pay_for_routes) = (Stage::Routed, true);
        let after = finish(&case, None, routed).best.state.placement;
        let is_kept = after == case.placement;
        assert!(
            is_kept || 100 * hpwl(&case.design, &after) <= 99 * hpwl(&case.design, &case.placement)
        );
        outcomes[usize::from(is_kept)] +=
            usize::from(finish(&case, None, |_| ()).best.state.placement != case.placement);
    }
    assert!(outcomes[0] > 2 && outcomes[1] > 2, "{outcomes:?}");
}

#[test]
fn the_judge_takes_only_what_is_better_than_the_best() {
    let case = designs().next().unwrap();
    let (clocks, long, short) =
        (ClockTree::find(&case.design), state(&case), finish(&case, None, |_| ()).best.state);
    let brief = brief(&case, &clocks, fast());
    let mut judge = Judge::new(&brief, &long, None).unwrap();
    let Verdict::Better(best) = judge.judge(&short, (&long, &judge.merit_of_input()), None, true)
    else {
        panic!("a gain was refused")
    };
    assert!(matches!(judge.judge(&short, (&short, &best), None, true), Verdict::NoGain));
    let mut judge = Judge::new(&brief, &short, None).unwrap();
    assert!(matches!(
        judge.judge(&long, (&short, &judge.merit_of_input()), None, true),
        Verdict::NoGain
    ));
}

#[test]
fn a_critical_net_stays_in_its_box_and_a_free_one_does_not() {
    let mut escapes = [0; 2];
    for case in designs().take(3) {
        let (design, start, clocks) =
            (&case.design, &case.placement, ClockTree::find(&case.design));
        let lines = design
            .netlist
            .nets
            .ids()
            .map(|net| format!("{} {}\n", &design.netlist.names[net], net.index() * 37 % 100));
        let mut criticality = Criticality::new(clocks.nets.clone());
        criticality.add(
            &Slacks::parse(design, &NetIndex::of(design), &String::from_iter(lines)).unwrap().0,
        );
        let bound = |net| {
            let cells =
                design.netlist.pins(net).iter().map(|p| design.cell_rect(p.cell, start[p.cell]));
            cells.fold(net_box(design, start, net), Rect::union)
        };
        for (escapes, known) in escapes.iter_mut().zip([Some((&criticality, 0)), None]) {
            let brief = Brief { criticality: known, ..brief(&case, &clocks, fast()) };
            let after = optimize(&brief, &state(&case), None).unwrap().best.state.placement;
            assert_ne!(&after, start);
            *escapes += criticality
                .critical()
                .filter(|&net| !bound(net).contains(net_box(design, &after, net)))
                .count();
        }
    }
    assert!(escapes[0] == 0 && escapes[1] > 0, "{escapes:?}");
}
