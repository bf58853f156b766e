//! The library of a snapshot, with the edge spacing that only LEF files can give.

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use super::snapshot::{self, Purpose, Snapshot, point};
use crate::Result;
use crate::design::{Layer, Library, MasterId, MasterPin, Point, Rail, Site, Symmetry};
use crate::formats::assemble::{LibraryDraft, MasterDraft, PinDraft, ViaDraft, master_class};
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
    };
    let mut draft = LibraryDraft {
        sites: snapshot.sites.iter().filter(|site| !site.is_pad).map(site).collect(),
        layers: snapshot.layers.iter().map(layer).collect(),
        overlap_layers: snapshot.overlap_layers.clone(),
        implant_layers: snapshot.implant_layers.clone(),
        pad_sites: snapshot.sites.iter().filter(|s| s.is_pad).map(|s| s.name.clone()).collect(),
        ..LibraryDraft::default()
    };
    // Two of OpenDB's libraries may each have a master of one name, and a draft keeps only the
    // first, so the masters go by number until it is finished.
    for (number, master) in snapshot.masters.iter().enumerate() {
        let master = master_draft(master, number.to_string(), &mut draft.vias);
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

fn master_draft(master: &snapshot::Master, name: String, vias: &mut Vec<ViaDraft>) -> MasterDraft {
    MasterDraft {
        name,
        class: master_class(&master.class).unwrap_or_default(),
        site: master.site.clone(),
        size: point([master.width, master.height]),
        origin: point(master.origin),
        symmetry: Symmetry { x: master.symmetry_x, y: master.symmetry_y },
        pins: master.pins.iter().map(|pin| pin_draft(pin, vias)).collect(),
        edges: Vec::new(),
        obstructions: master
            .obstructions
            .iter()
            .map(|o| (o.layer.clone(), vec![o.rect.rect()]))
            .collect(),
    }
}

fn pin_draft(pin: &snapshot::MasterPin, vias: &mut Vec<ViaDraft>) -> PinDraft {
    let mut draft = PinDraft::new(MasterPin {
        name: pin.name.clone(),
        direction: pin.direction,
        supply: match pin.purpose {
            Purpose::Power => Some(Rail::Power),
            Purpose::Ground => Some(Rail::Ground),
            Purpose::Clock | Purpose::Other => None,
        },
        is_clock: pin.purpose == Purpose::Clock,
        ..MasterPin::default()
    });
    for shape in &pin.shapes {
        if let [layer] = &shape.layers[..] {
            draft.add_rect(layer, shape.rect.rect());
        } else {
            // OpenDB gives a via's box where it lies: a via of its own, placed at the origin.
            let name = vias.len().to_string();
            draft.add_via(&name, Point::default());
            vias.push(ViaDraft { name, bounds: shape.rect.rect(), layers: shape.layers.clone() });
        }
    }
    draft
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
