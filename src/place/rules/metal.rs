//! A cell's metal keeps clear of the fixed metal of other nets, and each connected pin keeps a way up.
//!
//! Most fixed shapes lie where no master of the design could meet them, however it stood on the
//! row beside them. Those are dropped, so a design without hazards does not have this rule at all.

use std::ops::Range;

use itertools::Itertools;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Candidate, Class, Rule, RuleSetup};
use crate::design::{
    Dbu, Design, IdVec, LayerShape, Master, MasterId, MasterPin, Metal, MetalKind, Orientation,
    Owner, PinNets, Point, Pose, Rect,
};

/// The fixed shapes that some cell could meet.
pub struct Hazards {
    shapes: RTree<GeomWithData<Rectangle<[Dbu; 2]>, Metal>>,
    /// Those of them near which the rule can be broken. The others only help to cover a pin.
    dangers: Vec<Rect>,
    /// For each master that could meet any, how far from its box they may lie.
    reaches: IdVec<MasterId, Option<Dbu>>,
    pin_nets: PinNets,
    /// The special nets that have rails, in order.
    railed: Vec<Owner>,
}

impl Hazards {
    /// `None` if no cell can meet fixed metal while it stands on a row.
    pub fn of(design: &Design) -> Option<Self> {
        let masters = design.used_masters().filter(|(_, m)| m.class.is_core()).collect_vec();
        let railed = design.metal.iter().filter(|metal| metal.kind == MetalKind::Rail);
        let railed = railed.map(|rail| rail.owner).sorted_unstable().dedup().collect_vec();
        let rows =
            design.rows.iter().map(|row| (design.row_rect(row), row.orientation.is_upside_down()));
        let rows = rows.sorted_unstable_by_key(|row| row.0.y0).collect_vec();
        let (tallest, row_height) =
            (masters.iter().map(|m| m.1.height).max()?, design.row_height());
        // Shapes that lie alike beside their rows meet the same masters.
        let mut bands: FxHashMap<(Metal, bool), Vec<usize>> = FxHashMap::default();
        for (at, metal) in design.metal.iter().enumerate() {
            let LayerShape { level, rect } = metal.shape;
            let first = rows.partition_point(|row| row.0.y0 < rect.y0 - tallest - row_height);
            let near = rows[first..].iter().take_while(|row| row.0.y0 <= rect.y1 + row_height);
            // The metal of cells may overhang their row a little.
            let clearance = wire_margin(design, level) + row_height / 8;
            for &(row, upside_down) in near.filter(|row| row.0.gaps_to(rect).x <= clearance) {
                let [y0, y1] = [rect.y0, rect.y1]
                    .map(|y| (y - row.y0).clamp(-row_height, tallest + row_height));
                let shape = LayerShape { level, rect: Rect { y0, y1, ..Rect::EVERYWHERE } };
                bands
                    .entry((
                        Metal { shape, owner: kind_of_owner(metal.owner), ..*metal },
                        upside_down,
                    ))
                    .or_default()
                    .push(at);
            }
        }
        let mut reaches: IdVec<MasterId, _> = vec![None; design.library.masters.len()].into();
        let mut threats = vec![Threat::None; design.metal.len()];
        for (&(id, master), upside_down) in masters.iter().cartesian_product([false, true]) {
            let pose = Pose::new(0, 0, Orientation::in_row(false, upside_down));
            let may_stand =
                |row_upside_down| row_upside_down == upside_down || master.height > row_height;
            let seen = bands
                .iter()
                .filter(|(band, _)| may_stand(band.1))
                .map(|(band, shapes)| (seen_from(master, pose, band.0), shapes))
                .collect_vec();
            // The power grid lies over the edges of most pins, and mostly leaves them room even if all of it lay in one place.
            let grid = seen
                .iter()
                .map(|seen| seen.0)
                .filter(|metal| matches!(metal.owner, Owner::Special(_)))
                .collect_vec();
            let pins = master
                .signal_pins()
                .map(|pin| (pin, has_way_up(design, pin, Owner::Nobody, &grid)))
                .collect_vec();
            for (band, shapes) in seen {
                let threat = threat(design, master, &pins, &band, &railed);
                if threat == Threat::Breaks {
                    reaches[id] = Some(reach(design, master));
                }
                shapes
                    .iter()
                    .filter(|_| threat > Threat::None)
                    .for_each(|&at| threats[at] = threats[at].max(threat));
            }
        }
        let from = |least| {
            design
                .metal
                .iter()
                .zip(&threats)
                .filter(move |(_, threat)| **threat >= least)
                .map(|(metal, _)| *metal)
        };
        let dangers = from(Threat::Breaks).map(|metal| metal.shape.rect).collect_vec();
        let entry = |metal: Metal| {
            GeomWithData::new(Rectangle::from_aabb(envelope(metal.shape.rect)), metal)
        };
        (!dangers.is_empty()).then(|| Self {
            shapes: RTree::bulk_load(from(Threat::Shades).map(entry).collect()),
            dangers,
            reaches,
            pin_nets: PinNets::new(design),
            railed,
        })
    }

