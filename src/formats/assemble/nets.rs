//! The design's own pins, net weights, and which nets count.

use std::sync::atomic::{AtomicUsize, Ordering};

use hashbrown::{HashMap, HashSet};
use itertools::Itertools;

use super::index::NameIndex;
use crate::design::{MOST_WEIGHT, Net, NetId, Netlist, Point, Port, Pose, Rect, UNIT_WEIGHT};
use crate::error::{Error, Result};
use crate::formats::limits;

/// The centre of the box around `corners`, which are given from a port's origin, once at `pose`.
pub fn port_centre(corners: &[Point], pose: Pose) -> Point {
    let turned = corners.iter().map(|&corner| pose.orientation.apply(corner, Point::default()));
    let placed = turned.map(|p| Point::new(pose.x + p.x, pose.y + p.y));
    if corners.is_empty() { pose.corner() } else { Rect::around(placed).centre() }
}

/// DEF's `+ WEIGHT` in fixed point. Even a net of weight zero keeps the least pull there is.
pub fn net_weight(weight: f64) -> u32 {
    (weight * f64::from(UNIT_WEIGHT)).round().clamp(1.0, f64::from(MOST_WEIGHT)) as u32
}

/// The error for a connection to a component `name` that the design lacks.
pub fn unknown_component(name: &str) -> Error {
    Error::input(format!("unknown component {name}"), "list it in the COMPONENTS section")
}

/// The design's own pins. One is on a net if either of the two says so.
#[derive(Default)]
pub struct Ports {
    ports: Vec<Port>,
    by_name: HashMap<String, usize>,
    by_net: HashMap<String, Vec<usize>>,
    /// Each net gets a copy of its ports: the bytes of all ports, and of all copies.
    size: usize,
    copied: AtomicUsize,
}

impl Ports {
    /// A pin that is stated twice has the places of both statements.
    pub fn add(&mut self, port: Port, net: Option<&str>) {
        self.size += size(&port);
        let index = *self.by_name.entry_ref(&port.name).or_insert(self.ports.len());
        match self.ports.get_mut(index) {
            Some(first) => first.points.extend(port.points),
            None => self.ports.push(port),
        }
        if let Some(net) = net {
            self.by_net.entry_ref(net).or_default().push(index);
        }
    }

    pub fn find(&self, name: &str) -> Result<usize> {
        self.by_name.get(name).copied().ok_or_else(|| {
            Error::input(format!("unknown design pin {name}"), "list it in the PINS section")
        })
    }

    /// The ports of `net`, which itself lists those in `listed`. That list is used up.
    pub fn of_net(&self, net: &str, listed: &mut Vec<usize>) -> Result<impl Iterator<Item = Port>> {
        listed.extend(self.by_net.get(net).into_iter().flatten());
        listed.sort_unstable();
        listed.dedup();
        let bytes: usize = listed.iter().map(|&index| size(&self.ports[index])).sum();
        let allowed = limits::PORT_USES * self.size + (1 << 20);
        if bytes > 0 && self.copied.fetch_add(bytes, Ordering::Relaxed) > allowed {
            let cause =
                format!("the design's pins are past the limit of {} nets each", limits::PORT_USES);
            return Err(Error::input(cause, "connect each pin to one net"));
        }
        Ok(listed.drain(..).map(|index| self.ports[index].clone()))
    }
}

fn size(port: &Port) -> usize {
    size_of::<Port>() + port.name.len() + size_of_val(&port.points[..])
}

/// Drops the nets named in `special`, and joins nets of one name. Returns what became of each
/// net, or nothing if all stay as they are.
pub fn tidy_nets(netlist: &mut Netlist, special: &HashSet<String>) -> Option<Vec<Option<NetId>>> {
    let name = |at| &netlist.names[NetId(at)];
    let (index, repeats) = NameIndex::new(netlist.nets.len(), name);
    if repeats.is_empty() && special.iter().all(|net| index.find(net.as_bytes(), name).is_none()) {
        return None;
    }
    let mut parts: Vec<_> = netlist.nets.ids().map(|net| vec![net]).collect();
    for [later, first] in repeats {
        parts[later as usize].clear();
        parts[first as usize].push(NetId(later));
    }
    parts.retain(|nets| nets.first().is_some_and(|&net| !special.contains(&netlist.names[net])));
    let mut tidy = Netlist::default();
    let mut fates = vec![None; netlist.nets.len()];
    for nets in parts {
        let joined = push_joined(&mut tidy, netlist, &nets);
        nets.iter().for_each(|net| fates[net.index()] = Some(joined));
    }
    *netlist = tidy;
    Some(fates)
}

fn push_joined(into: &mut Netlist, from: &Netlist, parts: &[NetId]) -> NetId {
    let net = parts.iter().map(|&part| from.nets[part]).reduce(|a, b| Net {
        weight: if b.weight == UNIT_WEIGHT { a.weight } else { b.weight },
        is_clock: a.is_clock || b.is_clock,
        is_wired: a.is_wired || b.is_wired,
    });
    let pins = parts.iter().flat_map(|&part| from.pins(part)).copied();
    let ports = parts.iter().flat_map(|&part| from.ports(part)).unique_by(|port| &port.name);
    into.push(&from.names[parts[0]], net.unwrap_or_default(), pins, ports.cloned())
}
