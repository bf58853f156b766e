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
mod metal;
mod nets;
mod shapes;
mod via;

pub use design::{DEFAULT_DBU, DesignDraft, Technology};
pub use edges::{EdgeDraft, EdgeRuleDraft, Stretch};
pub use floorplan::{
    RowArray, add_halo, add_special_shape, add_special_wire, complete_floorplan, set_die,
};
pub use index::NameIndex;
pub use library::{Geometry, LibraryDraft, MasterDraft, PinDraft, master_class, supply};
pub use masters::MasterIndex;
pub use metal::{MetalDraft, NetName, placed};
pub use nets::{net_weight, port_centre, tidy_nets, unknown_component};
pub use shapes::{PathPoint, path_boxes, polygon_slabs, wire_box};
pub use via::{CutArray, ViaDraft};

/// Notes `what` about `example`, unless it is noted already about another.
pub fn note_once(notes: &mut Vec<String>, what: &str, example: &str) {
    if !notes.iter().any(|note| note.starts_with(what)) {
        notes.push(format!("{what} {example}"));
    }
}

/// Notes the format's `version`, if it is later than the latest that is known.
pub fn note_version(notes: &mut Vec<String>, format: &str, version: f64) {
    if version > 5.8 {
        let what =
            format!("rules newer than {format} 5.8 are not seen, and a file has the version");
        note_once(notes, &what, &version.to_string());
    }
}
