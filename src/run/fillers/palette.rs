//! Which fillers suit a gap, and how to add them up to its width.

use std::cmp::Reverse;

use itertools::Itertools;

use super::gaps::{Gap, fits};
use crate::design::{CellId, Design, Master, MasterClass};

/// The old fillers that new ones in one kind of gap are modelled on.
pub(super) struct Palette {
    /// For each width in sites, widest first, a filler of the master most used at that width.
    models: Vec<(usize, CellId)>,
    /// By number of sites: whether fillers add up to it. Grown on demand.
    sums: Vec<bool>,
    spacers_only: bool,
    /// The implant layers to match, if any filler has them.
    implants: Option<u64>,
    no_one_site_gaps: bool,
}

impl Palette {
    pub fn new(design: &Design, old: &[CellId], gap: &Gap, spacers_only: bool) -> Self {
        let no_one_site_gaps = design.library.forbids_one_site_gaps();
        let has = |&layers: &u64| old.iter().any(|&cell| design.master(cell).implants == layers);
        let implants = gap.implants.filter(has);
        let mut palette =
            Self { models: vec![], sums: vec![true], spacers_only, implants, no_one_site_gaps };
        let peers = old.iter().copied().filter(|&cell| design.cells[cell].region == gap.fence);
        let by_master = peers.into_group_map_by(|&cell| design.cells[cell].master).into_values();
        let usable = by_master.filter(|cells| {
            let master = design.master(cells[0]);
            palette.admits(master) && fits(design, master, &gap.row)
        });
        let sites = |cell| (design.master(cell).width / gap.row.step) as usize;
        let ranked = usable.sorted_by_key(|c| (Reverse(sites(c[0])), Reverse(c.len()), c[0]));
        palette.models = ranked.map(|c| (sites(c[0]), c[0])).dedup_by(|a, b| a.0 == b.0).collect();
        palette
    }

    pub fn admits(&self, master: &Master) -> bool {
        (!self.spacers_only || master.class == MasterClass::Spacer)
            && self.implants.is_none_or(|layers| master.implants == layers)
    }

    /// Whether fillers add up to exactly `sites`.
    pub fn fills(&mut self, sites: usize) -> bool {
        for sum in self.sums.len()..=sites {
            self.sums.push(self.widest_in(sum).is_some());
        }
        self.sums[sites]
    }

    /// The widest filler that starts an exact fill of `sites`.
    fn widest_in(&self, sites: usize) -> Option<(usize, CellId)> {
        self.models.iter().copied().find(|&(width, _)| width <= sites && self.sums[sites - width])
    }

    /// Fillers for as many of `sites` as can be filled without leaving a forbidden gap.
    pub fn tile(&mut self, sites: usize) -> Vec<CellId> {
        self.fills(sites);
        let leaves_one = |filled| self.no_one_site_gaps && filled + 1 == sites;
        let mut left = (0..=sites).rfind(|&sum| self.sums[sum] && !leaves_one(sum)).unwrap_or(0);
        let next = || {
            let (width, model) = self.widest_in(left)?;
            left -= width;
            Some(model)
        };
        std::iter::from_fn(next).collect()
    }
}
