//! Where a design has rails, a cell stays on rails, and on those of the same nets.

use std::ops::Range;

use itertools::Itertools;

use super::{Class, RowFit, Rule, RuleSetup};
use crate::design::{Latitude, MetalKind, Owner, Rect};

/// The nets of the rails at the bottom and the top of an upright cell.
pub type Supplies = [Option<Owner>; 2];

/// The sites and the net of each rail along one edge of a row.
type Rails = Vec<(Range<i32>, Owner)>;

/// Each row in stretches from left to right, with the rails of each.
pub struct SupplyRule {
    rows: Vec<Vec<(Range<i32>, Supplies)>>,
    /// The pairs of rails that can feed a cell, in order.
    sound: Vec<Supplies>,
}

impl Rule for SupplyRule {
    fn new(&RuleSetup { design, grid, latitude, .. }: &RuleSetup) -> Option<Self> {
        let rails = design.metal.iter().filter(|metal| metal.kind == MetalKind::Rail);
        let needed = rails.clone().map(|rail| rail.owner).unique().take(2).count();
        // For each row, the rails at its bottom and at its top.
        let mut edges = vec![[Vec::new(), Vec::new()]; grid.rows.len()];
        for rail in rails {
            let rect @ Rect { y0, y1, .. } = rail.shape.rect;
            for at in grid.rows_under(rect.grown(1)) {
                let row = &grid.rows[at];
                for (edge, _) in [row.y, row.y + row.height]
                    .iter()
                    .enumerate()
                    .filter(|(_, y)| (y0..=y1).contains(y))
                {
                    edges[at][edge ^ usize::from(row.upside_down)]
                        .push((grid.sites_under(rect), rail.owner));
                }
            }
        }
        let of_row = |(edges, runs): (&[Rails; 2], &Vec<Range<i32>>)| {
            let spans = edges.iter().flatten().map(|rail| &rail.0).chain(runs);
            let cuts = spans.flat_map(|sites| [sites.start, sites.end]).sorted_unstable().dedup();
            let exists = |&(start, _): &(i32, i32)| runs.iter().any(|run| run.contains(&start));
            let net_at = |rails: &Rails, site| {
                rails.iter().filter(|r| r.0.contains(&site)).map(|r| r.1).min()
            };
            let stretch =
                |(start, end)| (start..end, edges.each_ref().map(|rails| net_at(rails, start)));
            let mut stretches: Vec<(Range<i32>, Supplies)> = Vec::new();
            for (mut sites, nets) in cuts.tuple_windows().filter(exists).map(stretch) {
                // Where one net's rail follows another's within a site, a cell would join the two.
                let differs = |last: &Supplies| {
                    last.iter().zip(&nets).any(|(a, b)| a.is_some() && b.is_some() && a != b)
                };
                if stretches
                    .last()
                    .is_some_and(|last| last.0.end == sites.start && differs(&last.1))
                {
                    stretches.push((sites.start..sites.start + 1, [None; 2]));
                    sites.start += 1;
                }
                stretches.extend((!sites.is_empty()).then_some((sites, nets)));
            }
            // As a last resort a cell may overhang the ends of its rails, which its own pins carry on.
            if latitude == Latitude::LastResort {
                stretches.pop_if(|last| last.1 == [None; 2]);
                let first = stretches.first().filter(|first| first.1 == [None; 2]);
                stretches.drain(..usize::from(first.is_some()));
            }
            stretches
        };
        let rows =
            edges.iter().zip(grid.rows.iter().map(|row| &row.runs)).map(of_row).collect_vec();
        let fit = RowFit::new(design);
        let is_sound = |site, nets: &Supplies| {
            let agrees = |(net, wanted): (&Option<Owner>, Option<_>)| match net {
                Some(Owner::Special(net)) => {
                    design.special_nets[*net].supply.zip(wanted).is_none_or(|(a, b)| a == b)
                }
                _ => true,
            };
            nets.iter().flatten().count() >= needed
                && nets.iter().zip(fit.rails_of(site)).all(agrees)
        };
        let all = || {
            rows.iter()
                .zip(&grid.rows)
                .flat_map(|(stretches, row)| stretches.iter().map(|s| (row.site, s.1)))
        };
        let sound = all()
            .filter(|(site, nets)| is_sound(*site, nets))
            .map(|s| s.1)
            .sorted_unstable()
            .dedup()
            .collect_vec();
        let is_uniform = sound.len() == 1 && all().all(|(_, nets)| nets == sound[0]);
        (needed > 0 && !is_uniform).then_some(Self { rows, sound })
    }

    fn closed(
        &self,
        class: &Class,
        row: usize,
        sites: Range<i32>,
    ) -> impl Iterator<Item = Range<i32>> {
        let is_open =
            |nets: &Supplies| class.supplies.map_or(self.sound.contains(nets), |own| own == *nets);
        self.within(row, sites)
            .filter(move |(_, nets)| class.draws_current && !is_open(nets))
            .map(|s| s.0.clone())
    }
}

impl SupplyRule {
    /// Those of a cell that stands on `sites` of `row`, if they feed it.
    pub fn supplies(&self, row: usize, sites: Range<i32>) -> Option<Supplies> {
        let under = self.within(row, sites).map(|stretch| stretch.1);
        let nets = under.reduce(|a, b| [0, 1].map(|edge| a[edge].into_iter().chain(b[edge]).min()));
        nets.filter(|nets| self.sound.contains(nets))
    }

    fn within(
        &self,
        row: usize,
        sites: Range<i32>,
    ) -> impl Iterator<Item = &(Range<i32>, Supplies)> {
        let all = &self.rows[row];
        all[all.partition_point(|s| s.0.end <= sites.start)..]
            .iter()
            .take_while(move |s| s.0.start < sites.end)
    }
}
