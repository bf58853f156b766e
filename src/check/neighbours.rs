//! The rules between the cells of one band of rows: overlap, padding, one-site gaps and implants.
//!
//! Each band is swept from left to right. A cell offends against some earlier cell exactly if it
//! offends against the one that reaches furthest, so one comparison a cell is enough, however
//! many lie in a pile.

use std::collections::VecDeque;

use rayon::prelude::*;

use super::rows::{Band, Floor, Occupant};
use super::{Rule, Scene, Violation, implants};
use crate::design::{CellId, Constraints, Dbu, MasterClass, Padding, Rect};

/// How deep a pile is compared pair by pair.
const MOST_OPEN: usize = 64;

pub(super) fn violations(scene: Scene, floor: &Floor, constraints: &Constraints) -> Vec<Violation> {
    let mut members = vec![Vec::new(); floor.bands.len()];
    for cell in scene.placement.ids().filter(|&cell| scene.design.takes_room(cell)) {
        for rect in scene.design.cell_shapes(cell, scene.placement[cell]) {
            members[floor.bands_under(rect)].iter_mut().for_each(|band| band.push(cell));
        }
    }
    let padded = constraints.padding.iter().any(|&padding| padding != Padding::default());
    let no_gaps = scene.design.library.forbids_one_site_gaps();
    let judge = |(band, mut cells): (&Band, Vec<CellId>)| {
        cells.dedup();
        let line = line_up(scene, band, &cells);
        let mut found = Vec::new();
        overlaps(scene, band, &line, &mut found);
        if padded {
            padding(&line, constraints, &mut found);
        }
        if no_gaps {
            gaps(scene, band, &line, &mut found);
        }
        implants::judge(scene, band, &line, &mut found);
        found
    };
    floor.bands.par_iter().zip(members).flat_map_iter(judge).collect()
}

fn line_up(scene: Scene, band: &Band, cells: &[CellId]) -> Vec<Occupant> {
    let occupants = |&cell: &CellId| {
        let class = scene.design.master(cell).class;
        let shapes = scene.design.cell_shapes(cell, scene.placement[cell]);
        shapes.filter(|rect| rect.y0 < band.y1 && band.y0 < rect.y1).map(move |rect| Occupant {
            cell,
            rect,
            class,
            site: band.row_at(rect.x0).map_or(0, |row| row.step),
        })
    };
    let mut line = Vec::with_capacity(cells.len());
    line.extend(cells.iter().flat_map(occupants));
    line.sort_unstable_by_key(|o| (o.rect.x0, o.cell));
    line
}

fn further<'a>(best: Option<&'a Occupant>, next: &'a Occupant) -> Option<&'a Occupant> {
    best.filter(|best| best.rect.x1 >= next.rect.x1).or(Some(next))
}

fn overlaps(scene: Scene, band: &Band, line: &[Occupant], found: &mut Vec<Violation>) {
    // Macros may overlap each other, and things off the rows may pass each other within a band.
    // Neither may hide a standard cell that fills the band's height, so those are tracked apart.
    let (mut any, mut solid) = (None, None);
    // The latest things that reach this far, and whether each is blamed yet. With these, cells
    // that are off the rows are named for overlapping each other too.
    let mut open: VecDeque<(&Occupant, bool)> = VecDeque::new();
    for next in line {
        let hits = |o: &Occupant| {
            o.rect.overlaps(next.rect) && (o.class.is_in_rows() || next.class.is_in_rows())
        };
        let hit = [solid, any].into_iter().flatten().find(|&o| hits(o));
        if let Some(hit) = hit {
            scene.blame_both(Rule::Overlap, hit.cell, next.cell, found);
        }
        let mut blamed = hit.is_some();
        open.retain(|(o, _)| o.rect.x1 > next.rect.x0);
        for (other, known) in open.iter_mut().filter(|(o, _)| hits(o)) {
            if !(blamed && *known) && hit.is_none_or(|hit| hit.cell != other.cell) {
                scene.blame_both(Rule::Overlap, other.cell, next.cell, found);
            }
            (blamed, *known) = (true, true);
        }
        if open.len() == MOST_OPEN {
            open.pop_front();
        }
        open.push_back((next, blamed));
        any = further(any, next);
        if next.class.is_in_rows() && next.rect.y0 <= band.y0 && band.y1 <= next.rect.y1 {
            solid = further(solid, next);
        }
    }
}

