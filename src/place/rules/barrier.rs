//! Stretches of a level that only some cells may enter: straps, fences and soft blockages.

use std::ops::Range;

use super::Grid;
use crate::design::{Design, RegionId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hazard {
    /// A strap on this routing level.
    Strap(u8),
    Fence(RegionId),
    /// The soft blockage with this index among the design's blockages.
    Soft(u32),
}

#[derive(Clone, Debug)]
struct Barrier {
    sites: Range<i32>,
    hazard: Hazard,
    /// The last end among this barrier and those before it, which makes the list searchable.
    furthest: i32,
}

/// The barriers of each level, by their first site.
#[derive(Clone, Debug)]
pub struct Barriers(Vec<Vec<Barrier>>);

impl Barriers {
    pub fn new(design: &Design, grid: &Grid) -> Self {
        let straps = design
            .straps
            .iter()
            .chain(&design.stubs)
            .map(|strap| (strap.rect, Hazard::Strap(strap.level)));
        let fences = (design.regions.entries().filter(|(_, region)| region.fence))
            .flat_map(|(id, region)| region.rects.iter().map(move |&r| (r, Hazard::Fence(id))));
        let soft = (0..).zip(&design.blockages).filter(|(_, blockage)| blockage.soft);
        let mut levels = vec![Vec::new(); grid.levels.len()];
        for (rect, hazard) in
            straps.chain(fences).chain(soft.map(|(i, b)| (b.rect, Hazard::Soft(i))))
        {
            for level in &mut levels[grid.levels_under(rect)] {
                level.push(Barrier { sites: grid.sites_under(rect), hazard, furthest: 0 });
            }
        }
        for level in &mut levels {
            level.sort_by_key(|barrier| barrier.sites.start);
            let mut furthest = i32::MIN;
            for barrier in level {
                furthest = furthest.max(barrier.sites.end);
                barrier.furthest = furthest;
            }
        }
        Self(levels)
    }

    /// The barriers of `level` that share a site with `sites`.
    pub fn within(
        &self,
        level: usize,
        sites: Range<i32>,
    ) -> impl Iterator<Item = (Range<i32>, Hazard)> {
        let all = &self.0[level];
        all[all.partition_point(|barrier| barrier.furthest <= sites.start)..]
            .iter()
            .take_while(move |barrier| barrier.sites.start < sites.end)
            .filter(move |barrier| barrier.sites.end > sites.start)
            .map(|barrier| (barrier.sites.clone(), barrier.hazard))
    }
}
