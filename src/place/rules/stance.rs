//! Which levels a cell may stand on, and which way up: the row, symmetry and rail rules.

use smallvec::SmallVec;

use super::Grid;
use super::barrier::Hazard;
use crate::design::{Dbu, Design, Rail, RegionId, SiteId};

/// What decides where a cell may stand, its width aside. Most designs have only a few classes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Class {
    pub site: Option<SiteId>,
    pub height: Dbu,
    /// Whether it is one level high and stands on the level's own row. Other cells are "tall".
    pub short: bool,
    /// The one way up that it may have, if it lacks X symmetry or must keep its parity.
    pub only_upside_down: Option<bool>,
    /// The supplies at the bottom and top of a tall cell when upright.
    pub rails: [Option<Rail>; 2],
    /// For a tall cell that stood on a level: whether that level and the cell were upside down.
    pub home: Option<[bool; 2]>,
    /// Bit `n` is set if straps on routing level `n` concern it.
    pub straps: u8,
    pub region: Option<RegionId>,
    /// The soft blockages that held it wholly. It may move in those and enter no other, so
    /// none gets fuller.
    pub soft: SmallVec<[u32; 2]>,
}

impl Class {
    pub fn avoids(&self, hazard: Hazard) -> bool {
        match hazard {
            Hazard::Strap(level) => level < 8 && self.straps >> level & 1 == 1,
            Hazard::Fence(region) => self.region != Some(region),
            Hazard::Soft(blockage) => !self.soft.contains(&blockage),
        }
    }
}

/// What the library and the rows say about each site.
#[derive(Clone, Debug)]
pub struct Stances {
    /// Whether any row has the site.
    in_rows: Vec<bool>,
    widths: Vec<Dbu>,
    heights: Vec<Dbu>,
    /// The supplies at the bottom and top of an upright row of the site.
    rails: Vec<[Option<Rail>; 2]>,
    row_height: Dbu,
}

impl Stances {
    pub fn new(design: &Design) -> Self {
        let sites = &design.library.sites;
        let mut in_rows = vec![false; sites.len()];
        for row in &design.rows {
            in_rows[row.site.index()] = true;
        }
        let mut votes = vec![0_i64; sites.len()];
        for master in design.library.masters.iter().filter(|master| master.class.is_core()) {
            if let Some(site) = master.site.filter(|&site| sites[site].height == master.height) {
                votes[site.index()] += match (master.bottom_rail, master.top_rail) {
                    (Some(Rail::Ground), Some(Rail::Power)) => 1,
                    (Some(Rail::Power), Some(Rail::Ground)) => -1,
                    _ => 0,
                };
            }
        }
        let rails = votes.iter().map(|vote| match vote.signum() {
            1 => [Some(Rail::Ground), Some(Rail::Power)],
            -1 => [Some(Rail::Power), Some(Rail::Ground)],
            _ => [None; 2],
        });
        Self {
            in_rows,
            widths: sites.iter().map(|site| site.width).collect(),
            heights: sites.iter().map(|site| site.height).collect(),
            rails: rails.collect(),
            row_height: design.row_height(),
        }
    }

    /// Whether a master of `site` may stand on a row of `row_site`.
    pub fn suits(&self, site: Option<SiteId>, row_site: SiteId) -> bool {
        site.is_none_or(|site| {
            let same_width = self.widths[site.index()] == self.widths[row_site.index()];
            site == row_site || !self.in_rows[site.index()] && same_width
        })
    }

    /// Whether a short cell of `class` may stand on `level`; it is then as upright as the level.
    pub fn takes_short(&self, class: &Class, grid: &Grid, level: usize) -> bool {
        let level = &grid.levels[level];
        class.height == level.height
            && self.suits(class.site, level.site)
            && class.only_upside_down.is_none_or(|only| only == level.upside_down)
    }

    /// How many levels a cell of `class` covers from `level` up, and whether it is upside down
    /// there, if it may stand on that level from `x0` to `x1`.
    pub fn stand(
        &self,
        class: &Class,
        grid: &Grid,
        level: usize,
        [x0, x1]: [Dbu; 2],
    ) -> Option<(usize, bool)> {
        let base = &grid.levels[level];
        if class.short {
            return self.takes_short(class, grid, level).then_some((1, base.upside_down));
        }
        let span = span(grid, level, class.height)?;
        let (row_height, row_upside_down) = if self.suits(class.site, base.site) {
            (base.height, base.upside_down)
        } else {
            let row = base.overlays.iter().find(|row| {
                let covers = row.origin.x <= x0 && x1 <= row.origin.x + row.count * row.step;
                Some(row.site) == class.site && covers && (x0 - row.origin.x) % row.step == 0
            })?;
            (self.heights[row.site.index()], row.orientation.is_upside_down())
        };
        let either_way = class.height > row_height && span % 2 == 0;
        let first = class.home.filter(|_| either_way).map_or(row_upside_down, |home| home[1]);
        let allowed = |&upside_down: &bool| {
            class.height >= row_height
                && (either_way || upside_down == row_upside_down)
                && class.only_upside_down.is_none_or(|only| only == upside_down)
                && self.keeps_parity(class, base.upside_down, upside_down)
                && (span == 1
                    || self.meets_rails(class, grid, [level, level + span - 1], upside_down))
        };
        [first, !first].into_iter().find(allowed).map(|upside_down| (span, upside_down))
    }

    /// Whether `height` is an even number of the design's shortest rows.
    pub fn is_even(&self, height: Dbu) -> bool {
        height % (2 * self.row_height) == 0
    }

    /// Supply pins may be missing from a library, so a tall cell also keeps the relation to the
    /// rows that it came with.
    fn keeps_parity(&self, class: &Class, level_upside_down: bool, upside_down: bool) -> bool {
        class.home.is_none_or(|[home_level, home_cell]| {
            let same_level = home_level == level_upside_down;
            if self.is_even(class.height) {
                same_level
            } else {
                same_level == (home_cell == upside_down)
            }
        })
    }

    fn meets_rails(&self, class: &Class, grid: &Grid, ends: [usize; 2], upside_down: bool) -> bool {
        (0..2).all(|end| {
            let level = &grid.levels[ends[end]];
            let rail = self.rails[level.site.index()][end ^ usize::from(level.upside_down)];
            class.rails[end ^ usize::from(upside_down)].zip(rail).is_none_or(|(a, b)| a == b)
        })
    }
}

/// How many abutting levels from `level` up it takes to cover `height`.
pub fn span(grid: &Grid, level: usize, height: Dbu) -> Option<usize> {
    let (bottom, mut top) = (grid.levels[level].y, grid.levels[level].y);
    for (count, level) in (1..=usize::from(u8::MAX)).zip(&grid.levels[level..]) {
        if level.y != top {
            break;
        }
        top += level.height;
        if top >= bottom + height {
            return Some(count);
        }
    }
    None
}
