//! The fixed metal of a design as its source states it, and what of it a cell could meet.

use std::collections::BTreeSet;

use hashbrown::HashMap;
use itertools::Itertools;
use rayon::prelude::*;

use super::via::ViaDraft;
use crate::design::{
    Dbu, Design, LayerShape, Library, Metal, MetalKind, Owner, Point, Pose, Rail, Rect, SpecialNet,
};

/// A net that has metal, known by its name alone until the design is whole.
#[derive(Clone, Copy)]
pub struct NetName(usize);

#[derive(Default)]
struct NetDraft {
    name: String,
    supply: Option<Rail>,
}

#[derive(Default)]
pub struct MetalDraft {
    levels: HashMap<String, u8>,
    vias: HashMap<String, Vec<LayerShape>>,
    /// The highest level that matters.
    top: u8,
    nets: Vec<NetDraft>,
    by_name: HashMap<String, NetName>,
    shapes: Vec<(LayerShape, Option<NetName>, MetalKind)>,
}

impl MetalDraft {
    pub fn new(library: &Library, vias: &[ViaDraft]) -> Self {
        let levels = library.layers.iter().map(|l| l.name.clone()).zip(1..=u8::MAX).collect();
        let mut draft = Self { levels, top: u8::MAX, ..Self::default() };
        // The first definition of a name wins.
        vias.iter().rev().for_each(|via| draft.define_via(via));
        draft
    }

    /// The level of `layer`, if it is a routing layer.
    pub fn level(&self, layer: &str) -> Option<u8> {
        self.levels.get(layer).copied()
    }

    /// From here on, leaves out the layers that no cell of `design` could meet.
    pub fn narrow_to_cells(&mut self, design: &Design) {
        let masters = design.used_masters().filter(|(_, master)| master.class.is_in_rows());
        let highest = masters.flat_map(|(_, master)| master.metal()).map(|shape| shape.level).max();
        self.top = highest.unwrap_or(0).saturating_add(1);
    }

    pub fn define_via(&mut self, via: &ViaDraft) {
        let shapes = via.shapes.iter();
        let metal = shapes
            .filter_map(|(on, rect)| Some(LayerShape { level: self.level(on)?, rect: *rect }));
        self.vias.insert(via.name.clone(), metal.collect());
    }

    pub fn net(&mut self, name: &str) -> NetName {
        *self.by_name.entry_ref(name).or_insert_with(|| {
            self.nets.push(NetDraft { name: name.into(), supply: None });
            NetName(self.nets.len() - 1)
        })
    }

    pub fn set_supply(&mut self, net: NetName, supply: Option<Rail>) {
        self.nets[net.0].supply = supply.or(self.nets[net.0].supply);
    }

    /// A shape of no `net` is a routing blockage. A rail is known by where it lies.
    pub fn add(&mut self, shape: LayerShape, net: Option<NetName>, kind: MetalKind) {
        if shape.level <= self.top && shape.rect.area() > 0 {
            self.shapes.push((shape, net, kind));
        }
    }

    /// Adds the via `name`, and returns the lowest and the highest level that it has metal on.
    /// `None` if there is no such via.
    pub fn add_via(&mut self, name: &str, pose: Pose, net: NetName) -> Option<[u8; 2]> {
        let shapes = self.vias.get(name)?;
        let low = shapes.iter().filter(|shape| shape.level <= self.top);
        self.shapes.extend(low.map(|&shape| (placed(shape, pose), Some(net), MetalKind::Via)));
        shapes.iter().map(|shape| shape.level).minmax().into_option().map(<[u8; 2]>::from)
    }

    /// Enters the metal in `design`, whose rows, cells and nets are complete.
    pub fn finish(mut self, design: &mut Design) {
        self.narrow_to_cells(design);
        let rows = design.rows.iter().map(|row| design.row_rect(row)).collect_vec();
        let core = rows.iter().copied().fold(Rect::EMPTY, Rect::union);
        let near = core.grown(design.row_height());
        // A blockage over the whole core only tells the router to keep off that layer.
        self.shapes.retain(|(shape, net, _)| {
            shape.level <= self.top
                && shape.rect.touches(near)
                && (net.is_some() || !shape.rect.contains(core))
        });
        let owners = self.owners(design);
        let owner = |net: Option<NetName>| net.map_or(Owner::Nobody, |net| owners[net.0]);
        let shapes = self.shapes.into_iter();
        design.metal =
            shapes.map(|(shape, net, kind)| Metal { shape, owner: owner(net), kind }).collect();
        mark_rails(design, &rows);
        design.metal.par_sort_unstable();
        design.metal.dedup();
        drop_within_rails(&mut design.metal);
    }