    /// Whether `cell` keeps the rule. `supplies` are the nets of its rails, if they are known.
    pub fn clear(&self, design: &Design, cell: Candidate, supplies: Option<&[Owner]>) -> bool {
        let Candidate { cell, master, pose } = cell;
        let Some(reach) = self.reaches[design.cells[cell].master] else { return true };
        let near =
            self.shapes.locate_in_envelope_intersecting(envelope(master.rect(pose).grown(reach)));
        let near: SmallVec<[Metal; 8]> =
            near.map(|found| seen_from(master, pose, found.data)).collect();
        let supplies = supplies.or(sure_supplies(&self.railed));
        let pins = || master.pins.iter().zip(self.pin_nets.of(cell));
        let is_too_close = |metal: &Metal| {
            let foreign = pins().filter(|&(pin, net)| {
                net.map(Owner::Signal) != Some(metal.owner)
                    && !feeds(design, master, pin, metal, supplies)
            });
            let shapes = foreign.flat_map(|(pin, _)| &pin.shapes).chain(&master.obstructions);
            !is_harmless(master, metal)
                && shapes.into_iter().any(|&shape| crowds(design, shape, metal))
        };
        let is_covered = |(pin, net): (&MasterPin, &Option<_>)| {
            net.is_some_and(|net| !has_way_up(design, pin, Owner::Signal(net), &near))
        };
        near.is_empty() || !near.iter().any(is_too_close) && !pins().any(is_covered)
    }

    /// Whether some cell of `master` could meet fixed metal.
    pub fn concern(&self, master: MasterId) -> bool {
        self.reaches[master].is_some()
    }
}

/// The supplies of a cell whose rails are unknown, given the nets that have rails. `None` if there
/// are no rails to tell by.
fn sure_supplies(railed: &[Owner]) -> Option<&[Owner]> {
    (!railed.is_empty()).then_some(if railed.len() <= 2 { railed } else { &[] })
}

/// All signal nets are alike to a master.
fn kind_of_owner(owner: Owner) -> Owner {
    if let Owner::Signal(_) = owner { Owner::Signal(Default::default()) } else { owner }
}

fn envelope(r: Rect) -> AABB<[Dbu; 2]> {
    AABB::from_corners([r.x0, r.y0], [r.x1, r.y1])
}

/// How far from a shape on `level` the centre of a wire must stay.
fn wire_margin(design: &Design, level: u8) -> Dbu {
    let layer = design.library.layer(level);
    layer.spacing + layer.width / 2
}

fn reach(design: &Design, master: &Master) -> Dbu {
    let whole = master.rect(Pose::default());
    let overhang = |r: Rect| (-r.x0).max(-r.y0).max(r.x1 - whole.x1).max(r.y1 - whole.y1).max(0);
    let top = design.library.layers.len().min(u8::MAX.into()) as u8;
    let margin = |level: u8| {
        wire_margin(design, level).max(wire_margin(design, top.min(level.saturating_add(1))))
    };
    master.metal().map(|shape| overhang(shape.rect) + margin(shape.level) + 1).max().unwrap_or(0)
}

/// `metal` in the coordinates of the upright `master`, an instance of which has `pose`.
fn seen_from(master: &Master, pose: Pose, metal: Metal) -> Metal {
    let rect = metal.shape.rect.shifted(Point::new(-pose.x, -pose.y));
    let rect = master.shape_at(rect, Pose::new(0, 0, pose.orientation));
    Metal { shape: LayerShape { rect, ..metal.shape }, ..metal }
}

/// What a fixed shape can do to a cell.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Threat {
    None,
    /// It lies over a pin, but cannot cover it without a shape that `Breaks`.
    Shades,
    Breaks,
}

/// That of a shape which spans `band` across the upright `master`. Each of its signal `pins` comes
/// with whether the power grid alone always leaves it room.
fn threat(
    design: &Design,
    master: &Master,
    pins: &[(&MasterPin, bool)],
    band: &Metal,
    railed: &[Owner],
) -> Threat {
    let foreign =
        master.pins.iter().filter(|pin| !feeds(design, master, pin, band, sure_supplies(railed)));
    let mut shapes = foreign.flat_map(|pin| &pin.shapes).chain(&master.obstructions);
    if !is_harmless(master, band) && shapes.any(|&shape| crowds(design, shape, band)) {
        return Threat::Breaks;
    }
    let LayerShape { level, rect } = band.shape;
    let shadow = rect.grown(wire_margin(design, level));
    let is_shaded = |pin: &MasterPin| {
        pin.shapes.iter().any(|shape| shape.level == level - 1 && shadow.overlaps(shape.rect))
    };
    let to_pin = |&(pin, has_room): &(&MasterPin, bool)| match (is_shaded(pin), band.kind) {
        (false, _) => Threat::None,
        (true, MetalKind::Rail) if has_way_up(design, pin, Owner::Nobody, &[*band]) => {
            Threat::Shades
        }
        _ if has_room && matches!(band.owner, Owner::Special(_)) => Threat::Shades,
        _ => Threat::Breaks,
    };
    pins.iter().map(to_pin).max().unwrap_or(Threat::None)
}

