//! Turns what any source says about a chip into a [`Design`](crate::design::Design).
//!
//! Our LEF/DEF reader, the Si2 reader and OpenDB all come through here, so they cannot disagree
//! on where a pin lies or on what counts as a strap.

mod design;
mod edges;
mod floorplan;
mod groups;
mod index;
mod library;
mod masters;
mod nets;
mod shapes;
mod via;

pub use design::{DEFAULT_DBU, DesignDraft, Technology};
pub use edges::{EdgeDraft, EdgeRuleDraft, Stretch};
pub use floorplan::{RowArray, add_halo, add_special_shape, add_special_wire, complete_floorplan};

pub use library::{LibraryDraft, MasterDraft, PinDraft, master_class};
pub use masters::MasterIndex;
pub use nets::{net_weight, port_centre, tidy_nets, unknown_component};
pub use shapes::{PathPoint, path_boxes, polygon_slabs};
pub use via::{CutArray, ViaDraft};
