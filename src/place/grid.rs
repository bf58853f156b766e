//! Rows gathered into grids: stacks of rows whose sites line up.
//!
//! Nearly every design is one grid. Rows of another pitch or phase, or rows that would collide
//! with one of a different kind, form further grids, and no cell moves from one to another.
//! Rows that lie over shorter ones are overlays: they only say where cells of their site may stand.

use std::collections::BTreeMap;
use std::ops::Range;

use rstar::RTree;
use rstar::primitives::Rectangle;

use super::params;
use crate::design::{Dbu, Design, Point, Rect, Row, SiteId};

/// Site numbers stay far enough inside 32 bits to be added and scaled.
const MOST_SITES: Dbu = 1 << 28;
/// A window of the search spans at most this many coarse sites, so that its lengths fit 16 bits.
pub const WINDOW_SITES: i32 = 1400;

/// One row of a grid: all `ROW` statements at one height, joined.
#[derive(Clone, Debug)]
pub struct GridRow {
    pub y: Dbu,
    pub height: Dbu,
    pub site: SiteId,
    pub upside_down: bool,
    /// The sites that exist, in order; abutting rows are joined.
    pub runs: Vec<Range<i32>>,
    /// The overlaid rows that start at this height.
    pub overlays: Vec<Row>,
}

#[derive(Clone, Debug)]
pub struct Grid {
    /// The left edge of site 0.
    pub origin: Dbu,
    pub step: Dbu,
    /// One past the last site of any row.
    pub sites: i32,
    /// A coarse site is two to this power of sites: one site, unless they are unusually fine.
    pub coarseness: u32,
    /// From the bottom up; no two overlap.
    pub rows: Vec<GridRow>,
    row_height: Dbu,
}

impl Grid {
    pub fn all(design: &Design) -> Vec<Self> {
        let (mut base, overlays) = split_overlays(design);
        base.sort_by_key(|row| (row.origin.y, row.origin.x));
        let mut families: BTreeMap<(Dbu, Dbu), Vec<Vec<Row>>> = BTreeMap::new();
        for row in base {
            let alike = families.entry((row.step, row.origin.x.rem_euclid(row.step))).or_default();
            let follows = |last: &Row| {
                let kind = |r: &Row| (r.origin.y, r.site, r.orientation.is_upside_down());
                kind(last) == kind(&row) || design.row_rect(last).y1 <= row.origin.y
            };
            match alike.iter_mut().find(|rows| rows.last().is_some_and(follows)) {
                Some(rows) => rows.push(row),
                None => alike.push(vec![row]),
            }
        }
        families.values().flatten().filter_map(|rows| Self::new(design, rows, &overlays)).collect()
    }

    fn new(design: &Design, rows: &[Row], overlays: &[Row]) -> Option<Self> {
        let area = rows.iter().map(|row| design.row_rect(row)).fold(Rect::EMPTY, Rect::union);
        let step = rows[0].step;
        if area.width() / step > MOST_SITES {
            return None;
        }
        let sites = (area.width() / step) as i32;
        let row_height = rows.iter().map(|row| design.library.sites[row.site].height).min()?;
        let mut grid =
            Self { origin: area.x0, step, sites, coarseness: 0, rows: Vec::new(), row_height };
        for rows in rows.chunk_by(|a, b| a.origin.y == b.origin.y) {
            let mut runs: Vec<Range<i32>> = Vec::new();
            for run in rows.iter().map(|row| grid.sites_under(design.row_rect(row))) {
                match runs.last_mut() {
                    Some(last) if last.end >= run.start => last.end = last.end.max(run.end),
                    _ => runs.push(run),
                }
            }
            grid.rows.push(GridRow {
                y: rows[0].origin.y,
                height: design.library.sites[rows[0].site].height,
                site: rows[0].site,
                upside_down: rows[0].orientation.is_upside_down(),
                runs,
                overlays: Vec::new(),
            });
        }
        for overlay in overlays {
            if let Some(row) = grid.row_at(overlay.origin.y) {
                grid.rows[row].overlays.push(*overlay);
            }
        }
        // Cells can cross every border only if a window may be two bins high. Where it could not,
        // sites are taken together until a row is as many of them high as in an ordinary library.
        let pitch = grid.rows.windows(2).map(|two| two[1].y - two[0].y).min();
        let pitch = pitch.unwrap_or(grid.row_height()) / step;
        if 2 * params::BIN_ROWS as Dbu * pitch > WINDOW_SITES.into() {
            grid.coarseness =
                (pitch / params::COARSE_ROW_SITES).ilog2().min(params::MOST_COARSENESS);
        }
        Some(grid)
    }

