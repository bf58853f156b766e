//! The free stretches of the rows cut into bins, and the short cells of one kind that lie in each.
//!
//! Sites and widths here include padding. A stretch holds its cells if none of its bins is overfull.

use std::ops::Range;

use itertools::Itertools;
use rayon::prelude::*;
use smallvec::SmallVec;

use super::homes::Homes;
use crate::design::{Dbu, Padding, RegionId, SiteId};
use crate::place::params;
use crate::place::rules::Object;
use crate::place::space::{GridLayout, Piece, Space};

/// Short cells of one kind may stand on the same rows, straps aside.
pub type Kind = (Option<RegionId>, Option<SiteId>, Dbu, Option<bool>);

pub fn kind(space: &Space, mover: u32) -> Kind {
    let class = space.class(mover);
    (class.region, class.site, class.height, class.only_upside_down)
}

pub struct Bin {
    pub row: usize,
    pub sites: Range<i32>,
    /// The free stretch that it is a part of.
    pub stretch: Range<i32>,
    /// The sites in use. Cells of the next bins may count here in part.
    pub load: i32,
    /// The movers whose centres are here.
    pub cells: SmallVec<[u32; 8]>,
}

impl Bin {
    /// Negative if it is overfull.
    pub fn room(&self) -> i32 {
        self.sites.end - self.sites.start - self.load
    }
}

pub struct Bins<'a> {
    pub space: &'a Space<'a>,
    /// Where the cells want to be. For those that stand, that is where they stand.
    pub homes: Homes<'a>,
    /// Row by row, from left to right.
    pub all: Vec<Bin>,
    /// Where each row's bins start in `all`, and then where the last ends.
    starts: Vec<usize>,
    pub mean_width: i32,
    /// The share of all sites that the cells need.
    pub utilisation: f64,
}

impl<'a> Bins<'a> {
    /// Bins with the cells that stand and are of the kind of `loose`. `None` if there is no room
    /// for `loose` as well.
    pub fn new(
        space: &'a Space<'a>,
        layout: &GridLayout,
        homes: Homes<'a>,
        loose: &[u32],
    ) -> Option<Self> {
        let own = kind(space, *loose.first()?);
        let is_member = |object: u32| space.is_short(object) && kind(space, object) == own;
        let members = (0..space.movers.len() as u32).filter(|&mover| is_member(mover));
        let classes = members.clone().unique_by(|&mover| space.object(mover).class).collect_vec();
        let least = |side: fn(Padding) -> u16| {
            members.clone().map(|mover| side(space.object(mover).padding)).min().unwrap_or(0)
        };
        let padding = Padding { left: least(|p| p.left), right: least(|p| p.right) };
        let probe = Object { padding, ..*space.object(loose[0]) };
        let rows = (0..layout.rows.len()).into_par_iter().with_min_len(16).map(|row| {
            let open = open_sites(space, &classes, row);
            stretches(space, &layout.rows[row], &open, &probe, is_member)
        });
        let rows: Vec<_> = rows.collect();

        let standing = rows.iter().flatten().flat_map(|stretch| &stretch.1);
        let widths = standing.chain(loose).map(|&mover| i64::from(padded_width(space, mover)));
        let (count, needed) = widths.fold((0, 0), |(count, sum), width| (count + 1, sum + width));
        let offered: i64 = rows.iter().flatten().map(|stretch| stretch.0.len() as i64).sum();
        if needed > offered {
            return None;
        }
        let mean_width = ((needed + count / 2) / count) as i32;
        // In a nearly empty core the bins widen, so that their number follows the cells'.
        let most = (16 * count + 4096).min(count + params::SPARE_BINS);
        let width = (params::BIN_CELLS * i64::from(mean_width)).max(offered / most);
        let utilisation = needed as f64 / offered as f64;
        let mut bins = Self { space, homes, all: vec![], starts: vec![0], mean_width, utilisation };
        for (row, stretches) in rows.into_iter().enumerate() {
            for (stretch, standing) in stretches {
                bins.add_stretch(layout, row, stretch, width, &standing);
            }
            bins.starts.push(bins.all.len());
        }
        Some(bins)
    }

