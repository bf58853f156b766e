//! Reads what `tcl/survey.tcl` takes from OpenSTA.

use itertools::Itertools;
use serde::Deserialize;

use super::analysis::{Analysis, Driver, Sense, TimingArc};
use super::table::UNCONSTRAINED;
use super::terminals::{TerminalIndex, Terminals};
use crate::design::{Design, Direction};
use crate::{Error, Result};

#[derive(Deserialize)]
pub struct Survey {
    timer: String,
    /// The units of the slacks, of the constraints' loads and of the drive resistances.
    seconds: f32,
    farads: f32,
    ohms: f32,
    ohms_per_metre: f32,
    /// Of the clocks, in seconds.
    periods: Vec<f32>,
    masters: Vec<Master>,
    /// Each one's name, its master, and the readings of that master's pins, parted by spaces. The
    /// design's ports are the pins of an instance without a name.
    instances: Vec<(String, usize, String)>,
    endpoints: Vec<String>,
    /// For each kind of limit, the tightest pins, with the share of it that they use.
    limits: Vec<Vec<(String, f32)>>,
    /// The switching power and the whole.
    watts: Option<[f64; 2]>,
}

#[derive(Deserialize)]
struct Master {
    /// Each one's name and, if it drives, its resistances when rising and falling.
    pins: Vec<(String, Option<[f32; 2]>)>,
    /// From one of those to another.
    arcs: Vec<(usize, usize, Sense)>,
}

impl Survey {
    pub fn parse(json: &str) -> Result<Self> {
        serde_json::from_str(json).map_err(unreadable)
    }

    /// The timer's units of time and load, in nanoseconds and picofarads.
    pub fn units(&self) -> [f32; 2] {
        [self.seconds * 1e9, self.farads * 1e12]
    }

    /// Pins that `index` lacks, such as unconnected ones, are left out.
    pub fn analysis(self, design: &Design, index: &TerminalIndex) -> Result<Analysis> {
        let mut analysis = Analysis::unconstrained(design, Terminals::new(design));
        let (mut terminals, mut name) = (Vec::new(), String::new());
        let mut is_timed = vec![false; analysis.setup.len()];
        for (instance, master, readings) in &self.instances {
            let master = self.masters.get(*master).ok_or_else(|| unreadable("no master"))?;
            let mut readings = readings.split_ascii_whitespace().map(str::parse::<f32>);
            let mut three = || match readings.next_array() {
                Some([Ok(a), Ok(b), Ok(c)]) => Ok([a, b, c]),
                _ => Err(unreadable(format!("the readings of `{instance}` are no numbers"))),
            };
            terminals.clear();
            for (pin, drive) in &master.pins {
                name.clear();
                name.extend([instance.as_str(), if instance.is_empty() { "" } else { "/" }, pin]);
                let [rise, fall, hold] = three()?.map(|slack| self.nanoseconds(slack));
                let load = drive.map(|_| three()).transpose()?;
                terminals.push(index.find(&name));
                let Some(&Some(terminal)) = terminals.last() else { continue };
                is_timed[terminal] = true;
                (analysis.setup[terminal], analysis.hold[terminal]) = ([rise, fall], hold);
                if let Some((drive, [load, wire, toggles])) = drive.zip(load) {
                    analysis.drivers.push(Driver {
                        terminal,
                        kilohms: drive.map(|resistance| resistance * self.ohms / 1e3),
                        picofarads: load * 1e12,
                        wire_picofarads: wire * 1e12,
                        toggles,
                    });
                }
            }
            analysis.arcs.extend(master.arcs.iter().filter_map(|&(from, to, sense)| {
                Some(TimingArc {
                    from: (*terminals.get(from)?)?,
                    to: (*terminals.get(to)?)?,
                    sense,
                })
            }));
        }
        let unseen = (0..is_timed.len()).filter(|&at| !is_timed[at]);
        let outputs = unseen
            .filter_map(|at| analysis.terminals.pin(design, at))
            .filter(|&pin| design.master_pin(pin).direction == Direction::Output);
        analysis.untimed = outputs
            .map(|pin| &design.master(pin.cell).name)
            .sorted_unstable()
            .dedup()
            .cloned()
            .collect();
        // The timer's order follows its memory addresses, which differ from run to run.
        analysis.drivers.sort_unstable_by_key(|driver| driver.terminal);
        analysis.arcs.sort_unstable();
        let endpoints = self.endpoints.iter().filter_map(|name| index.find(name));
        analysis.endpoints = endpoints.sorted_unstable().collect();
        let found = |(name, share): &(String, f32)| Some((index.find(name)?, *share));
        let limits = self.limits.iter().map(|pins| pins.iter().filter_map(found).collect());
        analysis.limits = limits.collect();
        analysis.period = self.periods.iter().copied().reduce(f32::min).unwrap_or(0.0) * 1e9;
        analysis.wire_kilohms = self.ohms_per_metre * 1e-9 / design.dbu_per_micron as f32;
        (analysis.timer, analysis.watts) = (self.timer, self.watts);
        Ok(analysis)
    }

    fn nanoseconds(&self, slack: f32) -> f32 {
        if f64::from(slack.abs()) < UNCONSTRAINED {
            slack * (self.seconds * 1e9)
        } else {
            f32::INFINITY
        }
    }
}

fn unreadable(cause: impl std::fmt::Display) -> Error {
    let remedy = "use another release of the timer, or give --no-timing";
    Error::input(format!("cannot read the timer's answer: {cause}"), remedy)
}