/// One cell as a sweep for padding meets it, in coordinates that grow along the sweep.
#[derive(Clone, Copy)]
struct Padded<'a> {
    occupant: &'a Occupant,
    outline: [Dbu; 2],
    halo: [Dbu; 2],
}

fn padding(line: &[Occupant], constraints: &Constraints, found: &mut Vec<Violation>) {
    use MasterClass::{Antenna, Core, EndCap, Spacer, WellTap};
    let rightward = line.iter().filter(|o| !matches!(o.class, Spacer | EndCap)).map(|occupant| {
        let Occupant { cell, rect, class, site } = *occupant;
        let own = constraints.padding.get(cell.index()).copied();
        let own = own.filter(|_| matches!(class, Core | Antenna | WellTap)).unwrap_or_default();
        let halo = [rect.x0 - site * Dbu::from(own.left), rect.x1 + site * Dbu::from(own.right)];
        Padded { occupant, outline: [rect.x0, rect.x1], halo }
    });
    let mirror = |[from, to]: [Dbu; 2]| [-to, -from];

    sweep_padding(rightward.clone(), found);
    sweep_padding(
        rightward.rev().map(|p| Padded { outline: mirror(p.outline), halo: mirror(p.halo), ..p }),
        found,
    );
}

/// Blames each cell that is too close to one that the sweep has passed.
fn sweep_padding<'a>(cells: impl Iterator<Item = Padded<'a>>, found: &mut Vec<Violation>) {
    // The furthest halo of anything but a tap, and of a tap.
    let mut furthest: [Option<Padded>; 2] = [None; 2];
    for next in cells {
        let is_tap = next.occupant.class == MasterClass::WellTap;
        let rivals = furthest[..if is_tap { 1 } else { 2 }].iter().flatten();
        for rival in rivals.filter(|r| r.outline[1] <= next.outline[0] && r.halo[1] > next.halo[0])
        {
            if next.occupant.class.is_in_rows() {
                let (cell, other) = (next.occupant.cell, Some(rival.occupant.cell));
                found.push(Violation { other, ..Violation::of(Rule::Padding, cell) });
            }
        }
        let slot = &mut furthest[usize::from(is_tap)];
        *slot = slot.filter(|best| best.halo[1] > next.halo[1]).or(Some(next));
    }
}

fn gaps(scene: Scene, band: &Band, line: &[Occupant], found: &mut Vec<Violation>) {
    let mut last: Option<&Occupant> = None;
    for next in line.iter().map(Some).chain([None]) {
        let from = last.map_or(Rect::EVERYWHERE.x0, |o| o.rect.x1);
        let to = next.map_or(Rect::EVERYWHERE.x1, |o| o.rect.x0);
        for (side, other, rightward) in [(last, next, true), (next, last, false)] {
            let Some(cell) = side.filter(|o| o.class.is_in_rows() && o.site > 0) else { continue };
            match (gap_beside(band, cell, to - from, rightward), other) {
                (Some(Rule::OneSiteGap), Some(other)) => {
                    scene.blame_both(Rule::OneSiteGap, cell.cell, other.cell, found);
                }
                (Some(rule), _) => found.push(Violation::of(rule, cell.cell)),
                (None, _) => {}
            }
        }
        last = next.and_then(|next| further(last, next));
    }
}

/// The gap rule that `cell` breaks on one side, where the next thing is `distance` away.
fn gap_beside(band: &Band, cell: &Occupant, distance: Dbu, rightward: bool) -> Option<Rule> {
    let Occupant { rect, site, .. } = *cell;
    let run = band.run_around(rect.x0, rect.x1);
    let row_left = run.map_or(0, |run| if rightward { run.1 - rect.x1 } else { rect.x0 - run.0 });
    // A macro off the grid spoils the site that it covers in part.
    if distance == site || (distance / site == 1 && row_left >= site) {
        Some(Rule::OneSiteGap)
    } else {
        (distance > site && row_left / site == 1).then_some(Rule::RowEndGap)
    }
}
