//! Turns the options into what each cell may do.

use std::borrow::Cow;
use std::path::Path;

use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::job::Job;
use super::options::{HoldOptions, PaddingOptions};
use super::pattern::Pattern;
use super::source::Source;
use crate::design::{CellId, Constraints, Dbu, Design, IdVec, MasterId, Padding, State, unescaped};
use crate::formats::input::{label, read_text};
use crate::formats::list;
use crate::report::Report;
use crate::{Error, Result};

/// The padding, holds and displacement limits that the user asked for.
pub fn requested(
    job: &Job,
    start: &State,
    source: &dyn Source,
    report: &mut Report,
) -> Result<Constraints> {
    let design = start.design();
    let mut constraints = Constraints::none(design);
    if let Some(padding) = job.padding() {
        pad(padding, design, &mut constraints, report)?;
    }
    if let Some(holds) = job.holds() {
        // The host's mark guards a cell against the resizer, and its own legaliser moves it too.
        let is_in_its_place =
            matches!(job, Job::Legalize(_)) || source.is_serving() && job.legalizes();
        let marked = source.held().into_iter().filter(|_| !is_in_its_place);
        for cell in held_cells(holds, design, report)?.into_iter().chain(marked) {
            constraints.held[cell] = true;
        }
    }
    if let Some(&[x, y]) = job.moves().map(|moves| &moves.max_displacement[..]) {
        constraints.limit_displacement(&start.placement, units(design, x), units(design, y));
    }
    Ok(constraints)
}

/// Rounds down, so that a limit is never passed, but not for the error of a decimal fraction.
pub fn units(design: &Design, microns: f64) -> Dbu {
    ((microns * design.dbu_per_micron as f64 + 1e-6) as Dbu).min(1 << 34)
}

fn cells_where(design: &Design, test: impl Fn(&str) -> bool + Sync) -> Vec<CellId> {
    let cells = (0..design.cells.len()).into_par_iter().with_min_len(4096).map(CellId::new);
    cells.filter(|&cell| test(&design.cell_names[cell])).collect()
}

/// The cells that each of `texts` names, with a warning for one that names none. Whole names are
/// looked up, as a Tcl command may give thousands.
fn cells_matching(
    design: &Design,
    flag: &str,
    texts: &[&str],
    report: &mut Report,
) -> Vec<Vec<CellId>> {
    let is_whole = |text: &str| !text.contains(['*', '?']);
    let whole: FxHashSet<_> = texts.iter().filter(|t| is_whole(t)).map(|t| unescaped(t)).collect();
    let named = match whole.is_empty() {
        true => Vec::new(),
        false => cells_where(design, |name| whole.contains(&*unescaped(name))),
    };
    let named = named.into_iter().into_group_map_by(|&cell| unescaped(&design.cell_names[cell]));
    let matching = |&text: &&str| {
        let cells = if is_whole(text) {
            named.get(&unescaped(text)).cloned().unwrap_or_default()
        } else {
            let pattern = Pattern::new(text);
            cells_where(design, |name| pattern.matches(name))
        };
        if cells.is_empty() {
            report.warn(format!("{flag} {text} matches no instance"));
        }
        cells
    };
    texts.iter().map(matching).collect()
}

/// The cells that `--hold` and `--hold-list` name.
pub fn held_cells(
    options: &HoldOptions,
    design: &Design,
    report: &mut Report,
) -> Result<Vec<CellId>> {
    let texts = options.hold.iter().map(String::as_str).collect_vec();
    let mut cells = cells_matching(design, "--hold", &texts, report).concat();
    if let Some(list) = &options.hold_list {
        cells.extend(listed_cells(list, design, report)?);
    }
    Ok(cells)
}

/// A line is one name. If no instance has it, the line may hold several names.
fn listed_cells(path: &Path, design: &Design, report: &mut Report) -> Result<Vec<CellId>> {
    let (text, file) = (read_text(path)?, label(path));
    let lines = list::lines(&text).map_err(|error| error.in_file(file))?;
    if lines.is_empty() {
        report.warn(format!("{} names no instance", file.display()));
    }
    // Keeps the names that no instance has.
    let take = |names: &mut Vec<&str>| {
        let mut unknown: FxHashSet<Cow<str>> = names.iter().map(|&name| unescaped(name)).collect();
        let cells = cells_where(design, |name| unknown.contains(&*unescaped(name)));
        for &cell in &cells {
            unknown.remove(&*unescaped(&design.cell_names[cell]));
        }
        names.retain(|name| unknown.contains(&*unescaped(name)));
        cells
    };
    let mut names = lines.iter().map(|(_, line)| list::unquoted(line)).collect_vec();
    let mut cells = take(&mut names);
    if !names.is_empty() {
        let words = names.iter().flat_map(|line| line.split([' ', '\t', ',', ';', '"']));
        names = words.filter(|word| !word.is_empty()).collect();
        cells.extend(take(&mut names));
    }
    if let Some(first) = names.first() {
        let (file, count) = (file.display(), names.iter().unique().count());
        report.warn(format!("{file} has {count} names of no instance, the first being {first}"));
    }
    Ok(cells)
}

fn pad(
    options: &PaddingOptions,
    design: &Design,
    constraints: &mut Constraints,
    report: &mut Report,
) -> Result<()> {
    let masters = &design.library.masters;
    let mut by_master: IdVec<MasterId, Padding> = vec![options.global(); masters.len()].into();
    for (text, padding) in paddings("--master-padding", &options.master_padding)? {
        let pattern = Pattern::new(text);
        let named: Vec<_> = masters.ids().filter(|&m| pattern.matches(&masters[m].name)).collect();
        if named.is_empty() {
            report.warn(format!("--master-padding {text} matches no master"));
        }
        named.into_iter().for_each(|master| by_master[master] = padding);
    }
    for (padding, cell) in constraints.padding.iter_mut().zip(design.cells.iter()) {
        *padding = by_master[cell.master];
    }
    let flag = "--instance-padding";
    let (texts, sites): (Vec<_>, Vec<_>) =
        paddings(flag, &options.instance_padding)?.into_iter().unzip();
    for (cells, padding) in cells_matching(design, flag, &texts, report).into_iter().zip(sites) {
        cells.into_iter().for_each(|cell| constraints.padding[cell] = padding);
    }
    Ok(())
}

/// Reads the triples `PATTERN LEFT RIGHT` of `flag`.
fn paddings<'a>(flag: &str, words: &'a [String]) -> Result<Vec<(&'a str, Padding)>> {
    let sites = |word: &String| {
        let remedy = "give PATTERN LEFT RIGHT, with whole numbers from 0 to 65535";
        word.parse().map_err(|_| Error::input(format!("{flag} got {word} for its sites"), remedy))
    };
    let triple = |[pattern, left, right]: &'a [String; 3]| {
        Ok((pattern.as_str(), Padding { left: sites(left)?, right: sites(right)? }))
    };
    words.as_chunks().0.iter().map(triple).collect()
}
