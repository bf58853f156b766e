//! Stretches of a row that only some cells may enter: straps, regions, and the blockages that
//! are no obstacles, here all called soft.

use std::ops::Range;

use super::{Class, Rule, RuleSetup};
use crate::design::{Blockage, BlockageKind, Latitude, Region, RegionId, RegionKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Cause {
    /// A strap on this routing level.
    Strap(u8),
    Fence(RegionId),
    /// The soft blockage with this index among the design's blockages.
    Soft(u32),
}

#[derive(Clone, Debug)]
struct KeepOut {
    sites: Range<i32>,
    cause: Cause,
    /// The last end among this keep-out and those before it, which makes the list searchable.
    furthest: i32,
}

/// The keep-outs of each row, by their first site.
#[derive(Clone, Debug)]
pub struct KeepOuts(Vec<Vec<KeepOut>>);

impl Rule for KeepOuts {
    fn new(&RuleSetup { design, grid, latitude, .. }: &RuleSetup) -> Option<Self> {
        let straps = design
            .straps
            .iter()
            .chain(&design.stubs)
            .map(|strap| (strap.rect, Cause::Strap(strap.level)));
        let excludes = |region: &Region| match region.kind {
            RegionKind::Fence => true,
            RegionKind::Untyped => latitude < Latitude::LastResort,
            RegionKind::Guide => false,
        };
        let is_closed = |blockage: &Blockage| match blockage.kind {
            BlockageKind::Soft => latitude < Latitude::Legalizer,
            kind => !kind.is_obstacle() && latitude < Latitude::LastResort,
        };
        let fences = (design.regions.entries().filter(|(_, region)| excludes(region)))
            .flat_map(|(id, region)| region.rects.iter().map(move |&r| (r, Cause::Fence(id))));
        let soft = (0..).zip(&design.blockages).filter(|(_, blockage)| is_closed(blockage));
        let mut rows = vec![Vec::new(); grid.rows.len()];
        for (rect, cause) in straps.chain(fences).chain(soft.map(|(i, b)| (b.rect, Cause::Soft(i))))
        {
            for row in &mut rows[grid.rows_under(rect)] {
                row.push(KeepOut { sites: grid.sites_under(rect), cause, furthest: 0 });
            }
        }
        for row in &mut rows {
            row.sort_by_key(|keep_out| keep_out.sites.start);
            let mut furthest = i32::MIN;
            for keep_out in row {
                furthest = furthest.max(keep_out.sites.end);
                keep_out.furthest = furthest;
            }
        }
        rows.iter().any(|row| !row.is_empty()).then_some(Self(rows))
    }

    fn closed(
        &self,
        class: &Class,
        row: usize,
        sites: Range<i32>,
    ) -> impl Iterator<Item = Range<i32>> {
        let concerns = |keep_out: &&KeepOut| match keep_out.cause {
            Cause::Strap(layer) => layer < 8 && class.straps >> layer & 1 == 1,
            Cause::Fence(region) => class.region != Some(region),
            Cause::Soft(blockage) => !class.soft.contains(&blockage),
        };
        self.within(row, sites).filter(concerns).map(|keep_out| keep_out.sites.clone())
    }
}

impl KeepOuts {
    /// The soft blockages over site `x` of `row`, by their index among the design's blockages.
    pub fn soft_at(&self, row: usize, x: i32) -> impl Iterator<Item = u32> {
        self.within(row, x..x + 1).filter_map(|keep_out| match keep_out.cause {
            Cause::Soft(blockage) => Some(blockage),
            _ => None,
        })
    }

    /// The keep-outs of `row` that share a site with `sites`.
    fn within(&self, row: usize, sites: Range<i32>) -> impl Iterator<Item = &KeepOut> {
        let all = &self.0[row];
        all[all.partition_point(|keep_out| keep_out.furthest <= sites.start)..]
            .iter()
            .take_while(move |keep_out| keep_out.sites.start < sites.end)
            .filter(move |keep_out| keep_out.sites.end > sites.start)
    }
}
