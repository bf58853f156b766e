//! Blockages and regions.

use super::Rect;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Blockage {
    pub rect: Rect,
    pub kind: BlockageKind,
}

/// The search makes no blockage fuller, of whatever kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum BlockageKind {
    Hard,
    /// A part of the die's bounding box that its polygon leaves out.
    OutsideDie,
    /// Cells may cover so many ten-thousandths of it.
    Partial(u16),
    /// Around a macro. Cells that the flow put there are no violation.
    Halo,
    /// Open to the legaliser.
    Soft,
}

impl BlockageKind {
    /// Whether no cell may lie there.
    pub fn is_obstacle(self) -> bool {
        matches!(self, Self::Hard | Self::OutsideDie)
    }

    /// The kind of a placement blockage with DEF's `SOFT` and `PARTIAL`, the latter zero if absent.
    pub fn of(is_soft: bool, percent: f64) -> Self {
        match (100.0 * percent.min(100.0)).round() as u16 {
            _ if is_soft => Self::Soft,
            0 => Self::Hard,
            share => Self::Partial(share),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Region {
    pub name: String,
    pub rects: Vec<Rect>,
    pub kind: RegionKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RegionKind {
    /// Members lie inside, and all other cells outside.
    Fence,
    /// Members lie inside. Other cells may lie there too, but none is moved in.
    Untyped,
    /// Members may lie anywhere, but none is moved out.
    Guide,
}

impl Region {
    /// Whether its rectangles together cover `rect`.
    pub fn covers(&self, rect: Rect) -> bool {
        self.has_in_one_piece(rect) || rect.without(&self.rects).is_empty()
    }

    /// Whether one of them does, as OpenROAD demands of a member.
    pub fn has_in_one_piece(&self, rect: Rect) -> bool {
        self.rects.iter().any(|own| own.contains(rect))
    }
}
