//! The library of a snapshot, with the edge spacing that only LEF files can give.

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use super::snapshot::{self, Purpose, Snapshot, point};
use crate::Result;
use crate::design::{Implant, Layer, Library, MasterId, MasterPin, Point, Site, Symmetry};
use crate::formats::assemble::{
    Geometry, LibraryDraft, MasterDraft, PinDraft, ViaDraft, master_class,
};
use crate::formats::lefdef::read_library;

/// The library's masters are the snapshot's, in the same order.
pub fn build(snapshot: &Snapshot, lefs: &[PathBuf], notes: &mut Vec<String>) -> Result<Library> {
    let site = |site: &snapshot::Site| Site {
        name: site.name.clone(),
        width: site.width.into(),
        height: site.height.into(),
    };
    let layer = |l: &snapshot::Layer| Layer {
        name: l.name.clone(),
        horizontal: l.horizontal,
        adjustment: l.adjustment.map(|share| (100.0 * share).round().min(100.0) as u8),
        width: l.width.into(),
        spacing: l.spacing.into(),
    };
    let implant =
        |(name, width): &(String, i32)| Implant { name: name.clone(), width: (*width).into() };
    let mut draft = LibraryDraft {
        sites: snapshot.sites.iter().filter(|site| !site.is_pad).map(site).collect(),
        layers: snapshot.layers.iter().map(layer).collect(),
        overlap_layers: snapshot.overlap_layers.clone(),
        implants: snapshot.implant_layers.iter().map(implant).collect(),
        vias: vias(snapshot),
        pad_sites: snapshot.sites.iter().filter(|s| s.is_pad).map(|s| s.name.clone()).collect(),
        ..LibraryDraft::default()
    };
    // Two of OpenDB's libraries may each have a master of one name, and a draft keeps only the
    // first, so the masters go by number until it is finished.
    for (number, master) in snapshot.masters.iter().enumerate() {
        let master = master_draft(master, number.to_string(), &draft.vias);
        draft.masters.push(master);
    }
    let mut library = draft.finish(notes);
    for (master, given) in library.masters.iter_mut().zip(&snapshot.masters) {
        master.name.clone_from(&given.name);
    }
    if !lefs.is_empty() {
        copy_edges(read_library(lefs, snapshot.dbu_per_micron.into())?, &mut library);
    }
    Ok(library)
}

pub fn vias(snapshot: &Snapshot) -> Vec<ViaDraft> {
    let shape = |shape: &snapshot::LayerShape| (shape.layer.clone(), shape.rect.rect());
    let via = |via: &snapshot::Via| ViaDraft {
        name: via.name.clone(),
        shapes: via.shapes.iter().map(shape).collect(),
    };
    snapshot.vias.iter().map(via).collect()
}

fn master_draft(master: &snapshot::Master, name: String, vias: &[ViaDraft]) -> MasterDraft {
    MasterDraft {
        name,
        class: master_class(&master.class).unwrap_or_default(),
        site: master.site.clone(),
        size: point([master.width, master.height]),
        origin: point(master.origin),
        symmetry: Symmetry { x: master.symmetry_x, y: master.symmetry_y },
        pins: master.pins.iter().map(|pin| pin_draft(pin, vias)).collect(),
        edges: Vec::new(),
        obstructions: geometry(&master.obstructions, vias),
    }
}

fn pin_draft(given: &snapshot::MasterPin, vias: &[ViaDraft]) -> PinDraft {
    let pin = MasterPin {
        name: given.name.clone(),
        direction: given.direction,
        supply: given.purpose.supply(),
        is_clock: given.purpose == Purpose::Clock,
        ..MasterPin::default()
    };
    PinDraft { pin, geometry: geometry(&given.shapes, vias) }
}

fn geometry(shapes: &[snapshot::PinShape], vias: &[ViaDraft]) -> Geometry {
    let mut geometry = Geometry::default();
    for snapshot::PinShape { layer, via, rect } in shapes {
        if let Some(layer) = layer {
            geometry.add_rect(layer, rect.rect());
        } else if let Some(via) = vias.iter().find(|known| Some(&known.name) == via.as_ref()) {
            let (at, own) = (rect.rect(), via.bounds());
            geometry.add_via(&via.name, Point::new(at.x0 - own.x0, at.y0 - own.y0));
        }
    }
    geometry
}

fn copy_edges(from: Library, library: &mut Library) {
    let named: FxHashMap<&str, MasterId> =
        from.masters.entries().map(|(id, master)| (master.name.as_str(), id)).collect();
    for master in library.masters.iter_mut() {
        if let Some(&same) = named.get(master.name.as_str()) {
            master.edges.clone_from(&from.masters[same].edges);
        }
    }
    library.edge_types = from.edge_types;
    library.edge_rules = from.edge_rules;
}
