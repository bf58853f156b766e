//! Which rows a cell may stand on, and which way up: the row, symmetry and rail rules.

use super::Class;
use crate::design::{Dbu, Design, Rail, SiteId};
use crate::place::grid::Grid;

/// What the library and the rows say about each site.
#[derive(Clone, Debug)]
pub struct RowFit {
    /// Whether any row has the site.
    in_rows: Vec<bool>,
    widths: Vec<Dbu>,
    heights: Vec<Dbu>,
    /// The supplies at the bottom and top of an upright row of the site.
    rails: Vec<[Option<Rail>; 2]>,
    row_height: Dbu,
}

impl RowFit {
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

    /// The supplies at the bottom and top of an upright row of `site`.
    pub fn rails_of(&self, site: SiteId) -> [Option<Rail>; 2] {
        self.rails[site.index()]
    }

    /// Whether a master of `site` may stand on a row of `row_site`.
    pub fn suits(&self, site: Option<SiteId>, row_site: SiteId) -> bool {
        site.is_none_or(|site| {
            let same_width = self.widths[site.index()] == self.widths[row_site.index()];
            site == row_site || !self.in_rows[site.index()] && same_width
        })
    }

    /// Whether a short cell of `class` may stand on `row`; it is then as upright as the row.
    pub fn takes_short(&self, class: &Class, grid: &Grid, row: usize) -> bool {
        let row = &grid.rows[row];
        class.height == row.height
            && self.suits(class.site, row.site)
            && class.only_upside_down.is_none_or(|only| only == row.upside_down)
    }

    /// How many rows a cell of `class` covers from `row` up, and whether it is upside down
    /// there, if it may stand on that row from `x0` to `x1`.
    pub fn stand(
        &self,
        class: &Class,
        grid: &Grid,
        row: usize,
        [x0, x1]: [Dbu; 2],
    ) -> Option<(usize, bool)> {
        let base = &grid.rows[row];
        if class.short {
            return self.takes_short(class, grid, row).then_some((1, base.upside_down));
        }
        let span = span(grid, row, class.height)?;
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
                && (span == 1 || self.meets_rails(class, grid, [row, row + span - 1], upside_down))
        };
        [first, !first].into_iter().find(allowed).map(|upside_down| (span, upside_down))
    }

    /// Whether `height` is an even number of the design's shortest rows.
    pub fn is_even(&self, height: Dbu) -> bool {
        height % (2 * self.row_height) == 0
    }

    /// Supply pins may be missing from a library, so a tall cell also keeps the relation to the
    /// rows that it came with.
    fn keeps_parity(&self, class: &Class, row_upside_down: bool, upside_down: bool) -> bool {
        class.home.is_none_or(|[home_row, home_cell]| {
            let same_row = home_row == row_upside_down;
            if self.is_even(class.height) {
                same_row
            } else {
                same_row == (home_cell == upside_down)
            }
        })
    }

    fn meets_rails(&self, class: &Class, grid: &Grid, ends: [usize; 2], upside_down: bool) -> bool {
        (0..2).all(|end| {
            let row = &grid.rows[ends[end]];
            let rail = self.rails[row.site.index()][end ^ usize::from(row.upside_down)];
            class.rails[end ^ usize::from(upside_down)].zip(rail).is_none_or(|(a, b)| a == b)
        })
    }
}

/// How many abutting rows from `row` up it takes to cover `height`.
pub fn span(grid: &Grid, row: usize, height: Dbu) -> Option<usize> {
    let (bottom, mut top) = (grid.rows[row].y, grid.rows[row].y);
    for (count, row) in (1..=usize::from(u8::MAX)).zip(&grid.rows[row..]) {
        if row.y != top {
            break;
        }
        top += row.height;
        if top >= bottom + height {
            return Some(count);
        }
    }
    None
}
