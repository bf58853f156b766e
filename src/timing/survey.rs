//! Reads what `tcl/survey.tcl` takes from OpenSTA.

use itertools::Itertools;
use serde::Deserialize;

use super::analysis::{Analysis, Driver, Sense, TimingArc};
use super::table::UNCONSTRAINED;
use super::terminals::{TerminalIndex, Terminals};
use super::timer::Watts;
use crate::design::{Design, Direction, NetId};
use crate::{Error, Result};

#[derive(Deserialize)]
struct Answer {
    /// Absent if it is that of the last answer.
    netlist: Option<Netlist>,
    /// For each pin of each instance its setup slacks, rising and falling, and its hold slack. An outline
    /// has those of the endpoints.
    slacks: String,
    /// For each of those pins that drives, its whole load and that of its wire. Absent in an outline.
    loads: Option<String>,
    /// For each kind of limit, the tightest pins, with the share of it that they use.
    limits: Vec<Vec<(String, f32)>>,
}

#[derive(Deserialize)]
struct Netlist {
    timer: String,
    /// The units of the slacks, of the constraints' loads and of the drive resistances.
    seconds: f32,
    farads: f32,
    ohms: f32,
    ohms_per_metre: f32,
    /// Of the clocks, in seconds.
    periods: Vec<f32>,
    masters: Vec<Master>,
    /// Each one's name and master. The design's ports are the pins of an instance without a name.
    instances: Vec<(String, usize)>,
    endpoints: Vec<String>,
    /// For each driver, its transitions in a second.
    toggles: String,
}

#[derive(Deserialize)]
struct Master {
    /// Each one's name and, if it drives, its resistances when rising and falling.
    pins: Vec<(String, Option<[f32; 2]>)>,
    /// From one of those to another.
    arcs: Vec<(usize, usize, Sense)>,
}

/// What holds for all placements of the netlist that was surveyed last.
#[derive(Default)]
pub struct Survey(Option<Known>);

struct Known {
    /// Without slacks, drivers and limits.
    blank: Analysis,
    index: TerminalIndex,
    units: [f32; 2],
    /// In the timer's order. Those that the design lacks, such as unconnected ones, are `None`.
    pins: Vec<Option<usize>>,
    endpoints: Vec<Option<usize>>,
    drivers: Vec<Option<Driver>>,
}

impl Survey {
    /// `index` is asked for only if the answer has a new netlist.
    pub fn read(
        &mut self,
        json: &str,
        design: &Design,
        index: impl FnOnce() -> TerminalIndex,
    ) -> Result<Analysis> {
        let answer: Answer = serde_json::from_str(json).map_err(unreadable)?;
        if let Some(netlist) = answer.netlist {
            self.0 = Some(Known::new(netlist, design, index())?);
        }
        let known = self.0.as_ref().ok_or_else(|| unreadable("no netlist"))?;
        let mut analysis = known.blank.clone();
        let nanoseconds = |slack: f32| match f64::from(slack.abs()) < UNCONSTRAINED {
            true => slack * known.units[0],
            false => f32::INFINITY,
        };
        let (pins, drivers) = match answer.loads {
            Some(_) => (&known.pins, &known.drivers[..]),
            None => (&known.endpoints, &[][..]),
        };
        for (pin, slacks) in pins.iter().zip(numbers(&answer.slacks, pins.len())?) {
            if let (&Some(terminal), [rise, fall, hold]) = (pin, slacks.map(nanoseconds)) {
                (analysis.setup[terminal], analysis.hold[terminal]) = ([rise, fall], hold);
            }
        }
        let loads = drivers.iter().zip(numbers(&answer.loads.unwrap_or_default(), drivers.len())?);
        analysis.drivers.extend(loads.filter_map(|(&driver, [load, wire])| {
            Some(Driver { picofarads: load * 1e12, wire_picofarads: wire * 1e12, ..driver? })
        }));
        // The timer's order follows its memory addresses, which differ from run to run.
        analysis.drivers.sort_unstable_by_key(|driver| driver.terminal);
        let found = |(name, share): &(String, f32)| Some((known.index.find(name)?, *share));
        let limits = answer.limits.iter().map(|pins| pins.iter().filter_map(found).collect());
        analysis.limits = limits.collect();
        Ok(analysis)
    }

