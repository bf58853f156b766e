//! Turns what any source says about a chip into a [`Design`](crate::design::Design).
//!
//! Our LEF/DEF reader, the Si2 reader and OpenDB all come through here, so they cannot disagree
//! on where a pin lies or on what counts as a strap.

mod edges;
mod floorplan;
mod groups;
mod index;
mod library;
mod masters;
mod nets;
mod shapes;
mod via;

pub use edges::{EdgeDraft, EdgeRuleDraft, Stretch};
pub use floorplan::{RowArray, add_halo, add_special_shape, complete_floorplan, infer_rows};
pub use groups::Members;
pub use index::NameIndex;
pub use library::{LibraryDraft, MasterDraft, PinDraft, master_class};
pub use masters::MasterIndex;
pub use nets::{Ports, net_weight, port_centre, tidy_nets, unknown_component};
pub use shapes::{PathPoint, path_boxes, slabs, to_dbu, wire_box};
pub use via::{CutArray, ViaDraft};
