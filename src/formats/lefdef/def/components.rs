//! `COMPONENTS`.

use super::DefReader;
use super::chunks::{Items, read_items};
use super::clauses::{is_placement, next_clause, skip_clause};
use crate::design::{Cell, CellId, Names, Pose, Status};

use crate::formats::assemble::{MasterIndex, add_halo};
use crate::formats::lefdef::tokens::{Fault, Parsed, Tokens};
use crate::formats::limits;

/// A clause of a component, by the offset after its keyword.
#[derive(Clone, Copy)]
pub struct Clause {
    pub cell: CellId,
    pub offset: usize,
}

#[derive(Default)]
struct Components {
    cells: Vec<Cell>,
    names: Names<CellId>,
    poses: Vec<Pose>,
    offsets: Vec<usize>,
    regions: Vec<Clause>,
    halos: Vec<Clause>,
    /// The first with a `MASKSHIFT`.
    shifted: Option<CellId>,
}

impl Items<'_, MasterIndex<'_>> for Components {
    fn read_one(&mut self, t: &mut Tokens, masters: &MasterIndex) -> Parsed<()> {
        self.offsets.push(t.span().start);
        let cell = self.names.push(&t.name()?.text());
        let master = t.name()?;
        let master = t.here(masters.master(master.0))?;
        // Old files may list net names here.
        skip_clause(t)?;
        let (mut status, mut pose) = (Status::Unplaced, Pose::default());
        while let Some(keyword) = next_clause(t)? {
            if is_placement(keyword) {
                status = if keyword.is("PLACED") { Status::Placed } else { Status::Fixed };
                pose = t.pose()?;
                continue;
            } else if keyword.is("UNPLACED") {
                (status, pose) = (Status::Unplaced, Pose::default());
            } else if keyword.is("REGION") {
                self.regions.push(Clause { cell, offset: t.span().end });
            } else if keyword.is("HALO") {
                self.halos.push(Clause { cell, offset: t.span().end });
            } else if keyword.is("MASKSHIFT") {
                self.shifted.get_or_insert(cell);
            }
            skip_clause(t)?;
        }
        self.cells.push(Cell { master, status, region: None });
        self.poses.push(pose);
        Ok(())
    }

    fn append(&mut self, other: Self) {
        let base = self.cells.len();
        let renumbered = |c: Clause| Clause { cell: CellId::new(base + c.cell.index()), ..c };
        self.regions.extend(other.regions.into_iter().map(renumbered));
        self.halos.extend(other.halos.into_iter().map(renumbered));
        self.shifted = self.shifted.or(other.shifted.map(|c| CellId::new(base + c.index())));
        self.cells.extend(other.cells);
        self.names.append(&other.names);
        self.poses.extend(other.poses);
        self.offsets.extend(other.offsets);
    }
}

impl DefReader {
    pub(super) fn components(&mut self, t: &mut Tokens) -> Parsed<()> {
        let masters = MasterIndex::new(&self.draft.design.library);
        let all: Components = read_items(t, &masters)?;
        check_count(t, all.cells.len())?;
        if let Some(cell) = all.shifted {
            self.draft.note_mask_shift(&all.names[cell]);
        }
        let entered = self.draft.set_cells(all.cells, all.names, all.poses.into());
        entered.map_err(|(cell, error)| Fault::new(all.offsets[cell.index()], error))?;
        (self.offsets.cells, self.region_clauses) = (all.offsets, all.regions);
        for Clause { cell, offset } in all.halos {
            let mut t = Tokens::at(t.text(), offset);
            t.accept("SOFT");
            let margins = [t.integer()?, t.integer()?, t.integer()?, t.integer()?];
            add_halo(
                &mut self.draft.design,
                cell,
                self.draft.placement[cell],
                margins,
                &mut self.draft.notes,
            );
        }
        Ok(())
    }
}

/// Refuses a section of more things than ids can number.
pub(super) fn check_count(t: &Tokens, count: usize) -> Parsed<()> {
    if count <= limits::ITEMS {
        return Ok(());
    }
    let cause = format!("the section is past the limit of {} items", limits::ITEMS);
    Err(t.fault(cause, "place the design block by block"))
}
