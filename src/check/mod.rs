//! The independent checker.
//!
//! It judges a placement from the design alone and shares no logic with the optimisers, so a
//! fault in their idea of free space cannot hide here too. `docs/rules.md` states the rules.

mod areas;
mod changes;
mod edges;
mod implants;
mod logic;
pub mod measure;
mod metal;
mod neighbours;
mod rows;
mod shapes;
mod supply;
#[cfg(test)]
mod tests;
mod violation;

use rayon::prelude::*;

use crate::design::{CellId, Constraints, Design, Placement, Rect, Status};
pub use logic::changed_function;
pub use metal::Metalwork;
pub use violation::{Rule, Violation};

/// Every rule that `placement` breaks, sorted by rule and cell.
///
/// A violation between two standard cells is listed for each of them. In a pile of cells every
/// cell is listed, but not every pair.
pub fn check(design: &Design, placement: &Placement, constraints: &Constraints) -> Vec<Violation> {
    let scene = Scene { design, placement };
    let floor = rows::Floor::new(design);
    let (mut found, between) = rayon::join(
        || of_single_cells(scene, &floor),
        || [neighbours::violations(scene, &floor, constraints), edges::violations(scene)],
    );
    found.extend(between.into_iter().flatten());
    sorted(found)
}

/// The violations that no other movable cell has a part in.
fn of_single_cells(
    scene @ Scene { design, placement }: Scene,
    floor: &rows::Floor,
) -> Vec<Violation> {
    let (metal, (areas, rails)) = rayon::join(
        || Metalwork::new(design),
        || (areas::Areas::new(scene), supply::Rails::new(design, floor)),
    );
    let alone = scene.cells().flat_map_iter(|cell| {
        let (mut broken, mut met) = (Vec::new(), Vec::new());
        if design.cells[cell].status == Status::Unplaced {
            broken.extend(design.master(cell).class.must_be_placed().then_some(Rule::Unplaced));
        } else if design.takes_room(cell) && scene.is_in_rows(cell) {
            floor.judge(design.master(cell), placement[cell], &mut broken);
            // Off the rows a cell meets rails everywhere, which says nothing new.
            if broken.is_empty() {
                metal.iter().for_each(|metal| metal.judge(cell, placement[cell], &mut met));
                let starves = rails.as_ref().is_some_and(|rails| rails.starves(scene, cell));
                broken.extend(starves.then_some(Rule::NoSupply));
            }
            areas.judge(cell, scene.rect(cell), &mut broken);
        }
        broken.into_iter().map(move |rule| Violation::of(rule, cell)).chain(met)
    });
    alone.collect()
}

/// [`new_faults_among`] all violations, when nothing was asked.
#[cfg(test)]
pub fn new_faults(
    design: &Design,
    before: &Placement,
    after: &Placement,
    constraints: &Constraints,
) -> Vec<Violation> {
    let found = check(design, after, constraints);
    new_faults_among(found, (design, before), (design, after), constraints, &[])
}

