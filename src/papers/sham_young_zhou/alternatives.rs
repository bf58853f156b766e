//! Alternative packings: flips of the rearrangeable module sets.
//!
//! No other block reaches into a set's bounding box, so mirroring the members' places in that box
//! keeps the packing legal and its outline the same, and changes only wirelength. Packings have
//! few such sets, so all their combinations can usually be tried; otherwise each set in turn takes
//! its best flip. A flip may bring new sets about, so the search repeats until it gains nothing.

use super::sequence_pair::{Mirror, SequencePair};
use super::{blocks, is_free};
use crate::check::measure;
use crate::design::{CellId, Design, NetId, Placement, Rect};

/// Up to this many combinations, all are tried.
const FEW: u64 = 4096;

pub struct Search<'a> {
    design: &'a Design,
    blocks: Vec<CellId>,
    /// The nets of each block.
    nets: Vec<Vec<NetId>>,
    pub tried: u64,
}

#[derive(Clone)]
struct Packing {
    pair: SequencePair,
    placement: Placement,
    /// The change in weighted wirelength so far.
    change: i128,
}

/// One of the ways to rearrange a set.
#[derive(Clone, Copy)]
struct Flip {
    mirror: Mirror,
    /// Whether the members are mirrored with their places, which keeps the wires between them.
    with_blocks: bool,
}

impl<'a> Search<'a> {
    pub fn new(design: &'a Design) -> Self {
        let mut nets = vec![Vec::new(); design.cells.len()];
        for net in design.netlist.nets.ids() {
            design.netlist.pins(net).iter().for_each(|pin| nets[pin.cell.index()].push(net));
        }
        let blocks = blocks(design);
        let nets = blocks.iter().map(|block| std::mem::take(&mut nets[block.index()])).collect();
        Self { design, blocks, nets, tried: 0 }
    }

    pub fn count_sets(&self, placement: &Placement) -> usize {
        let sets = self.sets(&self.pair(placement, false));
        sets.iter().filter(|set| set.len() < self.blocks.len()).count()
    }

    /// Changes `placement` only for a shorter one. No block is flipped unless `flip_blocks`.
    pub fn run(&mut self, placement: &mut Placement, flip_blocks: bool) {
        let flips: Vec<Flip> = [false, true]
            .into_iter()
            .filter(|&with_blocks| flip_blocks || !with_blocks)
            .flat_map(|with_blocks| Mirror::ALL.map(|mirror| Flip { mirror, with_blocks }))
            .collect();
        // A packing obeys several pairs, whose sets differ: stop when two in a row give nothing.
        let (mut idle, mut stacked) = (0, false);
        while idle < 2 {
            let pair = self.pair(placement, stacked);
            let sets = self.sets(&pair);
            let mut best = Packing { pair, placement: placement.clone(), change: 0 };
            let combinations = (flips.len() as u64 + 1).saturating_pow(sets.len() as u32);
            for group in sets.chunks(if combinations <= FEW { sets.len().max(1) } else { 1 }) {
                self.combine(&best.clone(), group, &flips, &mut best);
            }
            idle = if best.change < 0 { 0 } else { idle + 1 };
            (*placement, stacked) = (best.placement, !stacked);
        }
    }

    fn pair(&self, placement: &Placement, stacked: bool) -> SequencePair {
        let rects = self.blocks.iter().map(|&block| self.design.cell_rect(block, placement[block]));
        SequencePair::of_packing(&rects.collect::<Vec<_>>(), stacked)
    }

    /// The members of each set that holds no fixed block, smaller sets first.
    fn sets(&self, pair: &SequencePair) -> Vec<Vec<usize>> {
        let mut sets: Vec<_> =
            pair.module_sets().into_iter().map(|set| pair.members(set).to_vec()).collect();
        sets.retain(|set| set.iter().all(|&block| is_free(self.design, self.blocks[block])));
        sets.sort_by_key(Vec::len);
        sets
    }

    /// Tries every combination of `flips` on `sets`, each on top of `from`.
    fn combine(&mut self, from: &Packing, sets: &[Vec<usize>], flips: &[Flip], best: &mut Packing) {
        let Some((members, rest)) = sets.split_first() else {
            if from.change < best.change {
                best.clone_from(from);
            }
            return;
        };
        self.combine(from, rest, flips, best);
        // Sets may overlap, and then the flip of one can break the other up.
        let Some(set) = from.pair.set_of(members) else { return };
        let mut nets: Vec<NetId> = members.iter().flat_map(|&m| &self.nets[m]).copied().collect();
        nets.sort_unstable();
        nets.dedup();
        let before = self.length(&from.placement, &nets);
        for &flip in flips {
            let mut next = from.clone();
            next.pair.mirror(set, flip.mirror);
            self.mirror_places(&mut next.placement, members, flip);
            next.change += self.length(&next.placement, &nets) - before;
            self.tried += 1;
            self.combine(&next, rest, flips, best);
        }
    }

    fn mirror_places(&self, placement: &mut Placement, members: &[usize], flip: Flip) {
        let cells = || members.iter().map(|&member| self.blocks[member]);
        let rects = cells().map(|cell| self.design.cell_rect(cell, placement[cell]));
        let frame = rects.fold(Rect::EMPTY, Rect::union);
        for cell in cells() {
            let rect = self.design.cell_rect(cell, placement[cell]);
            let with_block = flip.with_blocks && self.design.master(cell).symmetry.y;
            let pose = &mut placement[cell];
            if flip.mirror.x {
                pose.x = frame.x0 + frame.x1 - rect.x1;
            }
            if flip.mirror.y {
                pose.y = frame.y0 + frame.y1 - rect.y1;
            }
            if with_block && flip.mirror.x {
                pose.orientation = pose.orientation.flipped_left_right();
            }
            if with_block && flip.mirror.y {
                pose.orientation = pose.orientation.flipped_top_bottom();
            }
        }
    }

    fn length(&self, placement: &Placement, nets: &[NetId]) -> i128 {
        let length =
            |net| i128::from(measure::net_box(self.design, placement, net).half_perimeter());
        nets.iter().map(|&net| i128::from(self.design.netlist.nets[net].weight) * length(net)).sum()
    }
}
