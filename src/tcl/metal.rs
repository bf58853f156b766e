//! The fixed metal of a snapshot. The wiring of signal nets comes from the host's DEF, as the shell
//! gives it only one command at a time.

use super::library;
use super::snapshot::{self, Snapshot};
use crate::design::{Design, LayerShape, MetalKind, Orientation, Pose};
use crate::formats::assemble::MetalDraft;
use crate::formats::lefdef::read_wiring;
use crate::{Error, Result};

/// Enters it in `design`, which is otherwise whole.
pub fn add(design: &mut Design, snapshot: &Snapshot, notes: &mut Vec<String>) -> Result<()> {
    let mut draft = MetalDraft::new(&design.library, &library::vias(snapshot));
    draft.narrow_to_cells(design);
    let add = |draft: &mut MetalDraft, shape: &snapshot::LayerShape, net, kind| {
        if let Some(level) = draft.level(&shape.layer) {
            draft.add(LayerShape { level, rect: shape.rect.rect() }, net, kind);
        }
    };
    for given in &snapshot.special_nets {
        let net = draft.net(&given.name);
        draft.set_supply(net, given.purpose.supply());
        given.wires.iter().for_each(|(wire, _)| add(&mut draft, wire, Some(net), MetalKind::Wire));
        for &(ref via, x, y) in &given.vias {
            draft.add_via(via, Pose::new(x.into(), y.into(), Orientation::N), net);
        }
    }
    for (name, purpose, shape) in &snapshot.port_shapes {
        let net = draft.net(name);
        draft.set_supply(net, purpose.supply());
        add(&mut draft, shape, Some(net), MetalKind::Port);
    }
    snapshot
        .obstructions
        .iter()
        .for_each(|shape| add(&mut draft, shape, None, MetalKind::Blockage));
    if snapshot.nets.iter().any(|net| net.is_wired) {
        let def = snapshot.def.as_ref().ok_or_else(|| {
            Error::input(
                "the host could not write the wiring to a file",
                "set TMPDIR to a folder with room",
            )
        })?;
        read_wiring(def, &design.library, &mut draft, notes)?;
    }
    draft.finish(design);
    Ok(())
}
