//! A library as its sources state it, and its resolution once all of them are read.
//!
//! Names are resolved last, so the order of the LEF files matters only where two of them define
//! the same thing: the first definition wins.

use hashbrown::{HashMap, HashSet};
use itertools::Itertools;

use super::edges::{EdgeDraft, EdgeRuleDraft, EdgeTypes};
use super::via::ViaDraft;
use crate::design::{
    Dbu, Layer, LayerShape, Library, Master, MasterClass, MasterPin, PinCentre, Point, Rail, Rect,
    Site, SiteId, Symmetry,
};

#[derive(Clone, Debug, Default)]
pub struct LibraryDraft {
    pub sites: Vec<Site>,
    /// Routing layers, from the bottom up.
    pub layers: Vec<Layer>,
    pub masters: Vec<MasterDraft>,
    pub vias: Vec<ViaDraft>,
    pub edge_rules: Vec<EdgeRuleDraft>,
    /// The names of the layers of `TYPE OVERLAP`, and of `TYPE IMPLANT`.
    pub overlap_layers: Vec<String>,
    pub implant_layers: Vec<String>,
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
    /// The shapes of its `OBS`, layer by layer.
    pub obstructions: Vec<(String, Vec<Rect>)>,
}

impl MasterDraft {
    /// One of its shapes, measured from its lower left corner.
    fn measured(&self, r: Rect) -> Rect {
        let Point { x, y } = self.origin;
        Rect::new(r.x0 + x, r.y0 + y, r.x1 + x, r.y1 + y)
    }