    fn add_stretch(
        &mut self,
        layout: &GridLayout,
        row: usize,
        stretch: Range<i32>,
        width: i64,
        standing: &[u32],
    ) {
        let (first, length) = (self.all.len(), stretch.len() as i64);
        let count = ((length + width / 2) / width).max(1);
        let border = |k: i64| stretch.start + (k * length / count) as i32;
        self.all.extend((0..count).map(|k| Bin {
            row,
            sites: border(k)..border(k + 1),
            stretch: stretch.clone(),
            load: 0,
            cells: SmallVec::new(),
        }));
        for &mover in standing {
            let pose = self.space.pose(layout.spots[mover as usize]);
            self.homes.corners[mover as usize] = pose.corner();
            let left = self.homes.site(mover) - self.lead(mover);
            let centre = left + self.width(mover) / 2;
            let at = first + self.all[first..].partition_point(|bin| bin.sites.end <= centre);
            self.enter(mover, at.min(self.all.len() - 1), left);
        }
    }

    pub fn width(&self, mover: u32) -> i32 {
        padded_width(self.space, mover)
    }

    /// The padding on the left of `mover`.
    pub fn lead(&self, mover: u32) -> i32 {
        self.space.object(mover).padding.left.into()
    }

    /// The bins of `row`, as indices.
    pub fn of_row(&self, row: usize) -> Range<usize> {
        self.starts[row]..self.starts[row + 1]
    }

    /// The first bin of `row` that ends after site `x`, or else the end of the row's bins.
    pub fn first_after(&self, row: usize, x: i32) -> usize {
        self.starts[row] + self.all[self.of_row(row)].partition_point(|bin| bin.sites.end <= x)
    }

    /// The first site of `mover` itself, nearest to its home, if it is put into `bin`.
    #[inline]
    pub fn best_site(&self, mover: u32, bin: &Bin) -> Option<i32> {
        let (width, lead) = (self.width(mover), self.lead(mover));
        let (sites, rows) = self.space.limits(mover);
        let first = (bin.sites.start - width / 2).max(bin.stretch.start) + lead;
        let last = (bin.sites.end - 1 - width / 2).min(bin.stretch.end - width) + lead;
        let (first, last) = (first.max(*sites.start()), last.min(*sites.end()));
        (first <= last && rows.contains(&bin.row))
            .then(|| self.homes.site(mover).clamp(first, last))
    }

    /// What it costs to have `mover` in `bin`, if it may be there.
    #[inline]
    pub fn cost(&self, mover: u32, bin: &Bin) -> Option<Dbu> {
        self.best_site(mover, bin).map(|x| self.homes.stray(mover, bin.row, x))
    }

    /// Puts each of `movers` into the bin where it costs least, however full that is.
    pub fn enter_nearest(&mut self, movers: &[u32]) {
        let places = movers.par_iter().with_min_len(1024).map(|&mover| self.nearest(mover));
        for (&mover, place) in movers.iter().zip(places.collect::<Vec<_>>()) {
            if let Some((at, site)) = place {
                self.enter(mover, at, site - self.lead(mover));
            }
        }
    }

    /// That bin, and the first site of `mover` in it.
    fn nearest(&self, mover: u32) -> Option<(usize, i32)> {
        let (home, mut best) = (self.homes.site(mover), (Dbu::MAX, 0));
        for row in self.homes.rows_outward(mover, self.space.limits(mover).1) {
            if self.homes.stray(mover, row, home) >= best.0 {
                break;
            }
            let (all, at) = (self.of_row(row), self.first_after(row, home + self.width(mover) / 2));
            let priced = |at: usize| Some((self.cost(mover, &self.all[at])?, at));
            let sides = [(at..all.end).find_map(priced), (all.start..at).rev().find_map(priced)];
            best = sides.into_iter().flatten().fold(best, Ord::min);
        }
        (best.0 < Dbu::MAX).then_some(())?;
        Some((best.1, self.best_site(mover, &self.all[best.1])?))
    }

