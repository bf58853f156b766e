//! The rules between a cell's own metal and the fixed metal of the design.
//!
//! DEF need not say which special net a pin is on, so the layout decides: a pin that is on no
//! signal net belongs to the special net whose metal touches it, unless that cannot be meant.

use itertools::Itertools;
use rayon::prelude::*;
use smallvec::SmallVec;

use super::shapes::Shapes;
use super::{Rule, Scene, Violation};
use crate::design::{
    CellId, Dbu, Design, Direction, LayerShape, Master, MasterPin, Metal, MetalKind, Owner,
    PinNets, Point, Pose, Rect,
};

pub struct Metalwork<'a> {
    design: &'a Design,
    /// Tagged with their index in the design.
    shapes: Shapes<u32>,
    pin_nets: PinNets,
    /// By master: how far from its box fixed metal can matter.
    reaches: Vec<Dbu>,
}

/// A fixed shape as the upright master of one cell sees it, with its index in the design.
type Near = (u32, Metal);

impl<'a> Metalwork<'a> {
    /// `None` if the design has no fixed metal.
    pub fn new(design: &'a Design) -> Option<Self> {
        design.metal.first()?;
        let margin = design
            .library
            .layers
            .iter()
            .take(design.metal.iter().map(|m| m.shape.level).max()?.into());
        let margin = margin.map(|layer| layer.spacing + layer.width).max().unwrap_or(0);
        let reach = |master: &Master| {
            let r = master.metal().map(|shape| shape.rect).fold(Rect::EMPTY, Rect::union);
            let overhangs = [0, -r.x0, -r.y0, r.x1 - master.width, r.y1 - master.height];
            margin + 1 + overhangs.into_iter().max().unwrap_or(0)
        };
        Some(Self {
            design,
            shapes: Shapes::new(design.metal.iter().map(|metal| metal.shape.rect).zip(0..)),
            pin_nets: PinNets::new(design),
            reaches: design.library.masters.iter().map(reach).collect(),
        })
    }

    /// Rails come first.
    fn near(&self, cell: CellId, pose: Pose) -> SmallVec<[Near; 8]> {
        let (master, reach) =
            (self.design.master(cell), self.reaches[self.design.cells[cell].master.index()]);
        // Each orientation that fits a row is its own inverse.
        let (back, mirror) = (Point::new(-pose.x, -pose.y), Pose::new(0, 0, pose.orientation));
        let found = self.shapes.overlapping(master.rect(pose).grown(reach)).map(|(rect, index)| {
            let (metal, rect) =
                (self.design.metal[index as usize], master.shape_at(rect.shifted(back), mirror));
            (index, Metal { shape: LayerShape { rect, ..metal.shape }, ..metal })
        });
        let mut near: SmallVec<_> = found.filter(|_| !pose.orientation.is_turned()).collect();
        near.sort_unstable_by_key(|&(index, metal): &Near| (metal.kind, index));
        near
    }

    /// Whether `pin`, which is on no signal net, could be meant to be on the net of `metal`.
    fn may_join(&self, pin: &MasterPin, metal: &Metal) -> bool {
        let Owner::Special(net) = metal.owner else { return false };
        match (pin.supply, self.design.special_nets[net].supply) {
            (Some(own), Some(other)) => own == other,
            (None, Some(_)) => pin.direction != Direction::Output && metal.kind != MetalKind::Rail,
            (_, None) => pin.supply.is_some() || metal.kind != MetalKind::Rail,
        }
    }

    /// The net of each pin of `cell`.
    fn nets(&self, cell: CellId, near: &[Near]) -> SmallVec<[Option<Owner>; 12]> {
        let net = |(pin, signal): (&MasterPin, &Option<_>)| {
            let joins = |metal: &&Metal| self.may_join(pin, metal) && touches(&pin.shapes, metal);
            let special = || near.iter().map(|near| &near.1).find(joins).map(|metal| metal.owner);
            signal.map(Owner::Signal).or_else(special)
        };
        self.design.master(cell).pins.iter().zip(self.pin_nets.of(cell)).map(net).collect()
    }

    /// Whether wiring of one of its signal nets touches a pin of `cell`.
    pub fn is_wired(&self, cell: CellId, pose: Pose) -> bool {
        let near = self.near(cell, pose);
        let mut pins = self.design.master(cell).pins.iter().zip(self.pin_nets.of(cell));
        pins.any(|(pin, net)| {
            near.iter().any(|(_, metal)| {
                net.is_some() && metal.wiring_of() == *net && touches(&pin.shapes, metal)
            })
        })
    }

