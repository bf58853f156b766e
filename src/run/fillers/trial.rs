//! Putting fillers into the gaps, and taking back those that break a rule.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Refilled;
use super::gaps::{self, Gap};
use super::palette::Palette;
use crate::check::{Rule, check};
use crate::design::{CellId, Constraints, Dbu, Design, Orientation, Placement, Pose, Row, Status};

/// A copy of the design, without nets and names, in which fillers can be tried and dropped.
pub(super) struct Trial<'a> {
    design: Design,
    before: &'a Placement,
    placement: Placement,
    constraints: Constraints,
    old: &'a [CellId],
}

impl<'a> Trial<'a> {
    pub fn new(
        design: &Design,
        before: &'a Placement,
        after: &Placement,
        constraints: &Constraints,
        old: &'a [CellId],
    ) -> Self {
        let design = Design {
            library: design.library.clone(),
            rows: design.rows.clone(),
            cells: design.cells.clone(),
            blockages: design.blockages.clone(),
            regions: design.regions.clone(),
            metal: design.metal.clone(),
            special_nets: design.special_nets.clone(),
            ..Design::default()
        };
        Self { design, before, placement: after.clone(), constraints: constraints.clone(), old }
    }

    fn gaps(&self) -> Vec<Gap> {
        gaps::find(&self.design, self.before, &self.placement, self.old)
    }

    /// Fills the gaps in rows of one height. Returns whether any filler had to be dropped.
    pub fn fill(&mut self, height: Dbu, spacers_only: bool) -> bool {
        let mut palettes = FxHashMap::default();
        let mut gaps = self.gaps();
        gaps.retain(|gap| self.design.library.sites[gap.row.site].height == height);
        for gap in gaps {
            let palette = palettes
                .entry((gap.row.site, gap.row.step, gap.fence, gap.implants))
                .or_insert_with(|| Palette::new(&self.design, self.old, &gap, spacers_only));
            self.fill_gap(&gap, palette);
        }
        let mut dropped = self.drop_nameless();
        while self.drop_offenders() {
            dropped = true;
        }
        dropped
    }

    fn fill_gap(&mut self, gap: &Gap, palette: &mut Palette) {
        let (mut from, end) = (gap.sites.start, gap.sites.end);
        for (cell, sites) in &gap.old {
            // An old filler is kept unless it would leave slivers in a gap that could be full.
            let harmless = !palette.fills(end - from)
                || (sites.start >= from
                    && palette.fills(sites.start - from)
                    && palette.fills(end - sites.end));
            if harmless && sites.start >= from && palette.admits(self.design.master(*cell)) {
                self.add(gap.row, from, palette.tile(sites.start - from));
                self.design.cells[*cell].status = Status::Placed;
                from = sites.end;
            }
        }
        self.add(gap.row, from, palette.tile(end - from));
    }

    /// Adds copies of `models` side by side from the site `first` of `row`.
    fn add(&mut self, row: Row, first: usize, models: Vec<CellId>) {
        let orientation = Orientation::in_row(false, row.orientation.is_upside_down());
        let mut x = row.origin.x + first as Dbu * row.step;
        for model in models {
            let copy = self.design.cells.push(self.design.cells[model]);
            self.design.cells[copy].status = Status::Placed;
            self.placement.push(Pose::new(x, row.origin.y, orientation));
            self.constraints.padding.push(self.constraints.padding[model]);
            x += self.design.master(model).width;
        }
    }

    fn added(&self) -> impl Iterator<Item = CellId> {
        let appended = self.design.cells.ids().skip(self.before.len());
        appended.filter(|&cell| self.design.takes_room(cell))
    }

    fn gone(&self) -> impl Iterator<Item = CellId> {
        self.old.iter().copied().filter(|&cell| !self.design.takes_room(cell))
    }

    /// DEF makes a cell a member of a region by its name, so a new filler in a fence needs the
    /// name of a member that is gone. Drops those for which none is left.
    fn drop_nameless(&mut self) -> bool {
        let mut names = self.gone().filter_map(|cell| self.design.cells[cell].region).counts();
        let nameless = self.added().filter(|&cell| {
            self.design.cells[cell].region.is_some_and(|region| {
                let left = names.entry(region).or_default();
                std::mem::replace(left, left.saturating_sub(1)) == 0
            })
        });
        let nameless = nameless.collect();
        self.drop_all(nameless)
    }

    fn drop_offenders(&mut self) -> bool {
        let is_new = |cell: CellId| cell.index() >= self.before.len();
        let is_filler = |cell: &CellId| is_new(*cell) || self.old.binary_search(cell).is_ok();
        // A rule that a kept filler breaks by itself, it broke before.
        let violations = check(&self.design, &self.placement, &self.constraints).into_iter();
        let new =
            violations.filter(|v| is_new(v.cell) || v.other.is_some() || v.rule == Rule::RowEndGap);
        let offenders =
            new.filter_map(|v| v.other.into_iter().chain([v.cell]).filter(is_filler).max());
        let offenders = offenders.collect();
        self.drop_all(offenders)
    }

    fn drop_all(&mut self, cells: Vec<CellId>) -> bool {
        cells.iter().for_each(|&cell| self.design.cells[cell].status = Status::Removed);
        !cells.is_empty()
    }

    pub fn commit(
        self,
        design: &mut Design,
        after: &mut Placement,
        constraints: &mut Constraints,
    ) -> Refilled {
        let name = |cell| design.cell_names[cell].to_owned();
        let mut freed = self.gone().map(|c| (design.cells[c].region, name(c))).into_group_map();
        let names =
            design.cells.ids().filter(|&cell| design.cell_names[cell].starts_with("FILLER_"));
        let taken: FxHashSet<_> = names.map(name).collect();
        let mut fresh = (0..).map(|n| format!("FILLER_{n}")).filter(|name| !taken.contains(name));
        for &cell in self.old {
            design.cells[cell].status = self.design.cells[cell].status;
        }
        for cell in self.added() {
            let region = self.design.cells[cell].region;
            let inherited = region.and_then(|_| freed.get_mut(&region)?.pop());
            design.cell_names.push(&inherited.or_else(|| fresh.next()).unwrap_or_default());
            design.cells.push(self.design.cells[cell]);
            after.push(self.placement[cell]);
            constraints.held.push(true);
            constraints.padding.push(self.constraints.padding[cell]);
        }
        let removed = self.gone().count();
        Refilled {
            removed,
            kept: self.old.len() - removed,
            added: self.added().count(),
            unfilled_sites: self.gaps().iter().map(|gap| gap.sites.len() as Dbu).sum(),
        }
    }
}
