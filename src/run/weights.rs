//! `--weights`: net weights from a file, in place of those that the design has.

use std::path::Path;

use rayon::prelude::*;

use super::pattern::Pattern;
use crate::design::{Design, MOST_WEIGHT, NetId, UNIT_WEIGHT};
use crate::formats::assemble::net_weight;
use crate::formats::input::{label, read_text};
use crate::formats::list::entries;
use crate::report::Report;
use crate::timing::{NetIndex, unknown_names};
use crate::{Error, Result};

const HEAVIEST: u32 = MOST_WEIGHT / UNIT_WEIGHT;

/// Where several lines match one net, the last counts.
pub fn apply(file: &Path, design: &mut Design, report: &mut Report) -> Result<()> {
    let (text, file) = (read_text(file)?, label(file));
    let (index, mut unknown) = (NetIndex::of(design), Vec::new());
    let entries = entries(&text, "weight").map_err(|error| error.in_file(file))?;
    if entries.is_empty() {
        report.warn(format!("{} names no net", file.display()));
    }
    for entry in entries {
        let weight = checked(entry.value).map_err(|e| e.in_file(file).at_line(entry.line))?;
        let nets = if entry.name.contains(['*', '?']) {
            matching(design, &Pattern::new(&entry.name))
        } else {
            Vec::from_iter(index.find(&entry.name))
        };
        unknown.extend(nets.is_empty().then_some(entry.name));
        nets.into_iter().for_each(|net| design.netlist.nets[net].weight = weight);
    }
    unknown_names(file, &unknown).into_iter().for_each(|warning| report.warn(warning));
    Ok(())
}

/// `weight` in fixed point, if it is in range.
pub fn checked(weight: f64) -> Result<u32> {
    if !(0.0..=f64::from(HEAVIEST)).contains(&weight) {
        let remedy = format!("give one from 0 to {HEAVIEST}; an ordinary net has 1");
        return Err(Error::input(format!("the weight {weight} is out of range"), remedy));
    }
    Ok(net_weight(weight))
}

fn matching(design: &Design, pattern: &Pattern) -> Vec<NetId> {
    let nets = (0..design.netlist.nets.len()).into_par_iter().with_min_len(4096).map(NetId::new);
    nets.filter(|&net| pattern.matches(&design.netlist.names[net])).collect()
}