    /// Adds a violation for each net whose metal `cell` meets at `pose`, or that covers a pin of it.
    pub(super) fn judge(&self, cell: CellId, pose: Pose, found: &mut Vec<Violation>) {
        let (master, near) = (self.design.master(cell), self.near(cell, pose));
        let nets = self.nets(cell, &near);
        let shorts = near.iter().filter(|(_, metal)| self.offends(master, &nets, metal));
        let covers = master.pins.iter().zip(&nets).flat_map(|(pin, net)| match net {
            Some(own @ Owner::Signal(_)) => self.covers(pin, *own, &near),
            _ => Vec::new(),
        });
        let all = shorts
            .map(|near| (Rule::Metal, *near))
            .chain(covers.map(|near| (Rule::CoveredPin, near)));
        for (rule, (index, _)) in all.unique_by(|(rule, (_, metal))| (*rule, metal.owner)) {
            found.push(Violation { metal: Some(index), ..Violation::of(rule, cell) });
        }
    }

    fn offends(&self, master: &Master, nets: &[Option<Owner>], metal: &Metal) -> bool {
        let LayerShape { level, rect } = metal.shape;
        let on_level = |shape: &&LayerShape| shape.level == level;
        let mut foreign = master.pins.iter().zip(nets).filter(|&(pin, net)| {
            // A supply that no special wiring touches comes from the neighbours.
            let is_passed_on = || {
                master.abuts(pin)
                    && (metal.owner == Owner::Nobody || net.is_none() && self.may_join(pin, metal))
            };
            *net != Some(metal.owner) && pin.levels >> level.min(31) & 1 == 1 && !is_passed_on()
        });
        if metal.kind == MetalKind::Rail {
            // The library has made its cells to fit their own supply pins, and so a rail that is
            // no wider. It is the same for the whole row, so only a short counts.
            let fits = master.carries(metal.shape);
            return foreign
                .any(|(pin, _)| (pin.supply.is_some() || !fits) && touches(&pin.shapes, metal))
                || !fits && touches(&master.obstructions, metal);
        }
        // A blockage is for the router, which has nothing to do in a filler or a tap.
        if metal.owner == Owner::Nobody && master.signal_pins().next().is_none() {
            return false;
        }
        let spacing = i128::from(self.design.library.layer(level).spacing.max(1));
        let shapes = foreign.flat_map(|(pin, _)| &pin.shapes).chain(&master.obstructions);
        shapes.filter(on_level).any(|shape| {
            let Point { x, y } = shape.rect.gaps_to(rect);
            i128::from(x).pow(2) + i128::from(y).pow(2) < spacing.pow(2)
        })
    }

    /// The shapes that together leave no point of `pin` under which a wire of the next layer fits.
    /// Empty if there is such a point, or if wiring of its `own` net has reached the pin already.
    fn covers(&self, pin: &MasterPin, own: Owner, near: &[Near]) -> Vec<Near> {
        let (mut above, layers) = (Vec::new(), &self.design.library.layers);
        for shape in &pin.shapes {
            let Some(layer) = layers.get(usize::from(shape.level)) else { return Vec::new() };
            let (first, margin) = (above.len(), layer.spacing + layer.width / 2);
            above.extend(near.iter().filter(|(_, metal)| {
                usize::from(metal.shape.level) == usize::from(shape.level) + 1
                    && metal.owner != own
                    && metal.shape.rect.grown(margin).overlaps(shape.rect)
            }));
            let shadow = |(_, metal): &Near| metal.shape.rect.grown(margin);
            if first == above.len()
                || !shape.rect.without(&above[first..].iter().map(shadow).collect_vec()).is_empty()
            {
                return Vec::new();
            }
        }
        let is_reached =
            near.iter().any(|(_, metal)| metal.owner == own && touches(&pin.shapes, metal));
        if is_reached { Vec::new() } else { above }
    }

    /// The special net of each pin of `cell` that it does not take from a rail or a neighbour.
    pub fn contacts(&self, cell: CellId, pose: Pose) -> Vec<(usize, Owner)> {
        let master = self.design.master(cell);
        let mut pins = master.pins.iter().zip(self.pin_nets.of(cell));
        if pins.all(|(pin, signal)| signal.is_some() || master.abuts(pin)) {
            return Vec::new();
        }
        let nets = self.nets(cell, &self.near(cell, pose)).into_iter().enumerate();
        let special = nets.filter_map(|(at, net)| {
            Some((at, net.filter(|net| matches!(net, Owner::Special(_)))?))
        });
        special.filter(|&(at, _)| !master.abuts(&master.pins[at])).collect()
    }
}

fn touches(shapes: &[LayerShape], metal: &Metal) -> bool {
    shapes.iter().any(|own| own.level == metal.shape.level && own.rect.touches(metal.shape.rect))
}

/// The cells that lost a contact with special wiring on a pin of their own, or made one.
pub(super) fn changed_contacts(work: &Metalwork, old: Scene, new: Scene) -> Vec<Violation> {
    let differs = |&cell: &CellId| {
        let (from, to) = (old.placement[cell], new.placement[cell]);
        from != to
            && old.design.is_movable(cell)
            && work.contacts(cell, from) != work.contacts(cell, to)
    };
    old.cells().filter(differs).map(|cell| Violation::of(Rule::Contact, cell)).collect()
}