/// What forbids going from `before` to `after`: those of the violations `found` in `after` that
/// `before` lacks, and changes that no placer may make. `after` may end in new fillers, and its
/// design may have other sizes and buffers.
///
/// The cells in the sorted list `asked` may be mirrored either way where they lie, whatever their
/// status and their rows: the user asked for it.
pub fn new_faults_among(
    mut found: Vec<Violation>,
    (given, before): (&Design, &Placement),
    (design, after): (&Design, &Placement),
    constraints: &Constraints,
    asked: &[CellId],
) -> Vec<Violation> {
    let (old, new) =
        (Scene { design: given, placement: before }, Scene { design, placement: after });
    let is_remade = |cell: CellId| given.cells.get(cell.index()) != Some(&design.cells[cell]);
    let permitted = |cell| asked.binary_search(&cell).is_ok() && old.rect(cell) == new.rect(cell);
    let stays = |cell: CellId| {
        !is_remade(cell) && [before[cell], before[cell].flipped()].contains(&after[cell])
    };
    let only_flipped =
        before.len() == after.len() && old.cells().all(|cell| stays(cell) || permitted(cell));
    // A left-right flip leaves every outline and rail where it was.
    found.retain(|violation| !only_flipped || violation.rule.depends_on_flips());
    // Fixed metal meets a cell that stands as it stood just as it did.
    let is_new = |cell: CellId| before.get(cell.index()) != Some(&after[cell]) || is_remade(cell);
    found.retain(|violation| violation.metal.is_none() || is_new(violation.cell));
    found.retain(|violation| !pair_was_at_fault(violation, old, new));
    if !only_flipped && !found.is_empty() {
        let known = check(given, before, constraints);
        let has =
            |rule, cell| known.binary_search_by_key(&(rule, cell), |v| (v.rule, v.cell)).is_ok();
        found.retain(|&violation @ Violation { rule, cell, .. }| match rule {
            Rule::Metal | Rule::CoveredPin => true,
            Rule::NoSupply | Rule::ImplantWidth => {
                !has(rule, cell) || old.rect(cell) != new.rect(cell)
            }
            _ => known.binary_search(&violation).is_err(),
        });
    }
    found.extend(changes::forbidden(old, new, constraints));
    found.extend(
        Metalwork::new(design).iter().flat_map(|work| metal::changed_contacts(work, old, new)),
    );
    if !only_flipped {
        found.extend(changes::off_their_rails(old, new));
        found.extend(areas::fuller_soft_blockages(old, new));
        found.extend(areas::against_regions(old, new));
        let floor = rows::Floor::new(design);
        let rails = supply::Rails::new(design, &floor);
        found.extend(rails.iter().flat_map(|rails| rails.changed_supplies(old, new)));
    }
    let waived = [Rule::Status, Rule::RowOrientation, Rule::Rails, Rule::RowParity];
    found.retain(|violation| !(waived.contains(&violation.rule) && permitted(violation.cell)));
    sorted(found)
}

/// Whether the two cells of `violation` broke its rule already, listed as a pair or not.
fn pair_was_at_fault(violation: &Violation, old: Scene, new: Scene) -> bool {
    let (a, Some(b)) = (violation.cell, violation.other) else { return false };
    a.max(b).index() < old.placement.len()
        && [a, b].iter().all(|&cell| old.design.cells[cell] == new.design.cells[cell])
        && match violation.rule {
            Rule::Overlap => {
                let shapes = |cell| old.design.cell_shapes(cell, old.placement[cell]);
                shapes(a).any(|first| shapes(b).any(|second| first.overlaps(second)))
            }
            Rule::Padding => old.rect(a) == new.rect(a) && old.rect(b) == new.rect(b),
            Rule::EdgeSpacing => edges::clash(old, a, b),
            _ => false,
        }
}

fn sorted(mut violations: Vec<Violation>) -> Vec<Violation> {
    violations.par_sort_unstable();
    violations.dedup();
    violations
}

/// A design with one placement of it. Cells past the placement's end do not exist yet.
#[derive(Clone, Copy)]
struct Scene<'a> {
    design: &'a Design,
    placement: &'a Placement,
}

impl Scene<'_> {
    fn cells(self) -> impl ParallelIterator<Item = CellId> {
        (0..self.placement.len()).into_par_iter().with_min_len(4096).map(CellId::new)
    }

    fn rect(self, cell: CellId) -> Rect {
        self.design.cell_rect(cell, self.placement[cell])
    }

    fn is_in_rows(self, cell: CellId) -> bool {
        self.design.master(cell).class.is_in_rows()
    }

    /// Lists a violation between `a` and `b` for each of them that is a standard cell.
    fn blame_both(self, rule: Rule, a: CellId, b: CellId, found: &mut Vec<Violation>) {
        for (cell, other) in [(a, b), (b, a)] {
            if self.is_in_rows(cell) {
                found.push(Violation { other: Some(other), ..Violation::of(rule, cell) });
            }
        }
    }
}
