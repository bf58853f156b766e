//! The two directions in which a cell can flip.

use crate::design::{CellId, Dbu, Design, Pin, Placement, Point, Pose};

/// The coordinate of the chip that a flip reverses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    /// Left and right trade places.
    X,
    /// Top and bottom trade places.
    Y,
}

impl Axis {
    pub const BOTH: [Self; 2] = [Self::X, Self::Y];

    pub fn other(self) -> Self {
        match self {
            Self::X => Self::Y,
            Self::Y => Self::X,
        }
    }

    #[inline]
    pub fn of(self, point: Point) -> Dbu {
        match self {
            Self::X => point.x,
            Self::Y => point.y,
        }
    }

    #[inline]
    pub fn flip(self, pose: Pose) -> Pose {
        match self {
            Self::X => pose.flipped(),
            Self::Y => Pose { orientation: pose.orientation.flipped_top_bottom(), ..pose },
        }
    }

    pub fn apply(self, placement: &mut Placement, flips: &[bool]) {
        for (pose, _) in placement.iter_mut().zip(flips).filter(|(_, flips)| **flips) {
            *pose = self.flip(*pose);
        }
    }

    /// The cell's place along the other axis.
    pub fn place_across(self, placement: &Placement, cell: usize) -> Dbu {
        self.other().of(placement[CellId::new(cell)].corner())
    }

    /// Whether the master's `SYMMETRY` allows this flip. A quarter turn exchanges its axes.
    pub fn is_symmetric(self, design: &Design, cell: CellId, pose: Pose) -> bool {
        let symmetry = design.master(cell).symmetry;
        if (self == Self::X) != pose.orientation.is_turned() { symmetry.y } else { symmetry.x }
    }

    /// Where `pin` lies along this axis with `pose`, and after a flip.
    #[inline]
    pub fn pin_places(self, design: &Design, pin: Pin, pose: Pose) -> [Dbu; 2] {
        let master = design.master(pin.cell);
        let centre = master.pins[pin.index as usize].centre.0;
        let along = if pose.orientation.is_turned() { self.other() } else { self };
        let reversed = match self {
            Self::X => pose.orientation.is_mirrored(),
            Self::Y => pose.orientation.is_upside_down(),
        };
        let (corner, halves) = (2 * self.of(pose.corner()), along.of(centre));
        let plain = (corner + halves) / 2;
        let mirrored = (corner + 2 * along.of(master.size()) - halves) / 2;
        if reversed { [mirrored, plain] } else { [plain, mirrored] }
    }
}
