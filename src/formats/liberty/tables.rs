//! A library's units, and its lookup tables in those of rowflip.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::syntax::Statement;
use crate::design::Table;
use crate::{Error, Result};

/// What the numbers of one library mean.
pub struct Scales<'a> {
    pub library: &'a Statement<'a>,
    pub nanoseconds: f32,
    pub picofarads: f32,
    /// Of leakage.
    pub milliwatts: f32,
    templates: FxHashMap<&'a str, &'a Statement<'a>>,
}

impl<'a> Scales<'a> {
    pub fn new(library: &'a Statement<'a>) -> Result<Self> {
        let unit = |name: &'static str, usual: &str, known: &[(&str, f32)]| {
            let text = library.all(name).last().map_or(usual.into(), |unit| unit.values.concat());
            let lower = text.to_lowercase();
            let scaled = |&(unit, scale): &(&str, f32)| {
                Some(lower.strip_suffix(unit)?.trim().parse::<f32>().ok()? * scale)
            };
            let remedy = format!("give one such as {usual}");
            let unknown = || Error::input(format!("the {name} is {text}"), remedy);
            known.iter().find_map(scaled).ok_or_else(unknown)
        };
        let watts =
            [("fw", 1e-12), ("pw", 1e-9), ("nw", 1e-6), ("uw", 1e-3), ("mw", 1.0), ("w", 1e3)];
        let templates = library.all("lu_table_template").chain(library.all("power_lut_template"));
        Ok(Self {
            library,
            nanoseconds: unit("time_unit", "1ns", &[("ps", 1e-3), ("ns", 1.0), ("us", 1e3)])?,
            picofarads: unit("capacitive_load_unit", "1pf", &[("ff", 1e-3), ("pf", 1.0)])?,
            milliwatts: unit("leakage_power_unit", "1nW", &watts)?,
            templates: templates.filter_map(|one| Some((*one.values.first()?, one))).collect(),
        })
    }

    /// The values of `group` times `scale`. `None` unless they depend on a slew and a load alone,
    /// and fill the table. A clock's slew, on which a setup time depends, takes the load's place.
    pub fn table(&self, group: &Statement, scale: f32) -> Option<Table> {
        let template = group.values.first().and_then(|name| self.templates.get(name));
        let numbers = |group: &Statement, name: &'static str, scale: f32| -> Option<Vec<f32>> {
            let words =
                group.all(name).last()?.values.iter().flat_map(|row| row.split([',', '\\']));
            let words = words.flat_map(str::split_whitespace);
            words.map(|word| Some(number(word)? * scale)).collect()
        };
        let (mut axes, mut order) = ([vec![0.0], vec![0.0]], Vec::new());
        for (variable, index) in [("variable_1", "index_1"), ("variable_2", "index_2")] {
            let Some((template, variable)) = template.and_then(|t| Some((t, t.get(variable)?)))
            else {
                break;
            };
            let (axis, scale) = match variable {
                "input_net_transition" | "input_transition_time" | "constrained_pin_transition" => {
                    (0, self.nanoseconds)
                }
                "total_output_net_capacitance" => (1, self.picofarads),
                "related_pin_transition" => (1, self.nanoseconds),
                _ => return None,
            };
            let owner = if group.all(index).next().is_some() { group } else { template };
            axes[axis] = numbers(owner, index, scale)?;
            order.push(axis);
        }
        let ([slews, loads], mut values) = (axes, numbers(group, "values", scale)?);
        let rises = |axis: &[f32]| !axis.is_empty() && axis.is_sorted_by(|a, b| a < b);
        (rises(&slews) && rises(&loads) && values.len() == slews.len() * loads.len())
            .then_some(())?;
        if order == [1, 0] {
            let places = (0..slews.len()).cartesian_product(0..loads.len());
            values = places.map(|(slew, load)| values[load * slews.len() + slew]).collect();
        }
        Some(Table { slews, loads, values })
    }
}

pub fn number(text: &str) -> Option<f32> {
    text.trim().parse().ok().filter(|value: &f32| value.is_finite())
}
