//! The rules between a cell and the rows under it: grid, site, orientation and rails.
//!
//! Rows may be split, of mixed height or overlaid, so they are grouped by their bottom edge into
//! bands. A cell must start on a band and find rows under its whole width at each band it climbs.

use itertools::Itertools;

use super::Rule;
use crate::design::{CellId, Dbu, Design, Master, MasterClass, Pose, Rail, Rect, Row, SiteId};

/// Something that takes room in a band.
#[derive(Clone, Copy)]
pub(super) struct Occupant {
    pub cell: CellId,
    pub rect: Rect,
    pub class: MasterClass,
    /// The width of a site under it; zero off the rows.
    pub site: Dbu,
}

/// The rows that share a bottom edge.
pub(super) struct Band {
    pub y0: Dbu,
    /// Where the next band starts, or the tallest row here ends if that is lower.
    pub y1: Dbu,
    /// The height of the shortest row.
    pitch: Dbu,
    /// The rows of each site from left to right, the shortest site first.
    rows: Vec<Vec<Row>>,
    /// The stretches that rows cover without a break, from left to right.
    runs: Vec<(Dbu, Dbu)>,
}

fn end(row: &Row) -> Dbu {
    row.origin.x + row.count * row.step
}

/// The rows of a sorted list from the one that holds `x` on; none if no row holds it.
fn rows_from(rows: &[Row], x: Dbu) -> &[Row] {
    let begun = rows.partition_point(|row| row.origin.x <= x);
    begun.checked_sub(1).filter(|&at| x < end(&rows[at])).map_or(&[], |at| &rows[at..])
}

impl Band {
    fn new(design: &Design, mut all: Vec<Row>) -> Self {
        let height = |row: &Row| design.library.sites[row.site].height.max(1);
        all.sort_by_key(|row| (row.origin.x, -end(row)));
        let spans = all.iter().map(|row| (row.origin.x, end(row)));
        let join = |a: (Dbu, Dbu), b: (Dbu, Dbu)| {
            if b.0 <= a.1 { Ok((a.0, a.1.max(b.1))) } else { Err((a, b)) }
        };
        let runs = spans.coalesce(join).collect();
        all.sort_by_key(|row| (height(row), row.site));
        // A row within another of its site adds nothing, and would hide that one from a search.
        all.dedup_by(|next, kept| next.site == kept.site && end(next) <= end(kept));
        let rows = all.chunk_by(|a, b| a.site == b.site).map(<[Row]>::to_vec).collect();
        let y0 = all[0].origin.y;
        Self { y0, y1: y0 + height(&all[all.len() - 1]), pitch: height(&all[0]), rows, runs }
    }

    /// The shortest row at `x`.
    pub fn row_at(&self, x: Dbu) -> Option<&Row> {
        self.rows.iter().find_map(|rows| rows_from(rows, x).first())
    }

    /// The unbroken stretch of rows that holds all of `x0..x1`.
    pub fn run_around(&self, x0: Dbu, x1: Dbu) -> Option<(Dbu, Dbu)> {
        let begun = self.runs.partition_point(|run| run.0 <= x0);
        self.runs[..begun].last().copied().filter(|run| x1 <= run.1)
    }

    /// The row at `x` that a cell of `site` stands on, and the later rows of that row's site.
    fn footing(&self, site: Option<SiteId>, x: Dbu) -> Option<&[Row]> {
        let mut here = self.rows.iter().map(|rows| rows_from(rows, x)).filter(|r| !r.is_empty());
        here.clone().find(|rows| Some(rows[0].site) == site).or_else(|| here.next())
    }

    /// Whether the shortest row is upside down.
    pub fn is_upside_down(&self) -> bool {
        self.rows[0].last().is_some_and(|row| row.orientation.is_upside_down())
    }
}

/// All rows of a design.
pub(super) struct Floor<'a> {
    design: &'a Design,
    /// From the bottom up.
    pub bands: Vec<Band>,
    /// By site: whether any row has it.
    has_rows: Vec<bool>,
    /// By site: the bottom and top rails of an upright row.
    rails: Vec<Option<[Rail; 2]>>,
}

impl<'a> Floor<'a> {
    pub fn new(design: &'a Design) -> Self {
        let rows = design.rows.iter().copied().sorted_by_key(|row| row.origin.y).collect_vec();
        let same_y = rows.chunk_by(|a, b| a.origin.y == b.origin.y);
        let mut bands = same_y.map(|rows| Band::new(design, rows.to_vec())).collect_vec();
        for above in 1..bands.len() {
            bands[above - 1].y1 = bands[above - 1].y1.min(bands[above].y0);
        }
        let mut has_rows = vec![false; design.library.sites.len()];
        rows.iter().for_each(|row| has_rows[row.site.index()] = true);
        let rails = design.library.sites.ids().map(|site| upright_rails(design, site)).collect();
        Self { design, bands, has_rows, rails }
    }

