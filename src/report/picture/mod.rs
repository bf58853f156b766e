//! Pictures of a placement or a floorplan: a page to explore, and a still drawing.
//!
//! Names come from files that anyone may have written, so they never become markup: the drawing
//! escapes them, and the page gets them as packed data that its scripts show as text.

mod data;
mod html;
mod svg;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use serde::Serialize;

use super::TimingView;
use crate::check::Violation;
use crate::design::{CellId, Dbu, Design, MasterClass, Placement, Pose, Rect, Status};

/// What to draw. A floorplan is a design of macros without rows.
pub struct Picture<'a> {
    pub design: &'a Design,
    /// The same before its netlist or its fillers changed.
    pub given: &'a Design,
    /// It lacks the design's last cells if those are new fillers.
    pub before: &'a Placement,
    /// `None` for a picture of one placement.
    pub after: Option<&'a Placement>,
    /// Those of the later placement.
    pub violations: &'a [Violation],
    pub title: &'a str,
    /// The headline figures, each with its label.
    pub figures: &'a [(String, String)],
    /// The HPWL after each stage of the run.
    pub stages: &'a [(&'a str, Dbu)],
    /// Before and after; empty without a timer.
    pub timing: &'a [TimingView],
}

/// How a cell is coloured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Filler,
    Macro,
    Fixed,
    Unchanged,
    Flipped,
    Moved,
    MovedAndFlipped,
    Resized,
}

/// A line of the legend.
#[derive(Clone, Copy, Serialize)]
struct Swatch {
    label: &'static str,
    colour: &'static str,
}

const VIOLATION: Swatch = Swatch { label: "violation", colour: "#e0112b" };

impl Kind {
    const ALL: [Self; 8] = {
        use Kind::*;
        [Filler, Macro, Fixed, Unchanged, Flipped, Moved, MovedAndFlipped, Resized]
    };

    /// Orange, blue and purple stay apart under the common kinds of colour blindness.
    fn swatch(self) -> Swatch {
        let (label, colour) = match self {
            Self::Filler => ("filler", "#e3e6ea"),
            Self::Macro => ("macro", "#cfc8b8"),
            Self::Fixed => ("fixed", "#6d7580"),
            Self::Unchanged => ("cell", "#b4bfcc"),
            Self::Flipped => ("flipped", "#f0a030"),
            Self::Moved => ("moved", "#62b0e8"),
            Self::MovedAndFlipped => ("moved and flipped", "#8a68c8"),
            Self::Resized => ("resized or added", "#2c8c5a"),
        };
        Swatch { label, colour }
    }
}

/// One of the two placements.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Moment {
    Before,
    After,
}

impl Picture<'_> {
    fn latest(&self) -> &Placement {
        self.after.unwrap_or(self.before)
    }

    fn moments(&self) -> &'static [Moment] {
        if self.after.is_some() { &[Moment::Before, Moment::After] } else { &[Moment::After] }
    }

    /// The design with the nets as they are at `moment`.
    fn wired(&self, moment: Moment) -> &Design {
        if matches!(moment, Moment::Before) { self.given } else { self.design }
    }

    /// A pose for every cell of the design, new fillers included.
    fn placement(&self, moment: Moment) -> Cow<'_, Placement> {
        match (moment, self.latest().split_at(self.before.len()).1) {
            (Moment::After, _) => Cow::Borrowed(self.latest()),
            (Moment::Before, []) => Cow::Borrowed(self.before),
            (Moment::Before, new) => Cow::Owned(self.before.iter().chain(new).copied().collect()),
        }
    }

    /// Where `cell` lies, if it is there at all. Covers would hide all that is under them.
    fn pose(&self, cell: CellId, moment: Moment) -> Option<Pose> {
        let pose = match (self.design.cells[cell].status, moment) {
            (Status::Unplaced, _) | (Status::Removed, Moment::After) => None,
            (_, Moment::Before) => {
                self.before.get(cell.index()).copied().filter(|_| self.given.takes_room(cell))
            }
            (_, Moment::After) => Some(self.latest()[cell]),
        };
        pose.filter(|_| self.design.master(cell).class != MasterClass::Cover)
    }

    /// The name of the master of `cell` before and after, where it is there.
    fn masters(&self, cell: CellId) -> [Option<&str>; 2] {
        let exists = |design: &Design| {
            design.cells.get(cell.index()).is_some_and(|own| own.status != Status::Removed)
        };
        [self.given, self.design].map(|design| exists(design).then(|| &*design.master(cell).name))
    }

    fn kind(&self, cell: CellId) -> Kind {
        let Some(&from) = self.before.get(cell.index()) else { return Kind::Filler };
        let (to, class) = (self.latest()[cell], self.design.master(cell).class);
        match (from.corner() != to.corner(), super::figures::is_flip(from, to)) {
            _ if matches!(self.masters(cell), [was, Some(is)] if was != Some(is)) => Kind::Resized,
            (true, true) => Kind::MovedAndFlipped,
            (true, false) => Kind::Moved,
            (false, true) => Kind::Flipped,
            _ if class == MasterClass::Spacer => Kind::Filler,
            _ if !class.is_in_rows() => Kind::Macro,
            _ if self.design.cells[cell].status == Status::Fixed => Kind::Fixed,
            _ => Kind::Unchanged,
        }
    }

    /// The die and all that sticks out of it; never empty.
    fn bounds(&self) -> Rect {
        let design = self.design;
        let rects = |&moment| {
            let rect = move |cell| Some(design.cell_rect(cell, self.pose(cell, moment)?));
            design.cells.ids().filter_map(rect)
        };
        let rows = design.rows.iter().map(|row| design.row_rect(row));
        let ports = design.netlist.nets.ids().flat_map(|net| design.netlist.port_points(net));
        let die = Some(design.die).filter(|die| die.width() > 0 && die.height() > 0);
        let all = self.moments().iter().flat_map(rects).chain(rows).chain(die);
        let all = all.fold(Rect::around(ports), Rect::union);
        let all = if all == Rect::EMPTY { Rect::default() } else { all };
        Rect { x1: all.x1.max(all.x0 + 1), y1: all.y1.max(all.y0 + 1), ..all }
    }
}

/// `text` as character data of HTML or XML, which allow no control characters even when escaped.
fn escaped(text: &str) -> String {
    let forbidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    quick_xml::escape::escape(text.replace(forbidden, "\u{fffd}")).into_owned()
}
