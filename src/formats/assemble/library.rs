//! A library as its sources state it, and its resolution once all of them are read.
//!
//! Names are resolved last, so the order of the LEF files matters only where two of them define
//! the same thing: the first definition wins.

use hashbrown::{HashMap, HashSet};
use itertools::Itertools;

use super::edges::{EdgeDraft, EdgeRuleDraft, EdgeTypes};
use super::via::ViaDraft;
use crate::design::{
    Implant, Layer, LayerShape, Library, Master, MasterClass, MasterPin, PinCentre, Point, Rail,
    Rect, Site, SiteId, Symmetry,
};

#[derive(Clone, Debug, Default)]
pub struct LibraryDraft {
    pub sites: Vec<Site>,
    /// Routing layers, from the bottom up.
    pub layers: Vec<Layer>,
    pub masters: Vec<MasterDraft>,
    pub vias: Vec<ViaDraft>,
    pub edge_rules: Vec<EdgeRuleDraft>,
    /// The names of the layers of `TYPE OVERLAP`.
    pub overlap_layers: Vec<String>,
    pub implants: Vec<Implant>,
    /// Sites of `CLASS PAD`, which are not for standard cells.
    pub pad_sites: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub struct MasterDraft {
    pub name: String,
    pub class: MasterClass,
    pub site: Option<String>,
    pub size: Point,
    /// LEF's `ORIGIN`: what to add to a shape to measure it from the lower left corner.
    pub origin: Point,
    pub symmetry: Symmetry,
    pub pins: Vec<PinDraft>,
    pub edges: Vec<EdgeDraft>,
    /// Its `OBS`.
    pub obstructions: Geometry,
}

/// The shapes of a pin or of an `OBS`.
#[derive(Clone, Debug, Default)]
pub struct Geometry {
    /// Runs of rectangles on one layer.
    layers: Vec<(String, Vec<Rect>)>,
    /// Runs of the places of one via, as rectangles without area.
    vias: Vec<(String, Vec<Rect>)>,
}

impl Geometry {
    pub fn add_rect(&mut self, layer: &str, rect: Rect) {
        add_to(&mut self.layers, layer, rect);
    }

    pub fn add_via(&mut self, via: &str, at: Point) {
        add_to(&mut self.vias, via, Rect::around([at]));
    }
}

fn add_to(runs: &mut Vec<(String, Vec<Rect>)>, name: &str, rect: Rect) {
    match runs.last_mut() {
        Some((last, rects)) if last == name => rects.push(rect),
        _ => runs.push((name.to_owned(), vec![rect])),
    }
}

#[derive(Clone, Debug, Default)]
pub struct PinDraft {
    /// All but what comes from the geometry.
    pub pin: MasterPin,
    pub geometry: Geometry,
}

impl PinDraft {
    pub fn new(pin: MasterPin) -> Self {
        Self { pin, ..Self::default() }
    }

