//! The price on scarce track, as a cell that is put in singly pays it.

use crate::check::measure::TrackUse;
use crate::design::{CellId, Dbu, Design, Placement, Point};
use crate::place::params;
use crate::place::prices::TrackPrice;

/// By the use of track at the start.
pub struct Tolls {
    price: TrackPrice,
    used: TrackUse,
}

impl Tolls {
    /// `None` if the design has no tracks.
    pub fn new(design: &Design, placement: &Placement) -> Option<Self> {
        let price = TrackPrice::new(design, placement)?;
        Some(Self { used: price.model.measure_all(design, placement), price })
    }

    /// What the track costs that `cell` takes around `centre`, as a displacement.
    pub fn at(&self, design: &Design, cell: CellId, centre: Point) -> Dbu {
        let (model, mut cost) = (&self.price.model, 0.0);
        model.windows.cover(centre, design.master(cell).width, |window, share| {
            let along = |axis: usize| {
                self.price.slope(self.used.lowest(axis, window)) * model.loads[cell][axis]
            };
            cost += share * (along(0) + along(1));
        });
        (params::TOLL_SHARE * cost) as Dbu
    }
}