    /// A net that has shapes is the signal net of its name, or else becomes a special net.
    fn owners(&self, design: &mut Design) -> Vec<Owner> {
        let mut owners = vec![Owner::Nobody; self.nets.len()];
        let mut open: HashMap<&str, usize> = HashMap::new();
        for NetName(at) in
            self.shapes.iter().filter_map(|shape| shape.1).dedup_by(|a, b| a.0 == b.0)
        {
            open.insert(&self.nets[at].name, at);
        }
        for net in design.netlist.nets.ids() {
            if let Some(at) = open.remove(&design.netlist.names[net]) {
                owners[at] = Owner::Signal(net);
            }
        }
        for (name, at) in open.into_iter().sorted_unstable() {
            let net = SpecialNet { name: name.into(), supply: self.nets[at].supply };
            owners[at] = Owner::Special(design.special_nets.push(net));
        }
        owners
    }
}

/// Where `shape`, which is given from the origin of a via or a port, lies at `pose`.
pub fn placed(LayerShape { level, rect }: LayerShape, pose: Pose) -> LayerShape {
    let corners = [Point::new(rect.x0, rect.y0), Point::new(rect.x1, rect.y1)];
    let turned = corners.map(|corner| pose.orientation.apply(corner, Point::default()));
    LayerShape { level, rect: Rect::around(turned).shifted(pose.corner()) }
}

/// A rail is a horizontal special wire that runs along the edge of a row, on a layer on which
/// cells have a supply pin at their edge, or on one that doubles most of those rails. It is longer
/// than a row is high, which a patch is not.
fn mark_rails(design: &mut Design, rows: &[Rect]) {
    let masters = design.library.masters.iter().filter(|master| master.class.is_core());
    let pins = masters.flat_map(|master| master.pins.iter().filter(|pin| master.abuts(pin)));
    let levels = pins.fold(0, |levels, pin| levels | pin.levels);
    let edges: Vec<Dbu> =
        rows.iter().flat_map(|r| [r.y0, r.y1]).sorted_unstable().dedup().collect();
    let height = design.row_height();
    // The edge that a wire runs along, and its net.
    let course = |metal: &Metal| {
        let rect = metal.shape.rect;
        let edge = *edges.get(edges.partition_point(|&y| y < rect.y0))?;
        let is_supply = metal.kind == MetalKind::Wire && matches!(metal.owner, Owner::Special(_));
        (is_supply && edge <= rect.y1 && rect.height() < height && rect.width() > height)
            .then_some((edge, metal.owner))
    };
    let by_level = design
        .metal
        .iter()
        .filter_map(|metal| Some((metal.shape.level, course(metal)?)))
        .into_grouping_map()
        .collect::<BTreeSet<_>>();
    let feeds_cells =
        |level: u8| levels.checked_shr(level.into()).is_some_and(|bits| bits & 1 == 1);
    let rails: BTreeSet<_> = by_level
        .iter()
        .filter(|(level, _)| feeds_cells(**level))
        .flat_map(|(_, courses)| courses.iter().copied())
        .collect();
    let doubles = |level: &u8| 2 * by_level[level].intersection(&rails).count() > rails.len();
    let rail_levels = by_level
        .keys()
        .copied()
        .filter(|level| feeds_cells(*level) || doubles(level))
        .collect_vec();
    for metal in design.metal.iter_mut().filter(|metal| rail_levels.contains(&metal.shape.level)) {
        if course(metal).is_some_and(|course| rails.contains(&course)) {
            metal.kind = MetalKind::Rail;
        }
    }
}

/// Leaves out the pads of vias that lie wholly within a rail of their net, as they add no metal.
fn drop_within_rails(metal: &mut Vec<Metal>) {
    let rails = metal.iter().filter(|metal| metal.kind == MetalKind::Rail).copied();
    let rails = rails.sorted_unstable_by_key(|rail| rail.shape.rect.y0).collect_vec();
    let widest = rails.iter().map(|rail| rail.shape.rect.height()).max().unwrap_or(0);
    metal.retain(|&Metal { shape, owner, kind }| {
        let from = rails.partition_point(|rail| rail.shape.rect.y0 < shape.rect.y1 - widest);
        let mut near = rails[from..].iter().take_while(|rail| rail.shape.rect.y0 <= shape.rect.y0);
        kind == MetalKind::Rail
            || !near.any(|rail| {
                rail.owner == owner
                    && rail.shape.level == shape.level
                    && rail.shape.rect.contains(shape.rect)
            })
    });
}
