//! What a placement costs, computed from nothing and exactly.

mod hpwl;

pub use hpwl::{hpwl, hpwl_xy, net_box, net_points, weighted_hpwl};
