//! The `floorplan` verb: take or make a packing, improve it, check it and route it.

use std::fmt::{self, Display, Formatter};

use serde::Serialize;

use super::context::Context;
use super::job::Job;
use super::options::floorplan::FloorplanOptions;
use super::outcome::Outcome;
use super::source::Source;
use crate::check::measure;
use crate::design::{Dbu, Design, MasterClass, Placement, State, Status};
use crate::papers::sham_young_zhou::{self as floorplan, Annealing, Method, Routed, Router};
use crate::progress::Progress;
use crate::report::BeforeAfter;
use crate::report::text::line;
use crate::{Error, Result};

/// Finding the module sets and the overlaps takes quadratic time.
const MOST_BLOCKS: usize = 5000;

#[derive(Serialize)]
struct Figures {
    method: Method,
    annealed: bool,
    blocks: usize,
    /// Of the bounding box of the blocks.
    area_um2: BeforeAfter<f64>,
    dead_space_percent: f64,
    module_sets: usize,
    packings_tried: u64,
    tile_dbu: Dbu,
    capacity: u32,
    routed: BeforeAfter<Routed>,
    #[serde(skip)]
    dbu_per_micron: Dbu,
}

impl FloorplanOptions {
    /// Takes `outcome` from the source's placement to a checked result.
    pub fn run(&self, run: &Context, outcome: &mut Outcome) -> Result<()> {
        let (design, start) = outcome.start.edit();
        let annealed = self.take_or_make_packing(design, start, run.source, run.progress)?;
        let (design, start, report) = (&*design, &*start, &mut outcome.report);
        let mut placement = start.clone();
        let improvement = floorplan::improve(design, &mut placement, self.method);
        verify(design, start, &placement)?;

        let router = Router::new(design, start, self.tiles, self.capacity);
        let blocks = floorplan::blocks(design);
        let area = |width, height| design.microns(width) * design.microns(height);
        let area_um2 = BeforeAfter::of(start, &placement, |placement| {
            let outline = floorplan::outline(design, placement);
            area(outline.width(), outline.height())
        });
        let used: f64 =
            blocks.iter().map(|&b| design.master(b)).map(|m| area(m.width, m.height)).sum();
        let figures = Figures {
            method: self.method,
            annealed,
            blocks: blocks.len(),
            dead_space_percent: 100.0 * (1.0 - used / area_um2.after),
            area_um2,
            module_sets: improvement.module_sets,
            packings_tried: improvement.packings_tried,
            tile_dbu: router.pitch,
            capacity: router.capacity,
            routed: BeforeAfter::of(start, &placement, |placement| router.route(design, placement)),
            dbu_per_micron: design.dbu_per_micron,
        };
        report.compare(design, start, &placement);
        report.proven_optimal = improvement.proven_optimal;
        if placement == *start && !annealed && self.method != Method::None {
            report.warn_input_kept("no flip or packing that was tried is shorter");
        }
        report.held = Some(0);
        report.add("floorplan", &figures);
        outcome.state = outcome.start.clone();
        outcome.state.placement = placement;
        Ok(())
    }

    /// Returns whether it was made.
    fn take_or_make_packing(
        &self,
        design: &mut Design,
        start: &mut Placement,
        source: &dyn Source,
        progress: &dyn Progress,
    ) -> Result<bool> {
        let blocks = floorplan::blocks(design);
        let status = |design: &Design, block| design.cells[block].status;
        let refuse = |design: &Design, cell, fault: &str, remedy: &str| {
            let cause = format!("`{}` {fault}", &design.cell_names[cell]);
            Err(source.at_cell(cell, Error::input(cause, remedy)))
        };
        let is_block = |cell| design.master(cell).class == MasterClass::Block;
        if let Some(&cell) = blocks.iter().find(|&&cell| !is_block(cell)) {
            return refuse(
                design,
                cell,
                "is no block",
                "give a .blocks, or GENERAL modules in YAL",
            );
        }
        if !(1..=MOST_BLOCKS).contains(&blocks.len()) {
            let cause = format!("the design has {} blocks", blocks.len());
            return Err(Error::input(cause, format!("a floorplan takes 1 to {MOST_BLOCKS}")));
        }
        let anneal = self.anneal || blocks.iter().all(|&b| status(design, b) == Status::Unplaced);
        let mut unplaced = design.cells.ids().filter(|&c| status(design, c) == Status::Unplaced);
        if let Some(cell) = unplaced.find(|&cell| !anneal || !is_block(cell)) {
            let remedy =
                "place it in the .pl; --anneal places blocks, and --ignore-pads drops pads";
            return refuse(design, cell, "has no place", remedy);
        }
        if anneal {
            if let Some(&block) = blocks.iter().find(|&&b| status(design, b) == Status::Fixed) {
                return refuse(
                    design,
                    block,
                    "is fixed, and annealing moves all blocks",
                    "free it",
                );
            }
            blocks.iter().for_each(|&block| design.cells[block].status = Status::Placed);
            let (seed, wire_weight, turn) = (self.seed, self.wire_weight, !self.upright);
            let how =
                Annealing { seed, moves_per_block: self.moves_per_block.into(), wire_weight, turn };
            floorplan::anneal(design, start, how, progress);
            design.die = design.die.union(floorplan::outline(design, start));
        } else {
            refuse_overlap(design, start, source)?;
        }
        Ok(anneal)
    }
}