    /// The left edge of `site`.
    #[inline]
    pub fn x(&self, site: i32) -> Dbu {
        self.origin + Dbu::from(site) * self.step
    }

    /// The last site whose left edge is at or before `x`. It need not exist.
    pub fn site_before(&self, x: Dbu) -> i32 {
        (x - self.origin).div_euclid(self.step).clamp(-MOST_SITES, 2 * MOST_SITES) as i32
    }

    /// The first site whose left edge is at or after `x`. It need not exist.
    pub fn site_after(&self, x: Dbu) -> i32 {
        self.site_before(x + self.step - 1)
    }

    /// The sites that `rect` covers wholly or in part.
    pub fn sites_under(&self, rect: Rect) -> Range<i32> {
        self.site_before(rect.x0)..self.site_after(rect.x1)
    }

    /// The row whose bottom is `y`.
    pub fn row_at(&self, y: Dbu) -> Option<usize> {
        self.rows.binary_search_by_key(&y, |row| row.y).ok()
    }

    /// The rows that `rect` covers wholly or in part.
    pub fn rows_under(&self, rect: Rect) -> Range<usize> {
        let first = self.rows.partition_point(|row| row.y + row.height <= rect.y0);
        first..first + self.rows[first..].iter().take_while(|row| row.y < rect.y1).count()
    }

    /// Whether a site lies under `point`.
    pub fn is_under(&self, Point { x, y }: Point) -> bool {
        let rows = &self.rows[self.rows_under(Rect::new(x, y, x + 1, y + 1))];
        rows.iter().flat_map(|row| &row.runs).any(|run| run.contains(&self.site_before(x)))
    }

    /// The height of the shortest row.
    pub fn row_height(&self) -> Dbu {
        self.row_height
    }
}

/// Parts the rows into those that tile the core and those that lie over them.
fn split_overlays(design: &Design) -> (Vec<Row>, Vec<Row>) {
    let height = |row: &Row| design.library.sites[row.site].height;
    let usable = |row: &&Row| row.count > 0 && height(row) > 0 && !row.orientation.is_turned();
    let mut rows: Vec<Row> = design.rows.iter().filter(usable).copied().collect();
    rows.sort_by_key(|row| (height(row), row.origin.x));
    // Closed rectangles, drawn in so that abutting rows do not meet.
    let outline = |row: &Row| {
        let r = design.row_rect(row);
        Rectangle::from_corners([r.x0 as f64, r.y0 as f64], [r.x1 as f64 - 0.5, r.y1 as f64 - 0.5])
    };
    let outlines = rows.iter().enumerate();
    let tree = RTree::bulk_load(
        outlines.map(|(at, row)| rstar::primitives::GeomWithData::new(outline(row), at)).collect(),
    );
    let mut is_base = vec![false; rows.len()];
    for (at, row) in rows.iter().enumerate() {
        let envelope = rstar::RTreeObject::envelope(&outline(row));
        is_base[at] =
            !tree.locate_in_envelope_intersecting(envelope).any(|other| is_base[other.data]);
    }
    let part =
        |base| rows.iter().zip(&is_base).filter(move |r| *r.1 == base).map(|r| *r.0).collect();
    (part(true), part(false))
}