    pub fn band_at(&self, y: Dbu) -> Option<&Band> {
        self.bands.binary_search_by_key(&y, |band| band.y0).ok().map(|at| &self.bands[at])
    }

    /// The indices of the bands that `rect` reaches into.
    pub fn bands_under(&self, rect: Rect) -> std::ops::Range<usize> {
        let first = self.bands.partition_point(|band| band.y1 <= rect.y0);
        first..first + self.bands[first..].iter().take_while(|band| band.y0 < rect.y1).count()
    }

    /// Adds the row rules that an instance of `master` breaks at `pose`.
    pub fn judge(&self, master: &Master, pose: Pose, broken: &mut Vec<Rule>) {
        let rect = master.rect(pose);
        let start = self.band_at(rect.y0);
        let Some((bottom, rows)) = start.and_then(|b| Some((b, b.footing(master.site, rect.x0)?)))
        else {
            return broken.push(Rule::OffRow);
        };
        let under = &rows[..1 + rows[1..].iter().take_while(|r| r.origin.x < rect.x1).count()];
        if under.iter().any(|row| (rect.x0 - row.origin.x) % row.step != 0) {
            broken.push(Rule::OffSite);
        }
        let Some((top, climbed)) = self.climb(bottom, rect) else {
            return broken.push(Rule::OffRow);
        };
        if !self.site_fits(master, rect, under) {
            broken.push(Rule::WrongSite);
        }
        let height = self.design.library.sites[under[0].site].height.max(1);
        let spanned = if rect.height() % height == 0 { rect.height() / height } else { climbed };
        let fits = |row: &Row| {
            let (cell, row) = (pose.orientation, row.orientation);
            cell.is_turned() == row.is_turned()
                && (spanned % 2 == 0 || cell.is_upside_down() == row.is_upside_down())
        };
        if !under.iter().all(fits) {
            broken.push(Rule::RowOrientation);
        }
        if climbed > 1 && !self.rails_match(master, pose, [bottom, top]) {
            broken.push(Rule::Rails);
        }
    }

    /// The highest band under `rect` and the number of rows up to it, if rows cover all of `rect`.
    fn climb<'b>(&'b self, mut band: &'b Band, rect: Rect) -> Option<(&'b Band, Dbu)> {
        let mut climbed = 1;
        loop {
            band.run_around(rect.x0, rect.x1)?;
            if band.y0 + band.pitch >= rect.y1 {
                return Some((band, climbed));
            }
            band = self.band_at(band.y0 + band.pitch)?;
            climbed += 1;
        }
    }

    fn site_fits(&self, master: &Master, rect: Rect, under: &[Row]) -> bool {
        let sites = &self.design.library.sites;
        let site = under[0].site;
        let right_kind = match master.site {
            Some(own) if self.has_rows[own.index()] => {
                let unbroken = under.windows(2).all(|pair| pair[1].origin.x <= end(&pair[0]));
                own == site && unbroken && rect.x1 <= end(&under[under.len() - 1])
            }
            Some(own) => sites[own].width == sites[site].width,
            None => true,
        };
        right_kind && rect.height() >= sites[site].height
    }

    fn rails_match(&self, master: &Master, pose: Pose, bands: [&Band; 2]) -> bool {
        let own = [master.bottom_rail, master.top_rail];
        (0..2).all(|edge| {
            let cell = own[edge ^ usize::from(pose.orientation.is_upside_down())];
            let row = bands[edge].row_at(pose.x).and_then(|row| {
                let upright = self.rails[row.site.index()]?;
                Some(upright[edge ^ usize::from(row.orientation.is_upside_down())])
            });
            cell.zip(row).is_none_or(|(cell, row)| cell == row)
        })
    }
}

/// The rails that most single-height masters of `site` have. DEF does not state a row's rails.
fn upright_rails(design: &Design, site: SiteId) -> Option<[Rail; 2]> {
    let height = design.library.sites[site].height;
    let single = |m: &&Master| m.class.is_core() && m.site == Some(site) && m.height == height;
    let votes = |bottom, top| {
        let masters = design.library.masters.iter().filter(single);
        masters.filter(|m| (m.bottom_rail, m.top_rail) == (Some(bottom), Some(top))).count()
    };
    match (votes(Rail::Ground, Rail::Power), votes(Rail::Power, Rail::Ground)) {
        (0, 0) => None,
        (usual, inverse) if usual >= inverse => Some([Rail::Ground, Rail::Power]),
        _ => Some([Rail::Power, Rail::Ground]),
    }
}