    pub fn watts(json: &str) -> Result<Option<Watts>> {
        #[derive(Deserialize)]
        struct Power {
            watts: Option<Watts>,
        }
        serde_json::from_str(json).map(|power: Power| power.watts).map_err(unreadable)
    }

    /// The timer's units of time and load, in nanoseconds and picofarads.
    pub fn units(&self) -> [f32; 2] {
        self.0.as_ref().map_or([1.0; 2], |known| known.units)
    }

    /// The timer's index of each driver whose net `is_wanted`.
    pub fn drivers(&self, is_wanted: impl Fn(NetId) -> bool) -> Option<Vec<usize>> {
        let Known { blank, drivers, .. } = self.0.as_ref()?;
        let is_wanted = |driver: Driver| is_wanted(blank.terminals.nets[driver.terminal]);
        Some(drivers.iter().positions(|driver| driver.is_some_and(is_wanted)).collect())
    }
}

impl Known {
    fn new(netlist: Netlist, design: &Design, index: TerminalIndex) -> Result<Self> {
        let mut blank = Analysis::unconstrained(design, Terminals::new(design));
        let (mut pins, mut drivers, mut name) = (Vec::new(), Vec::new(), String::new());
        for (instance, master) in &netlist.instances {
            let master = netlist.masters.get(*master).ok_or_else(|| unreadable("no master"))?;
            let first = pins.len();
            for (pin, drive) in &master.pins {
                name.clear();
                name.extend([instance.as_str(), if instance.is_empty() { "" } else { "/" }, pin]);
                let terminal = index.find(&name);
                pins.push(terminal);
                drivers.extend(drive.map(|drive| {
                    let kilohms = drive.map(|resistance| resistance * netlist.ohms / 1e3);
                    Some(Driver { terminal: terminal?, kilohms, ..Driver::default() })
                }));
            }
            let terminal = |pin: usize| *pins.get(first + pin)?;
            blank.arcs.extend(master.arcs.iter().filter_map(|&(from, to, sense)| {
                Some(TimingArc { from: terminal(from)?, to: terminal(to)?, sense })
            }));
        }
        for ([toggles], driver) in numbers(&netlist.toggles, drivers.len())?.zip(&mut drivers) {
            driver.iter_mut().for_each(|driver| driver.toggles = toggles);
        }
        blank.arcs.sort_unstable();
        let endpoints = netlist.endpoints.iter().map(|name| index.find(name)).collect_vec();
        blank.endpoints = endpoints.iter().flatten().copied().sorted_unstable().collect();
        blank.untimed = untimed(design, &blank.terminals, &pins);
        blank.period = netlist.periods.iter().copied().reduce(f32::min).unwrap_or(0.0) * 1e9;
        blank.wire_kilohms = netlist.ohms_per_metre * 1e-9 / design.dbu_per_micron as f32;
        blank.timer = netlist.timer;
        let units = [netlist.seconds * 1e9, netlist.farads * 1e12];
        Ok(Self { blank, index, units, pins, endpoints, drivers })
    }
}

/// The masters with an output that is not among the timer's `pins`, in order.
fn untimed(design: &Design, terminals: &Terminals, pins: &[Option<usize>]) -> Vec<String> {
    let mut is_timed = vec![false; terminals.nets.len()];
    pins.iter().flatten().for_each(|&terminal| is_timed[terminal] = true);
    let unseen = is_timed.iter().positions(|&is_timed| !is_timed);
    let outputs = unseen
        .filter_map(|at| terminals.pin(design, at))
        .filter(|&pin| design.master_pin(pin).direction == Direction::Output);
    outputs.map(|pin| &design.master(pin.cell).name).sorted_unstable().dedup().cloned().collect()
}

/// `count` groups of numbers, which are parted by spaces.
fn numbers<const N: usize>(
    text: &str,
    count: usize,
) -> Result<impl Iterator<Item = [f32; N]> + use<N>> {
    let numbers: Vec<f32> =
        text.split_ascii_whitespace().map(str::parse).try_collect().map_err(unreadable)?;
    if numbers.len() != N * count {
        return Err(unreadable(format!("{} readings for {count} pins", numbers.len())));
    }
    Ok((0..count).map(move |at| std::array::from_fn(|place| numbers[N * at + place])))
}

fn unreadable(cause: impl std::fmt::Display) -> Error {
    let remedy = "use another release of the timer, or give --no-timing";
    Error::input(format!("cannot read the timer's answer: {cause}"), remedy)
}
