//! Figures of a placement, each measured from nothing: wirelength, routing demand and density.

mod bands;
mod demand;
mod density;
mod global_routes;
mod hpwl;
mod steiner;
mod supply;
mod tiles;
mod track_use;
mod tree;
mod windows;

pub use demand::DemandMap;
pub use density::DensityMap;
pub use global_routes::routed_tracks;
pub use hpwl::{hpwl, hpwl_xy, net_box, net_points, weighted_hpwl};
pub use steiner::{
    SteinerTree, large_spanning_tree, rough_tree_length, steiner_length, tree_length,
    weighted_steiner_length,
};
pub use supply::Supply;
pub use tiles::{Spread, TileGrid};
pub use track_use::{EASY_USE, LEAST_SUPPLY, LOWEST_WIRE, TrackModel, TrackUse, peak_use};
pub use tree::{spanning_tree, spanning_tree_length};
pub use windows::{Spline, Windows};
