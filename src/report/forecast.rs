//! Will it route? The use of each layer's tracks, the worst places, and a verdict.

use std::fmt::{self, Display, Formatter};

use itertools::Itertools;
use serde::Serialize;
use serde_json::json;

use super::text::line;
use super::{BeforeAfter, Report};
use crate::check::measure::{EASY_USE, TrackModel, peak_use};
use crate::design::{Design, Placement};

const WORST_PLACES: usize = 3;
/// Tiles between two of those, at least, so that they are different hot spots.
const PLACES_APART: i64 = 4;
/// The peak from which the detailed router takes much longer, and that from which it may fail.
const TIGHT_USE: f32 = 0.8;
const FULL_USE: f32 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
enum Verdict {
    Easy,
    Tight,
    Overfull,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Forecast {
    verdict: Verdict,
    /// That of the fullest layer.
    peak_percent: f64,
    /// The global router's cells that it has overfilled.
    overflowing_cells: usize,
    layers: Vec<LayerUse>,
    /// The fullest first. None is easy.
    worst_places: Vec<Place>,
}

/// Over the windows that hold cells.
#[derive(Clone, Debug, Serialize)]
struct LayerUse {
    name: String,
    mean_percent: f64,
    peak_percent: f64,
}

#[derive(Clone, Debug, Serialize)]
struct Place {
    x_um: f64,
    y_um: f64,
    layer: String,
    percent: f64,
}

fn percent(share: f32) -> f64 {
    (1000.0 * f64::from(share)).round() / 10.0
}

impl Forecast {
    /// `None` for a design without tracks or without cells.
    pub fn of(design: &Design, placement: &Placement) -> Option<Self> {
        let model = TrackModel::new(design, placement)?;
        let (used, windows) = (model.measure_all(design, placement), model.windows);
        let occupied = Some(model.occupied(design, placement)).filter(|all| !all.is_empty())?;
        let name = |level| design.library.layer(level).name.clone();
        let lowest = |axis| model.supply.along(axis).next().map_or(1, |layer| layer.level);
        let layers = model.supply.layers.iter().map(|layer| {
            let share = |&window: &usize| match layer.level == lowest(layer.axis) {
                true => used.lowest(layer.axis, window),
                false => used.wire[layer.axis][window],
            };
            let sum: f64 = occupied.iter().map(|window| f64::from(share(window))).sum();
            LayerUse {
                name: name(layer.level),
                mean_percent: percent((sum / occupied.len() as f64) as f32),
                peak_percent: percent(peak_use(occupied.iter().map(share))),
            }
        });
        let layers = layers.collect_vec();

        let (mut left, mut worst_places) = (occupied, Vec::new());
        left.retain(|&window| used.fullest(window) > EASY_USE);
        while let Some(&worst) =
            left.iter().max_by(|&&a, &&b| used.fullest(a).total_cmp(&used.fullest(b)))
            && worst_places.len() < WORST_PLACES
        {
            let (at, axis) = (windows.centre(worst), used.lowest(1, worst) > used.lowest(0, worst));
            let [x_um, y_um] = [at.x, at.y].map(|length| design.microns(length));
            let (layer, percent) = (name(lowest(axis.into())), percent(used.fullest(worst)));
            worst_places.push(Place { x_um, y_um, layer, percent });
            left.retain(|&other| {
                windows.centre(other).distance(at) > PLACES_APART * windows.grid.side
            });
        }
        let peak_percent = layers.iter().map(|layer| layer.peak_percent).fold(0.0, f64::max);
        let overflowing_cells = design.global_cells.iter().filter(|cell| cell.overflows()).count();
        let verdict = match peak_percent {
            peak if peak > percent(FULL_USE) || overflowing_cells > 0 => Verdict::Overfull,
            peak if peak > percent(TIGHT_USE) => Verdict::Tight,
            _ => Verdict::Easy,
        };
        Some(Self { verdict, peak_percent, overflowing_cells, layers, worst_places })
    }

    /// Its lines of the summary. `before` is the input's, if that is another placement.
    pub(super) fn write(&self, f: &mut Formatter<'_>, before: Option<&Self>) -> fmt::Result {
        let earlier = before.map(|before| format!("; the input's was {:.0}%", before.peak_percent));
        line(f, "routing", format_args!("{self}{}", earlier.unwrap_or_default()))?;
        let layers =
            self.layers.iter().map(|layer| format!("{} {:.0}%", layer.name, layer.peak_percent));
        line(f, "peak track use", layers.format(", "))?;
        if self.verdict == Verdict::Easy || self.worst_places.is_empty() {
            return Ok(());
        }
        line(f, "worst places", self.worst_places.iter().format(", "))
    }
}

impl Display for Forecast {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self.verdict {
            Verdict::Easy => "should route easily",
            Verdict::Tight => "should route, but slowly",
            Verdict::Overfull => "may not route",
        })?;
        if self.overflowing_cells > 0 {
            write!(f, ", as the global router overflows in {} places", self.overflowing_cells)?;
        }
        write!(f, ", at a peak of {:.0}%", self.peak_percent)
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { x_um, y_um, layer, percent } = self;
        write!(f, "{layer} {percent:.0}% at ({x_um:.0}, {y_um:.0}) um")
    }
}

impl Report {
    /// Gives the forecasts for the input and the result of a search, and warns of an overfull one.
    pub(crate) fn set_routing(&mut self, routing: BeforeAfter<Forecast>) {
        let BeforeAfter { before, after } = &routing;
        if before.verdict > Verdict::Easy {
            let (used, cells) = (before.peak_percent, before.overflowing_cells);
            let figures = json!({ "track_use_percent": used, "overflowing_cells": cells });
            self.details.insert("near_routing_limit".into(), figures);
        }
        if after.verdict == Verdict::Overfull {
            let remedy = "lower the utilisation, or give --congestion-driven to allow longer wire";
            self.warn(format!("the result {after}; {remedy}"));
        }
        self.routing = Some(routing);
    }
}