    pub fn add_obstruction(&mut self, layer: &str, rect: Rect) {
        match self.obstructions.last_mut() {
            Some((last, rects)) if last == layer => rects.push(rect),
            _ => self.obstructions.push((layer.to_owned(), vec![rect])),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct PinDraft {
    /// All but the centre and the levels, which come from the shapes.
    pub pin: MasterPin,
    layers: Vec<(String, Centres)>,
    /// For each via, the places of its origin.
    vias: Vec<(String, Centres)>,
}

/// The centres of some rectangles in sum, doubled so that they are whole.
#[derive(Clone, Copy, Debug)]
struct Centres {
    sum: Point,
    count: Dbu,
    lowest: Dbu,
    highest: Dbu,
}

impl Centres {
    fn of(rect: Rect) -> Self {
        let sum = Point::new(rect.x0 + rect.x1, rect.y0 + rect.y1);
        Self { sum, count: 1, lowest: sum.y, highest: sum.y }
    }

    fn and(self, other: Self) -> Self {
        Self {
            sum: Point::new(self.sum.x + other.sum.x, self.sum.y + other.sum.y),
            count: self.count + other.count,
            lowest: self.lowest.min(other.lowest),
            highest: self.highest.max(other.highest),
        }
    }

    fn shifted(self, doubled: Point) -> Self {
        let Self { sum, count, lowest, highest } = self;
        let sum = Point::new(sum.x + count * doubled.x, sum.y + count * doubled.y);
        Self { sum, count, lowest: lowest + doubled.y, highest: highest + doubled.y }
    }
}

impl PinDraft {
    pub fn new(pin: MasterPin) -> Self {
        Self { pin, ..Self::default() }
    }

    /// Takes note of LEF's `USE`.
    pub fn set_use(&mut self, purpose: &str) {
        let is = |keyword| purpose.eq_ignore_ascii_case(keyword);
        self.pin.supply =
            is("POWER").then_some(Rail::Power).or(is("GROUND").then_some(Rail::Ground));
        self.pin.is_clock = is("CLOCK");
    }

    pub fn add_rect(&mut self, layer: &str, rect: Rect) {
        add_to(&mut self.layers, layer, rect);
        self.pin.shapes.push(rect);
    }

    pub fn add_via(&mut self, via: &str, at: Point) {
        add_to(&mut self.vias, via, Rect::around([at]));
    }
}

fn add_to(runs: &mut Vec<(String, Centres)>, name: &str, rect: Rect) {
    match runs.last_mut() {
        Some((last, centres)) if last == name => *centres = centres.and(Centres::of(rect)),
        _ => runs.push((name.to_owned(), Centres::of(rect))),
    }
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
            ..Library::default()
        };
        let edge_types = EdgeTypes::enter(&self.edge_rules, &mut library);
        let vias = first_of_each(&self.vias, |via| &via.name).filter(|v| v.bounds != Rect::EMPTY);
        let names = Names {
            sites: library.sites.entries().map(|(id, site)| (site.name.as_str(), id)).collect(),
            levels: library.layers.iter().map(|layer| layer.name.as_str()).zip(1..).collect(),
            vias: vias.map(|via| (via.name.as_str(), via)).collect(),
        };
        let masters = first_of_each(&self.masters, |master| &master.name).map(|draft| {
            let master = self.with_obstructions(draft, &names);
            Master { edges: edge_types.edges(&library, &master, &draft.edges), ..master }
        });
        let masters = masters.collect();
        notes.extend(self.notes(&names));
        drop(names);
        Library { masters, ..library }
    }

    /// The master, with what its obstructions and its site say of it.
    fn with_obstructions(&self, draft: &MasterDraft, names: &Names) -> Master {
        let mut master = names.master(draft);
        if master.class.is_in_rows() && draft.site.iter().any(|site| self.pad_sites.contains(site))
        {
            master.class = MasterClass::Pad;
        }
        for (layer, rects) in &draft.obstructions {
            let shifted = rects.iter().map(|&rect| draft.measured(rect));
            let level = names.levels.get(layer.as_str()).and_then(|&l| u8::try_from(l).ok());
            let counts = |&level: &u8| match master.class {
                MasterClass::Block => true,
                class => class.is_core() && level == 2,
            };
            if let Some(level) = level.filter(counts) {
                master.obstructions.extend(shifted.map(|rect| LayerShape { level, rect }));
            } else if self.overlap_layers.contains(layer) && !master.class.is_in_rows() {
                master.outline.extend(shifted.filter(|rect| rect.area() > 0));
            } else if self.implant_layers.contains(layer) {
                master.implant.get_or_insert_with(|| layer.clone());
            }
        }
        master.outline.sort_unstable();
        master.obstructions.sort_unstable_by_key(|shape| (shape.level, shape.rect));
        master
    }

    fn notes(&self, names: &Names) -> impl Iterator<Item = String> + use<> {
        let used = self.masters.iter().flat_map(|master| &master.pins).flat_map(|pin| &pin.vias);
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
    levels: HashMap<&'a str, u32>,
    vias: HashMap<&'a str, &'a ViaDraft>,
}

impl Names<'_> {
    fn master(&self, draft: &MasterDraft) -> Master {
        let (bottom_rail, top_rail) = self.rails(draft).unzip();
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

    /// A pin lies at the mean of its shapes' centres, or at its master's centre if it has none.
    fn pin(&self, master: &MasterDraft, draft: &PinDraft) -> MasterPin {
        let vias = || {
            let runs = draft.vias.iter();
            runs.filter_map(|(name, places)| Some((*self.vias.get(name.as_str())?, places)))
        };
        let boxes = vias().map(|(via, places)| places.shifted(Centres::of(via.bounds).sum));
        let origin = Point::new(2 * master.origin.x, 2 * master.origin.y);
        let centre = match draft.layers.iter().map(|run| run.1).chain(boxes).reduce(Centres::and) {
            Some(all) => PinCentre::mean(all.shifted(origin).sum, 2 * all.count),
            None => PinCentre::mean(master.size, 2),
        };
        let layers = draft.layers.iter().map(|run| &run.0).chain(vias().flat_map(|v| &v.0.layers));
        let levels = layers.filter_map(|layer| 1u32.checked_shl(*self.levels.get(layer.as_str())?));
        let is_reached = master.class.is_core() && draft.pin.supply.is_none();
        let shapes = draft.pin.shapes.iter().filter(|_| is_reached).map(|&r| master.measured(r));
        let (shapes, levels) =
            (shapes.sorted_unstable().collect(), levels.fold(0, |all, bit| all | bit));
        MasterPin { centre, levels, shapes, ..draft.pin.clone() }
    }

    /// The supplies at the bottom and the top: whichever has the lowest and the highest shape on
    /// a routing layer. Wells do not count, and a master that lacks either supply has no rails.
    fn rails(&self, master: &MasterDraft) -> Option<(Rail, Rail)> {
        let shapes = |rail| {
            let pins = master.pins.iter().filter(|draft| draft.pin.supply == Some(rail));
            let runs = pins.flat_map(|draft| &draft.layers);
            let routed = runs.filter(|run| self.levels.contains_key(run.0.as_str()));
            routed.map(|run| run.1).reduce(Centres::and)
        };
        let (power, ground) = (shapes(Rail::Power)?, shapes(Rail::Ground)?);
        let rail = |is_power| if is_power { Rail::Power } else { Rail::Ground };
        Some((rail(power.lowest < ground.lowest), rail(power.highest > ground.highest)))
    }
}