fn refuse_overlap(design: &Design, placement: &Placement, source: &dyn Source) -> Result<()> {
    let Some(pair) = floorplan::overlap(design, placement) else { return Ok(()) };
    let [first, second] = pair.map(|block| &design.cell_names[block]);
    let remedy = "give a legal packing, or make one with `floorplan --anneal`";
    Err(source.at_cell(pair[1], Error::input(format!("`{second}` overlaps `{first}`"), remedy)))
}

/// What the other verbs ask of a benchmark of blocks alone, on which the rules of rows are silent.
pub fn admit_packing(job: &Job, state: &State, source: &dyn Source) -> Result<()> {
    let (design, placement) = (state.design(), &state.placement);
    if matches!(job, Job::Floorplan(_)) || !source.is_benchmark() || !design.rows.is_empty() {
        return Ok(());
    }
    let blocks = floorplan::blocks(design);
    if blocks.iter().any(|&block| design.master(block).class != MasterClass::Block) {
        return Ok(());
    }
    if job.moves().is_some() {
        let cause = format!("{} moves standard cells, and the design has only blocks", job.verb());
        return Err(Error::input(cause, "use floorplan"));
    }
    let are_placed = blocks.iter().all(|&block| design.takes_room(block));
    if are_placed && blocks.len() <= MOST_BLOCKS {
        refuse_overlap(design, placement, source)?;
    }
    Ok(())
}

fn verify(design: &Design, before: &Placement, after: &Placement) -> Result<()> {
    let stays = |cell| design.cells[cell].status == Status::Placed || before[cell] == after[cell];
    let promises = [
        (floorplan::overlap(design, after).is_none(), "has overlapping blocks"),
        (floorplan::outline(design, before).contains(floorplan::outline(design, after)), "grew"),
        (
            measure::weighted_hpwl(design, after) <= measure::weighted_hpwl(design, before),
            "is longer",
        ),
        (design.cells.ids().all(stays), "moved a fixed node"),
    ];
    match promises.iter().find(|(kept, _)| !kept) {
        Some((_, fault)) => Err(Error::internal(format!("the new packing {fault}"))),
        None => Ok(()),
    }
}

impl Display for Figures {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { blocks, dead_space_percent: dead, module_sets, packings_tried, .. } = self;
        let (origin, area) =
            (if self.annealed { "annealed" } else { "given" }, self.area_um2.after);
        line(
            f,
            "packing",
            format_args!("{origin}, {blocks} blocks, {area:.0} um2, {dead:.1}% empty"),
        )?;
        line(f, "module sets", format_args!("{module_sets}; {packings_tried} alternatives tried"))?;
        let BeforeAfter { before, after } = self.routed;
        let [from, to] = [before, after].map(|r| r.length_dbu as f64 / self.dbu_per_micron as f64);
        line(f, "routed length", format_args!("{from:.0} -> {to:.0} um"))?;
        let wires = format!("{} -> {} wires", before.overflow, after.overflow);
        let tiles = format!("{} -> {} tiles", before.overflow_tiles, after.overflow_tiles);
        line(f, "overflow", format_args!("{wires}, {tiles}, at capacity {}", self.capacity))
    }
}
