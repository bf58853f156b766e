//! Which cells and nets may change.

use itertools::Itertools;

use super::Start;
use crate::design::{CellId, IdVec, Logics, MasterId, NetId, Size, Sizes};
use crate::place::params;
use crate::timing::Circuit;

/// What the user and the flow allow.
pub struct Resizing {
    pub sizes: Sizes,
    pub logics: Logics,
    /// The masters that a cell may get.
    pub is_usable: IdVec<MasterId, bool>,
    pub roles: IdVec<CellId, Role>,
    /// The nets that keep their pins.
    pub locked: IdVec<NetId, bool>,
    /// The limits that the constraints put on every slew, load and fanout.
    pub limits: [f32; 3],
    /// The cells and nets that are not there yet, and wait to be new buffers.
    pub reserve: Vec<(CellId, NetId)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Kept,
    Resizable,
    /// The flow has put it there for timing, so it may also go if it is a buffer or an inverter.
    Removable,
}

/// The same for one state, less what the timer cannot vouch for.
pub struct Scope {
    pub roles: IdVec<CellId, Role>,
    /// The nets that may gain and lose sinks.
    pub is_open: IdVec<NetId, bool>,
    /// For each master, the usable ones of its function, the narrowest first.
    pub families: IdVec<MasterId, Vec<MasterId>>,
    /// For each width, the fastest usable buffer, if no narrower one is as fast.
    pub buffers: Vec<MasterId>,
}

impl Resizing {
    /// `Some(false)` for a buffer, and `Some(true)` for an inverter.
    pub fn inverts(&self, master: MasterId) -> Option<bool> {
        self.logics[master].as_ref()?.inverts()
    }
}

impl Scope {
    pub fn new(
        Start { state, constraints, resizing, is_clock, analysis, .. }: Start,
        circuit: &Circuit,
    ) -> Self {
        let (design, mut roles) = (state.design(), resizing.roles.clone());
        let (netlist, masters) = (&design.netlist, &design.library.masters);
        let is_free = |cell| constraints.is_free(design, cell) && circuit.size(cell).is_some();
        let mut is_open: IdVec<NetId, bool> =
            resizing.locked.iter().map(|locked| !locked).collect();
        for net in netlist.nets.ids().filter(|&net| netlist.has(net)) {
            let (wire, cells) = (&circuit.wires[net], netlist.pins(net).iter().map(|pin| pin.cell));
            let is_timed = analysis
                .drivers_of(net)
                .iter()
                .any(|driver| analysis.slack(driver.terminal).is_finite());
            let (has_port, is_large) =
                (!netlist.ports(net).is_empty(), wire.sinks.len() > params::MOST_SINKS);
            is_open[net] &= wire.driver.is_some()
                && is_timed
                && !has_port
                && !is_large
                && cells.clone().all(is_free)
                && cells.clone().map(|cell| design.cells[cell].region).all_equal();
            for pin in netlist.pins(net) {
                let size = circuit.size(pin.cell);
                let drives = size.is_some_and(|size| size.output_at(pin.index).is_some());
                let is_register =
                    size.is_some() && resizing.logics[design.cells[pin.cell].master].is_none();
                let repeats = resizing.inverts(design.cells[pin.cell].master).is_some();
                // The load beyond a port is unknown, and so is what drives one.
                let stays = !is_free(pin.cell)
                    || is_large
                    || has_port && (drives || repeats)
                    || is_clock[net] && (drives || !is_register)
                    || drives && !is_timed && !wire.sinks.is_empty();
                if stays {
                    roles[pin.cell] = Role::Kept;
                }
            }
        }

        let usable = masters
            .ids()
            .filter(|&id| resizing.is_usable[id])
            .sorted_by_key(|&id| masters[id].width);
        let usable = usable.filter_map(|id| Some((id, resizing.sizes[id].as_ref()?))).collect_vec();
        let groups = usable.iter().map(|&(id, size)| (&size.function, id)).into_group_map();
        let family = |size: &Option<Size>| {
            size.as_ref().and_then(|size| groups.get(&size.function).cloned())
        };
        let families = resizing.sizes.iter().map(|size| family(size).unwrap_or_default()).collect();

        let loads = circuit
            .wires
            .iter()
            .map(|wire| wire.load)
            .filter(|&load| load > 0.0)
            .sorted_by(f32::total_cmp)
            .collect_vec();
        let heavy = loads.get(loads.len() * 9 / 10).copied().unwrap_or(0.0);
        let buffers = usable.iter().filter(|(id, _)| resizing.inverts(*id) == Some(false)).map(
            |&(id, size)| {
                let delays = size.corners[0]
                    .arcs
                    .iter()
                    .map(|arc| arc.delay.at(arc.slew.at(0.0, heavy), heavy));
                (id, delays.sum::<f32>())
            },
        );
        let buffers = buffers.sorted_by(|a, b| {
            masters[a.0].width.cmp(&masters[b.0].width).then(a.1.total_cmp(&b.1))
        });
        let mut fastest = f32::INFINITY;
        let buffers = buffers.filter(|&(_, delay)| {
            let is_faster = delay < fastest;
            fastest = fastest.min(delay);
            is_faster
        });
        Self { roles, is_open, families, buffers: buffers.map(|buffer| buffer.0).collect() }
    }
}
