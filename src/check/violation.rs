//! The rules by name, and a sentence for each way of breaking one.

use super::areas::strap_levels;
use crate::design::{BlockageKind, CellId, Design, Metal, Owner, Placement, Rect, RegionKind};

/// A placement rule. Those from [`Rule::Status`] on concern a change, not a placement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Rule {
    Unplaced,
    OffRow,
    OffSite,
    WrongSite,
    RowOrientation,
    Rails,
    Overlap,
    OutsideDie,
    Blockage,
    PartialBlockage,
    Padding,
    OneSiteGap,
    RowEndGap,
    OutsideRegion,
    InsideFence,
    EdgeSpacing,
    UnderStrap,
    Metal,
    CoveredPin,
    NoSupply,
    ImplantWidth,
    Status,
    Hold,
    Symmetry,
    Displacement,
    RowParity,
    SoftBlockage,
    RegionChange,
    Contact,
}

impl Rule {
    /// The rule's name in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unplaced => "unplaced",
            Self::OffRow => "off_row",
            Self::OffSite => "off_site",
            Self::WrongSite => "wrong_site",
            Self::RowOrientation => "row_orientation",
            Self::Rails => "rails",
            Self::Overlap => "overlap",
            Self::OutsideDie => "outside_die",
            Self::Blockage | Self::PartialBlockage => "blockage",
            Self::Padding => "padding",
            Self::OneSiteGap => "one_site_gap",
            Self::RowEndGap => "row_end_gap",
            Self::OutsideRegion => "outside_region",
            Self::InsideFence => "inside_fence",
            Self::EdgeSpacing => "edge_spacing",
            Self::UnderStrap => "under_strap",
            Self::Metal => "metal",
            Self::CoveredPin => "covered_pin",
            Self::NoSupply => "no_supply",
            Self::ImplantWidth => "implant_width",
            Self::Contact => "contact",
            Self::Status => "status",
            Self::Hold => "hold",
            Self::Symmetry => "symmetry",
            Self::Displacement => "displacement",
            Self::RowParity => "row_parity",
            Self::SoftBlockage => "soft_blockage",
            Self::RegionChange => "region_change",
        }
    }

    /// Whether a flip to the left or right can break it.
    pub fn depends_on_flips(self) -> bool {
        matches!(self, Self::EdgeSpacing | Self::Metal | Self::CoveredPin)
    }

    /// Whether the legaliser may break this rule, which only a change can.
    pub fn binds_only_the_search(self) -> bool {
        self >= Self::SoftBlockage
    }

    /// Whether a cell that breaks this rule has no sites of its own, so that only legalising may
    /// move it.
    pub fn is_off_grid_or_overlap(self) -> bool {
        self <= Self::Blockage
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Violation {
    pub rule: Rule,
    pub cell: CellId,
    /// The second cell, for a rule between two.
    pub other: Option<CellId>,
    /// The index of the fixed shape, for a rule between a cell and the design's metal.
    pub metal: Option<u32>,
}

impl Violation {
    pub(super) fn of(rule: Rule, cell: CellId) -> Self {
        Self { rule, cell, other: None, metal: None }
    }

    /// A sentence, without a full stop, that names the cell, its fault and the other party.
    /// `placement` is the one that has the violation.
    pub fn describe(&self, design: &Design, placement: &Placement) -> String {
        let name = |cell| format!("{} ({})", &design.cell_names[cell], design.master(cell).name);
        let other = self.other.map_or("another cell".into(), name);
        let (pose, rect) = (placement[self.cell], self.rect(design, placement));
        let area = || self.area(design, rect).unwrap_or_default();
        let fault = match self.rule {
            Rule::Unplaced => return format!("{} is not placed", name(self.cell)),
            Rule::OffRow => "does not lie wholly on rows".into(),
            Rule::OffSite => "is off the site grid".into(),
            Rule::WrongSite => "is on a row of another site".into(),
            Rule::RowOrientation => {
                format!("has orientation {}, which does not fit its row", pose.orientation.name())
            }
            Rule::Rails => "has its supply pins on the wrong rails".into(),
            Rule::Overlap => format!("overlaps {other}"),
            Rule::OutsideDie => "lies outside the die".into(),
            Rule::Blockage => format!("lies in the placement blockage {}", area()),
            Rule::PartialBlockage => format!("lies in the overfull partial blockage {}", area()),
            Rule::Padding => format!("is closer to {other} than their padding allows"),
            Rule::OneSiteGap => format!("leaves a one-site gap to {other}"),
            Rule::RowEndGap => "leaves a one-site gap at the end of its row".into(),
            Rule::OutsideRegion => format!("is not within its region {}", area()),
            Rule::InsideFence => format!("lies in the fence {} but is no member", area()),
            Rule::EdgeSpacing => format!("breaks the edge spacing to {other}"),
            Rule::UnderStrap => format!("has a pin that is blocked by the strap {}", area()),
            Rule::Metal => format!("touches or crowds {}", area()),
            Rule::CoveredPin => format!("has a pin that cannot be reached under {}", area()),
            Rule::NoSupply => "lacks a supply rail".into(),
            Rule::ImplantWidth => {
                "is in an island of implant that is too narrow, even with fillers".into()
            }
            Rule::Contact => "is no longer on the special wiring that it was on".into(),
            Rule::Status => "was changed, but is not a PLACED core cell".into(),
            Rule::Hold => "was changed, but is held".into(),
            Rule::Symmetry => "was mirrored in a way that its SYMMETRY does not allow".into(),
            Rule::Displacement => "was moved further than the limit".into(),
            Rule::RowParity => "is a tall cell that was moved to rows of the other parity".into(),
            Rule::SoftBlockage => format!("made the soft blockage {} fuller", area()),
            Rule::RegionChange => "was moved over the border of a region".into(),
        };
        format!("{} at {} {fault}", name(self.cell), corner(design, rect))
    }

    fn rect(&self, design: &Design, placement: &Placement) -> Rect {
        design.cell_rect(self.cell, placement[self.cell])
    }

    /// Names the region, blockage, strap or metal that the cell at `rect` offends.
    fn area(&self, design: &Design, rect: Rect) -> Option<String> {
        let own = design.cells[self.cell].region;
        match self.rule {
            Rule::OutsideRegion => Some(design.regions[own?].name.clone()),
            Rule::InsideFence => {
                let mut fences = design
                    .regions
                    .entries()
                    .filter(|(id, r)| r.kind == RegionKind::Fence && Some(*id) != own);
                let fence = fences.find(|(_, r)| r.rects.iter().any(|r| r.overlaps(rect)))?;
                Some(fence.1.name.clone())
            }
            Rule::Metal | Rule::CoveredPin => {
                let Metal { shape, owner, .. } = design.metal[self.metal? as usize];
                let what = match owner {
                    Owner::Nobody => "a routing blockage".into(),
                    Owner::Signal(net) => format!("the net {}", &design.netlist.names[net]),
                    Owner::Special(net) => format!("the net {}", design.special_nets[net].name),
                };
                let layer = &design.library.layer(shape.level).name;
                Some(format!("{what} on {layer} at {}", corner(design, shape.rect)))
            }
            Rule::UnderStrap => {
                let pins = design.master(self.cell).pins.iter().filter(|p| p.supply.is_none());
                let levels = pins.fold(0, |levels, pin| levels | strap_levels(pin));
                let mut straps = design.straps.iter().filter(|s| levels >> s.level & 1 == 1);
                let strap = straps.find(|s| s.rect.overlaps(rect))?;
                let layer = design.library.layers.get(usize::from(strap.level) - 1);
                let layer = layer.map(|l| format!("on {} ", l.name)).unwrap_or_default();
                Some(format!("{layer}at {}", corner(design, strap.rect)))
            }
            _ => {
                let is_meant = |kind: BlockageKind| match self.rule {
                    Rule::SoftBlockage => !kind.is_obstacle(),
                    Rule::PartialBlockage => matches!(kind, BlockageKind::Partial(_)),
                    _ => kind == BlockageKind::Hard,
                };
                let found =
                    design.blockages.iter().find(|b| is_meant(b.kind) && b.rect.overlaps(rect))?;
                Some(match found.kind {
                    BlockageKind::Partial(share) => {
                        format!(
                            "of {}% at {}",
                            f64::from(share) / 100.0,
                            corner(design, found.rect)
                        )
                    }
                    _ => format!("at {}", corner(design, found.rect)),
                })
            }
        }
    }
}

fn corner(design: &Design, rect: Rect) -> String {
    format!("({}, {}) um", design.microns(rect.x0), design.microns(rect.y0))
}
