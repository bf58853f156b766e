//! The least width of an implant layer.
//!
//! An island is a run of cells in one row that all have the layer. Fillers can widen it up to the
//! next cell that lacks the layer, or to the row's end.

use super::rows::{Band, Occupant};
use super::{Rule, Scene, Violation};

/// Blames each cell of an island that is hemmed in, once for each cell that hems it.
pub(super) fn judge(scene: Scene, band: &Band, line: &[Occupant], found: &mut Vec<Violation>) {
    let layers = scene.design.library.implants.iter().zip(0..).filter(|(layer, _)| layer.width > 0);
    for (layer, bit) in layers {
        let has = |o: &Occupant| {
            o.class.is_in_rows() && scene.design.master(o.cell).implants >> bit & 1 == 1
        };
        let run = |o: &Occupant| band.run_around(o.rect.x0, o.rect.x1);
        let mut end = 0;
        for island in line.chunk_by(|a, b| has(a) == has(b) && run(a) == run(b)) {
            let first = end;
            end += island.len();
            let Some((from, to)) = run(&island[0]).filter(|_| has(&island[0])) else { continue };
            let left = line[..first].last().filter(|o| o.rect.x1 > from);
            let right = line.get(end).filter(|o| o.rect.x0 < to);
            // An overlap is a fault of its own, and takes nothing from the island.
            let x0 = left.map_or(from, |o| o.rect.x1).min(island[0].rect.x0);
            let x1 = right.map_or(to, |o| o.rect.x0).max(island[island.len() - 1].rect.x1);
            for member in island.iter().filter(|_| x1 - x0 < layer.width) {
                let blamed = Violation::of(Rule::ImplantWidth, member.cell);
                let hems = [left, right].into_iter().flatten();
                found.extend(hems.map(|hem| Violation { other: Some(hem.cell), ..blamed }));
                found.extend(left.or(right).is_none().then_some(blamed));
            }
        }
    }
}