/// Whether `pin` is a supply that `metal` may meet. Rails themselves are a rule of their own.
fn feeds(
    design: &Design,
    master: &Master,
    pin: &MasterPin,
    metal: &Metal,
    supplies: Option<&[Owner]>,
) -> bool {
    master.abuts(pin)
        && match metal.owner {
            Owner::Nobody => true,
            Owner::Signal(_) => false,
            Owner::Special(_) if metal.kind == MetalKind::Rail => true,
            Owner::Special(net) => {
                design.special_nets[net].supply.is_none_or(|supply| pin.supply == Some(supply))
                    && supplies.is_none_or(|nets| nets.contains(&metal.owner))
            }
        }
}

/// Whether `metal` is a rail within the master's own supply pin, or a blockage over a cell that no
/// wire has to reach.
fn is_harmless(master: &Master, metal: &Metal) -> bool {
    match metal.kind {
        MetalKind::Rail => master.carries(metal.shape),
        MetalKind::Blockage => master.signal_pins().next().is_none(),
        _ => false,
    }
}

fn crowds(design: &Design, shape: LayerShape, metal: &Metal) -> bool {
    shape.level == metal.shape.level && {
        let spacing = if metal.kind == MetalKind::Rail {
            0
        } else {
            design.library.layer(shape.level).spacing
        };
        let (Point { x, y }, least) = (shape.rect.gaps_to(metal.shape.rect), spacing.max(1));
        x < least && y < least && x * x + y * y < least * least
    }
}

/// Whether a wire of the next layer fits over some point of `pin`, or its `own` net is there already.
fn has_way_up(design: &Design, pin: &MasterPin, own: Owner, near: &[Metal]) -> bool {
    let is_open = |shape: &LayerShape| {
        let above = near.iter().filter(|m| m.owner != own && m.shape.level - 1 == shape.level);
        let shadows = above.map(|m| m.shape.rect.grown(wire_margin(design, m.shape.level)));
        let shadows: SmallVec<[Rect; 8]> = shadows.filter(|r| r.overlaps(shape.rect)).collect();
        shadows.is_empty() || !shape.rect.without(&shadows).is_empty()
    };
    let is_reached = |shape: &LayerShape| {
        near.iter().any(|m| {
            m.owner == own && m.shape.level == shape.level && m.shape.rect.touches(shape.rect)
        })
    };
    pin.shapes.is_empty() || pin.shapes.iter().any(|shape| is_open(shape) || is_reached(shape))
}

/// The rule on one grid.
pub struct MetalRule {
    pub hazards: Hazards,
    /// For each row, the sites near which a hazard lies, in order and apart.
    stretches: Vec<Vec<Range<i32>>>,
}

impl Rule for MetalRule {
    fn new(&RuleSetup { design, grid, .. }: &RuleSetup) -> Option<Self> {
        let hazards = Hazards::of(design)?;
        let reach = hazards.reaches.iter().flatten().copied().max()?;
        let mut stretches = vec![Vec::new(); grid.rows.len()];
        for rect in hazards.dangers.iter().map(|danger| danger.grown(reach)) {
            stretches[grid.rows_under(rect)]
                .iter_mut()
                .for_each(|row| row.push(grid.sites_under(rect)));
        }
        let join = |a: Range<i32>, b: Range<i32>| {
            if b.start <= a.end { Ok(a.start..a.end.max(b.end)) } else { Err((a, b)) }
        };
        let merged = |row: Vec<Range<i32>>| {
            row.into_iter().sorted_by_key(|r| r.start).coalesce(join).collect()
        };
        Some(Self { hazards, stretches: stretches.into_iter().map(merged).collect() })
    }

    fn binds(&self, class: &Class, rows: Range<usize>, sites: Range<i32>) -> bool {
        let meets = |row: &Vec<Range<i32>>| {
            row.get(row.partition_point(|r| r.end <= sites.start))
                .is_some_and(|r| r.start < sites.end)
        };
        class.minds_metal && self.stretches[rows].iter().any(meets)
    }

    fn allows(&self, design: &Design, class: &Class, cell: Candidate) -> bool {
        let supplies: Option<SmallVec<[Owner; 2]>> =
            class.supplies.map(|nets| nets.into_iter().flatten().collect());
        !class.minds_metal || self.hazards.clear(design, cell, supplies.as_deref())
    }
}