    /// Adds `mover` to the bin `at`, and its width to the bins that it covers from site `left` on.
    fn enter(&mut self, mover: u32, at: usize, left: i32) {
        let (row, stretch) = (self.all[at].row, self.all[at].stretch.clone());
        let sites = left.max(stretch.start)..(left + self.width(mover)).min(stretch.end);
        let reached = |bin: &&Bin| bin.row == row && bin.sites.end > sites.start;
        let covered = at - self.all[..at].iter().rev().take_while(reached).count()..;
        self.all[at].cells.push(mover);
        for bin in &mut self.all[covered] {
            if bin.row != row || bin.sites.start >= sites.end {
                break;
            }
            bin.load += (sites.end.min(bin.sites.end) - sites.start.max(bin.sites.start)).max(0);
        }
    }
}

fn padded_width(space: &Space, mover: u32) -> i32 {
    let Object { width, padding, .. } = *space.object(mover);
    width + i32::from(padding.left) + i32::from(padding.right)
}

/// The sites of `row`, in order, that are open to all of `movers`, which are of one kind.
fn open_sites(space: &Space, movers: &[u32], row: usize) -> Vec<Range<i32>> {
    let (grid, base) = (space.grid, &space.grid.rows[row]);
    let areas = match space.class(movers[0]).region {
        None => Vec::from_iter(std::iter::once(0..grid.sites)),
        Some(region) => (space.design.regions[region].rects.iter())
            .filter(|rect| rect.y0 <= base.y && base.y + base.height <= rect.y1)
            .map(|rect| grid.site_after(rect.x0)..grid.site_before(rect.x1))
            .sorted_by_key(|sites| sites.start)
            .collect(),
    };
    let (mut open, mut start) = (Vec::new(), 0);
    for area in areas {
        start = start.max(area.start);
        let closed = movers.iter().flat_map(|&mover| space.closed(mover, row, area.clone()));
        let closed = closed.sorted_by_key(|sites| sites.start);
        for next in closed.chain(std::iter::once(area.end..area.end)) {
            open.push(start..next.start.min(area.end));
            start = start.max(next.end.min(area.end));
        }
    }
    open.retain(|sites| !sites.is_empty());
    open
}

/// The parts of `open` between obstacles, each with the members that stand in it. A member that is
/// not wholly on open sites is an obstacle. `probe` has the least padding of any member.
fn stretches(
    space: &Space,
    pieces: &[Piece],
    open: &[Range<i32>],
    probe: &Object,
    is_member: impl Fn(u32) -> bool,
) -> Vec<(Range<i32>, Vec<u32>)> {
    let end = |piece: &Piece| piece.x + space.object(piece.object).width;
    let (lead, trail) = (i32::from(probe.padding.left), i32::from(probe.padding.right));
    let mut found = Vec::new();
    for sites in open {
        let first = pieces.partition_point(|piece| end(piece) <= sites.start).saturating_sub(1);
        let (mut start, mut standing) = (sites.start, Vec::new());
        for piece in &pieces[first..] {
            if sites.start <= piece.x && end(piece) <= sites.end && is_member(piece.object) {
                standing.push(piece.object);
                continue;
            }
            let obstacle = space.object(piece.object);
            let stop = (piece.x - probe.padding_to(obstacle)).min(sites.end);
            let cells = std::mem::take(&mut standing);
            if start < stop {
                found.push((start - lead..stop + trail, cells));
            }
            start = start.max(end(piece) + obstacle.padding_to(probe));
            if piece.x >= sites.end {
                break;
            }
        }
    }
    // Padding may overhang an obstacle, but two stretches may not share a site.
    for at in 1..found.len() {
        found[at].0.start = found[at].0.start.max(found[at - 1].0.end);
    }
    found.retain(|stretch| !stretch.0.is_empty());
    found
}