    /// Takes note of LEF's `USE`.
    pub fn set_use(&mut self, purpose: &str) {
        (self.pin.supply, self.pin.is_clock) =
            (supply(purpose), purpose.eq_ignore_ascii_case("CLOCK"));
    }
}

/// The supply that a `USE` names, if any.
pub fn supply(purpose: &str) -> Option<Rail> {
    let is = |keyword| purpose.eq_ignore_ascii_case(keyword);
    is("POWER").then_some(Rail::Power).or(is("GROUND").then_some(Rail::Ground))
}

/// The class that LEF spells `CORE SPACER` and OpenDB `CORE_SPACER`, for example.
pub fn master_class(words: &str) -> Option<MasterClass> {
    let words = words.to_ascii_uppercase();
    let mut words = words.split([' ', '_']);
    Some(match (words.next()?, words.next()) {
        ("CORE", Some("SPACER")) => MasterClass::Spacer,
        ("CORE", Some("WELLTAP")) => MasterClass::WellTap,
        ("CORE", Some("ANTENNACELL")) => MasterClass::Antenna,
        ("CORE" | "NONE", _) => MasterClass::Core,
        ("ENDCAP", Some("TOPLEFT" | "TOPRIGHT" | "BOTTOMLEFT" | "BOTTOMRIGHT")) => MasterClass::Pad,
        ("ENDCAP", _) => MasterClass::EndCap,
        ("BLOCK", _) => MasterClass::Block,
        ("PAD", _) => MasterClass::Pad,
        ("COVER" | "RING", _) => MasterClass::Cover,
        _ => return None,
    })
}

impl LibraryDraft {
    /// Resolves every name. What the user should know about the result goes to `notes`.
    pub fn finish(&self, notes: &mut Vec<String>) -> Library {
        let mut library = Library {
            sites: first_of_each(&self.sites, |site| &site.name).cloned().collect(),
            layers: first_of_each(&self.layers, |layer| &layer.name).cloned().collect(),
            implants: first_of_each(&self.implants, |layer| &layer.name)
                .take(64)
                .cloned()
                .collect(),
            ..Library::default()
        };
        let edge_types = EdgeTypes::enter(&self.edge_rules, &mut library);
        let vias = first_of_each(&self.vias, |via| &via.name).filter(|via| !via.shapes.is_empty());
        let names = Names {
            sites: library.sites.entries().map(|(id, site)| (site.name.as_str(), id)).collect(),
            levels: library
                .layers
                .iter()
                .map(|layer| layer.name.as_str())
                .zip(1..=u8::MAX)
                .collect(),
            vias: vias.map(|via| (via.name.as_str(), via)).collect(),
        };
        let masters = first_of_each(&self.masters, |master| &master.name).map(|draft| {
            let master = self.with_obstructions(draft, &names, &library.implants);
            Master { edges: edge_types.edges(&library, &master, &draft.edges), ..master }
        });
        let masters = masters.collect();
        notes.extend(self.notes(&names));
        drop(names);
        Library { masters, ..library }
    }

    /// The master, with what its obstructions and its site say of it.
    fn with_obstructions(
        &self,
        draft: &MasterDraft,
        names: &Names,
        implants: &[Implant],
    ) -> Master {
        let mut master = names.master(draft);
        if master.class.is_in_rows() && draft.site.iter().any(|site| self.pad_sites.contains(site))
        {
            master.class = MasterClass::Pad;
        }
        for (layer, rects) in &draft.obstructions.layers {
            if self.overlap_layers.contains(layer) && !master.class.is_in_rows() {
                let shifted = rects.iter().map(|rect| rect.shifted(draft.origin));
                master.outline.extend(shifted.filter(|rect| rect.area() > 0));
            } else if let Some(bit) = implants.iter().position(|implant| implant.name == *layer) {
                master.implants |= 1 << bit;
            }
        }
        if master.class == MasterClass::Block || master.class.is_in_rows() {
            master.obstructions = names.metal(&draft.obstructions, draft.origin);
        }
        master.outline.sort_unstable();

        master
    }

    fn notes(&self, names: &Names) -> impl Iterator<Item = String> + use<> {
        let used =
            self.masters.iter().flat_map(|master| &master.pins).flat_map(|pin| &pin.geometry.vias);
        let unknown = used.map(|run| &run.0).find(|via| !names.vias.contains_key(via.as_str()));
        let unknown = unknown.map(|via| {
            format!("no LEF file defines the via {via}, so it does not count in its pin's place")
        });
        let relaxed = self.edge_rules.iter().any(|rule| rule.has_exceptions).then(|| {
            "edge spacing rules with exceptions are enforced in full, as in OpenROAD".to_owned()
        });
        unknown.into_iter().chain(relaxed)
    }
}

fn first_of_each<T>(items: &[T], name: fn(&T) -> &String) -> impl Iterator<Item = &T> {
    let mut seen = HashSet::new();
    items.iter().filter(move |item| seen.insert(name(item)))
}

struct Names<'a> {
    sites: HashMap<&'a str, SiteId>,
    levels: HashMap<&'a str, u8>,
    vias: HashMap<&'a str, &'a ViaDraft>,
}

