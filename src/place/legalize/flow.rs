//! Empties overfull bins along cheapest paths to bins with room: successive shortest paths.
//!
//! Within a stretch load flows freely, as cells slide. Between stretches whole cells move, or are
//! exchanged for narrower ones, which is how the last free sites of tight rows get used.
//!
//! Most paths are short. So parts of the core are relieved side by side first, each by the searches
//! that stay clear of its borders: bands of rows, and then ever wider upright strips, which hold the
//! long paths between straps. Only the rest is left to one search of the whole core.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use itertools::Itertools;
use rayon::prelude::*;
use smallvec::SmallVec;

use super::bins::{Bin, Bins};
use crate::design::Dbu;
use crate::place::params;

/// Up to two cells that change bins together.
#[derive(Clone, Copy, Default)]
struct Parcel {
    width: i32,
    cost: Dbu,
    cells: [Option<u32>; 2],
}

type Parcels = SmallVec<[Parcel; 16]>;

/// The best way found to a bin.
#[derive(Clone, Copy, Default)]
struct Step {
    to: usize,
    from: usize,
    /// Whether the search has gone on from here.
    is_final: bool,
    cost: Dbu,
    /// The cost with an estimate for placing the surplus.
    key: Dbu,
    /// The sites that the bin gains, and of those the ones that it must pass on.
    gained: i32,
    surplus: i32,
    /// The cells that come, and those that go back in exchange.
    comes: [Option<u32>; 2],
    goes: [Option<u32>; 2],
}

/// The steps of one search, which mostly reaches few of the bins.
struct Steps {
    found: Vec<Step>,
    /// By bin, the index of its step. It is left over from an earlier search unless that step agrees.
    indices: Vec<u32>,
}

impl Steps {
    fn find(&self, bin: usize) -> Option<&Step> {
        self.found.get(self.indices[bin] as usize).filter(|step| step.to == bin)
    }

    /// The step to a `bin` that the search has reached.
    fn to(&mut self, bin: usize) -> &mut Step {
        &mut self.found[self.indices[bin] as usize]
    }

    fn enter(&mut self, step: Step) {
        if self.find(step.to).is_some() {
            *self.to(step.to) = step;
        } else {
            self.indices[step.to] = self.found.len() as u32;
            self.found.push(step);
        }
    }
}

/// What the flow knows of a bin.
struct Notes {
    /// The indices of the bins nearest above and below it.
    facing: [Range<u32>; 2],
    /// The sites by which cells have slid over its right border.
    slid: i32,
    /// Whether no path leads from it to any room.
    is_stuck: bool,
}

struct Node<'a> {
    /// Among the bins of the whole core.
    index: usize,
    bin: &'a mut Bin,
    notes: &'a mut Notes,
}

/// The flow within one part of the core, whose bins are numbered from zero.
struct Flow<'a, 'b> {
    /// Its own list of bins is lent to `all`.
    bins: &'a Bins<'b>,
    all: Vec<Node<'a>>,
    part: u32,
    /// By its index, each bin's part and its number there.
    places: &'a [[u32; 2]],
    steps: Steps,
    queue: BinaryHeap<Reverse<(Dbu, usize)>>,
}

/// Why a search has found no path.
#[derive(PartialEq)]
enum Blocked {
    NoRoom,
    /// The cheapest path may lead out of the part.
    AtBorder,
}

/// Leaves no bin overfull, if it can.
pub fn relieve(bins: &mut Bins) {
    let each = (0..bins.all.len()).into_par_iter().with_min_len(4096);
    let unknown = |at| Notes { facing: facing(bins, at), slid: 0, is_stuck: false };
    let mut notes: Vec<_> = each.map(unknown).collect();
    let (grid, band) = (bins.space.grid, params::FLOW_BAND_ROWS);
    if grid.rows.len() > 2 * band {
        // The second parts of each kind have the borders of the first in their middles.
        for shift in [0, band / 2] {
            relieve_parts(bins, &mut notes, |bin| (bin.row + shift) / band);
        }
        let narrowest = (band as Dbu * grid.row_height() / grid.step).max(1) as usize;
        let strips = std::iter::successors(Some(narrowest), |sites| Some(4 * sites));
        for strip in strips.take_while(|&sites| 2 * sites < grid.sites as usize) {
            for shift in [0, strip / 2] {
                let column = |bin: &Bin| (bin.sites.start.max(0) as usize + shift) / strip;
                relieve_parts(bins, &mut notes, column);
            }
        }
    }
    relieve_parts(bins, &mut notes, |_| 0);
}