impl Names<'_> {
    fn master(&self, draft: &MasterDraft) -> Master {
        let [bottom_rail, top_rail] = self.rails(draft).unwrap_or_default();
        Master {
            name: draft.name.clone(),
            class: draft.class,
            site: draft.site.as_deref().and_then(|site| self.sites.get(site)).copied(),
            width: draft.size.x,
            height: draft.size.y,
            symmetry: draft.symmetry,
            pins: draft.pins.iter().map(|pin| self.pin(draft, pin)).collect(),
            bottom_rail,
            top_rail,
            ..Master::default()
        }
    }

    /// Each via of `geometry` with its place.
    fn vias<'s>(&'s self, geometry: &'s Geometry) -> impl Iterator<Item = (&'s ViaDraft, Point)> {
        let runs = geometry.vias.iter();
        let known =
            runs.filter_map(|(name, places)| Some((*self.vias.get(name.as_str())?, places)));
        known.flat_map(|(via, places)| places.iter().map(move |at| (via, at.centre())))
    }

    /// What `geometry` has on routing layers, measured from the master's corner, in order.
    fn metal(&self, geometry: &Geometry, origin: Point) -> Vec<LayerShape> {
        let drawn =
            geometry.layers.iter().flat_map(|(on, rects)| rects.iter().map(move |&r| (on, r)));
        let of_vias = self
            .vias(geometry)
            .flat_map(|(via, at)| via.shapes.iter().map(move |(on, rect)| (on, rect.shifted(at))));
        let shapes = drawn.chain(of_vias).filter_map(|(layer, rect)| {
            Some(LayerShape {
                level: *self.levels.get(layer.as_str())?,
                rect: rect.shifted(origin),
            })
        });
        shapes.sorted_unstable().collect()
    }

    /// A pin lies at the mean of its shapes' centres, or at its master's centre if it has none.
    fn pin(&self, master: &MasterDraft, PinDraft { pin, geometry }: &PinDraft) -> MasterPin {
        let drawn = geometry.layers.iter().flat_map(|run| &run.1).copied();
        let boxes = drawn.chain(self.vias(geometry).map(|(via, at)| via.bounds().shifted(at)));
        let (mut doubled, mut count) = (Point::default(), 0);
        for r in boxes.map(|rect| rect.shifted(master.origin)) {
            (doubled.x, doubled.y, count) =
                (doubled.x + r.x0 + r.x1, doubled.y + r.y0 + r.y1, count + 1);
        }
        let centre = match count {
            0 => PinCentre::mean(master.size, 2),
            _ => PinCentre::mean(doubled, 2 * count),
        };
        let shapes = self.metal(geometry, master.origin);
        let levels = shapes.iter().filter_map(|shape| 1u32.checked_shl(shape.level.into()));
        let levels = levels.fold(0, |all, bit| all | bit);
        let is_well = count > 0 && shapes.is_empty() && !self.levels.is_empty();
        let shapes = if master.class.is_in_rows() { shapes } else { Vec::new() };
        MasterPin { centre, levels, shapes, is_well, ..pin.clone() }
    }

    /// The supplies at the bottom and the top: whichever has the lowest and the highest shape on
    /// a routing layer, if that is near the edge. Wells do not count, and a master that lacks
    /// either supply has no rails.
    fn rails(&self, master: &MasterDraft) -> Option<[Option<Rail>; 2]> {
        let of_pin = |PinDraft { pin, geometry }: &PinDraft| {
            let metal =
                |rail| self.metal(geometry, master.origin).into_iter().map(move |s| (s.rect, rail));
            pin.supply.into_iter().flat_map(metal).collect_vec()
        };
        let shapes = master.pins.iter().flat_map(of_pin).collect_vec();
        (!shapes.iter().map(|shape| shape.1).all_equal()).then_some(())?;
        let &(low, bottom) =
            shapes.iter().min_by_key(|(r, rail)| (r.y0 + r.y1, *rail == Rail::Power))?;
        let &(high, top) =
            shapes.iter().max_by_key(|(r, rail)| (r.y0 + r.y1, *rail == Rail::Ground))?;
        let (height, near) = (master.size.y, master.size.y / 8);
        Some([(low.y0 <= near).then_some(bottom), (high.y1 >= height - near).then_some(top)])
    }
}