fn relieve_parts(bins: &mut Bins, notes: &mut [Notes], part_of: impl Fn(&Bin) -> usize) {
    if !bins.all.iter().zip(&*notes).any(|(bin, notes)| wants_relief(bin, notes)) {
        return;
    }
    let mut lent = std::mem::take(&mut bins.all);
    let (mut parts, mut places) = (Vec::new(), Vec::with_capacity(lent.len()));
    for (index, (bin, notes)) in lent.iter_mut().zip(notes).enumerate() {
        let part = part_of(bin);
        parts.resize_with(parts.len().max(part + 1), Vec::new);
        places.push([part, parts[part].len()].map(|number| number as u32));
        parts[part].push(Node { index, bin, notes });
    }
    parts.into_par_iter().enumerate().with_max_len(1).for_each(|(part, all)| {
        let steps = Steps { found: Vec::new(), indices: vec![0; all.len()] };
        let (part, places, queue) = (part as u32, &places, BinaryHeap::new());
        Flow { bins, all, part, places, steps, queue }.empty_all();
    });
    bins.all = lent;
}

fn wants_relief(bin: &Bin, notes: &Notes) -> bool {
    bin.room() < 0 && !notes.is_stuck
}

fn facing(bins: &Bins, at: usize) -> [Range<u32>; 2] {
    let Bin { row, ref sites, .. } = bins.all[at];
    let in_row = |row: usize| {
        let (first, end) = (bins.first_after(row, sites.start), bins.of_row(row).end);
        let count = (first..end).take_while(|&at| bins.all[at].sites.start < sites.end).count();
        (count > 0).then_some(first as u32..(first + count) as u32)
    };
    let above = (row + 1..bins.space.grid.rows.len()).find_map(in_row);
    let below = (0..row).rev().find_map(in_row);
    [above, below].map(Option::unwrap_or_default)
}

impl Flow<'_, '_> {
    fn bin(&self, at: usize) -> &Bin {
        self.all[at].bin
    }

    fn empty_all(mut self) {
        let overfull = self.all.iter().positions(|node| wants_relief(node.bin, node.notes));
        // A failure may cost a search of all bins, so a few such end the work. One in a pocket that no
        // cell can leave costs little, and there may be thousands of those.
        let mut wasted = 0;
        for at in overfull.sorted_by_key(|&at| self.bin(at).room()) {
            if let Err(cause) = self.empty(at) {
                self.all[at].notes.is_stuck = cause == Blocked::NoRoom;
                wasted += self.steps.found.len();
                if wasted >= params::MOST_STRANDED * self.all.len() {
                    break;
                }
            }
        }
    }

    fn empty(&mut self, source: usize) -> Result<(), Blocked> {
        while self.bin(source).room() < 0 {
            let sites = (-self.bin(source).room()).min(self.bins.mean_width);
            let tries = [(sites, false), (1, false), (1, true)].into_iter().dedup();
            let mut ends = tries.map(|(sites, tight)| self.search(source, sites, tight));
            let sink = ends.find(|end| *end != Err(Blocked::NoRoom)).ok_or(Blocked::NoRoom)??;
            self.augment(source, sink);
        }
        Ok(())
    }

    /// The end of a cheap path that takes `sites` out of `source`. In a `tight` search cells also
    /// travel in pairs, and a small surplus counts for more than a short way.
    fn search(&mut self, source: usize, sites: i32, tight: bool) -> Result<usize, Blocked> {
        let row_price = self.bins.homes.price(self.bins.space.grid.row_height());
        let rows = if tight { params::TIGHT_SURPLUS_ROWS } else { params::SURPLUS_ROWS };
        let site_price = rows * row_price / Dbu::from(self.bins.mean_width) + 1;
        self.steps.found.clear();
        self.steps.enter(Step { to: source, surplus: sites, ..Step::default() });
        self.queue.clear();
        self.queue.push(Reverse((0, source)));
        while let Some(Reverse((_, from))) = self.queue.pop() {
            if std::mem::replace(&mut self.steps.to(from).is_final, true) {
                continue;
            }
            let last = *self.steps.to(from);
            if last.surplus == 0 {
                return Ok(from);
            }
            let node = &self.all[from];
            let (row, at) = (self.bins.of_row(node.bin.row), node.index);
            let beside = [at.wrapping_sub(1), at + 1].into_iter().filter(|to| row.contains(to));
            let facing = node.notes.facing.clone().into_iter().flatten().map(|to| to as usize);
            for to in beside.chain(facing) {
                let [part, to] = self.places[to];
                let to = (part == self.part).then_some(to as usize).ok_or(Blocked::AtBorder)?;
                let known = self.steps.find(to);
                if known.is_some_and(|step| step.is_final) {
                    continue;
                }
                let step = self.step(&last, to, site_price, tight);
                if let Some(step) = step.filter(|s| known.is_none_or(|known| s.key < known.key)) {
                    self.steps.enter(step);
                    self.queue.push(Reverse((step.key, to)));
                }
            }
        }
        Err(Blocked::NoRoom)
    }

    /// The best way to pass the surplus of the `last` step on to the neighbouring bin `to`.
    fn step(&self, last: &Step, to: usize, site_price: Dbu, tight: bool) -> Option<Step> {
        let from = last.to;
        let (here, there) = (self.bin(from), self.bin(to));
        let step = |comes: &Parcel, goes: &Parcel| {
            let gained = comes.width - goes.width;
            // Even a step that brings cells nearer home costs a little, which keeps paths short.
            let cost = last.cost + (comes.cost + goes.cost).max(self.bins.space.grid.step);
            let surplus = (gained - there.room().max(0)).max(0);
            let key = cost + site_price * Dbu::from(surplus);
            let (comes, goes) = (comes.cells, goes.cells);
            Step { to, from, is_final: false, cost, key, gained, surplus, comes, goes }
        };
        if (here.row, &here.stretch) == (there.row, &there.stretch) {
            let before = self.all[from.min(to)].notes.slid;
            let after = before + if to > from { last.surplus } else { -last.surplus };
            let price = |sites: i32| {
                self.bins.homes.price(Dbu::from(sites.abs()) * self.bins.space.grid.step)
            };
            let cells = here.cells.iter().chain(&there.cells);
            let cells: Dbu = cells.map(|&mover| self.bins.homes.stiffness(mover)).sum();
            let cost = (price(after) - price(before)) * cells / 2;
            let slide = Parcel { width: last.surplus, cost, cells: [None; 2] };
            return Some(step(&slide, &Parcel::default()));
        }
        let coming = self.parcels(here, there, last.goes, tight);
        // They are in order of width.
        coming.last().filter(|widest| widest.width >= last.surplus)?;
        let mut going = self.parcels(there, here, [None; 2], tight);
        going.push(Parcel::default());
        let pairs = coming.iter().cartesian_product(&going);
        let enough = pairs.filter(|(comes, goes)| comes.width - goes.width >= last.surplus);
        enough.map(|(comes, goes)| step(comes, goes)).min_by_key(|step| step.key)
    }

    /// For each width, the cheapest cell or `pair` that `from` could send `to` the other bin.
    fn parcels(&self, from: &Bin, to: &Bin, taken: [Option<u32>; 2], pairs: bool) -> Parcels {
        let free = from.cells.iter().filter(|&&mover| !taken.contains(&Some(mover)));
        let single = |&mover: &u32| {
            let cost = self.bins.cost(mover, to)? - self.bins.cost(mover, from).unwrap_or(0);
            Some(Parcel { width: self.bins.width(mover), cost, cells: [Some(mover), None] })
        };
        let mut all: Parcels = free.filter_map(single).collect();
        if pairs {
            let both = |(a, b): (&Parcel, &Parcel)| Parcel {
                width: a.width + b.width,
                cost: a.cost + b.cost,
                cells: [a.cells[0], b.cells[0]],
            };
            let doubles = (0..all.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
            let doubles = doubles.map(|(a, b)| both((&all[a], &all[b]))).collect_vec();
            all.extend(doubles);
        }
        all.sort_unstable_by_key(|parcel| (parcel.width, parcel.cost, parcel.cells));
        all.dedup_by_key(|parcel| parcel.width);
        all
    }

    fn augment(&mut self, source: usize, mut to: usize) {
        while to != source {
            let Step { from, gained, comes, goes, .. } = *self.steps.to(to);
            let all = &mut self.all;
            all[from].bin.load -= gained;
            all[to].bin.load += gained;
            if comes == [None; 2] {
                all[from.min(to)].notes.slid += if to > from { gained } else { -gained };
            }
            for (cells, from, to) in [(comes, from, to), (goes, to, from)] {
                all[from].bin.cells.retain(|mover| !cells.contains(&Some(*mover)));
                all[to].bin.cells.extend(cells.into_iter().flatten());
            }
            to = from;
        }
    }
}
