//! A timer of gates and nets that follows each change of a size or a connection.
//!
//! Delays and slews come from Liberty's tables. It knows no constraints: the real timer's slacks
//! calibrate it, so that at the start it agrees with them at every pin. It is good for differences,
//! and the real timer has the last word.
//!
//! Each time exists for the late signals, which setup concerns, and for the early ones, which hold
//! concerns. Early times are negated, so for both kinds the greatest counts, and a slack is the
//! required time less the arrival.

mod build;
mod needs;
mod signals;

use smallvec::SmallVec;

use crate::check::measure::tree_length;
use crate::design::{CellId, IdVec, MasterId, NetId, Pin, Point, Size, Sizes};
use needs::Need;

pub const LATE: usize = 0;
pub const EARLY: usize = 1;
const SIGNS: [f32; 2] = [1.0, -1.0];

/// For late and early signals, and then for rising and falling ones.
type Each<T> = [[T; 2]; 2];

#[derive(Clone)]
pub struct Circuit<'a> {
    pub sizes: &'a Sizes,
    pub gates: IdVec<CellId, Gate>,
    pub wires: IdVec<NetId, Wire>,
    pub sinks: Vec<Sink>,
    /// For one database unit of wire.
    kilohms: f32,
    picofarads: f32,
}

#[derive(Clone, Default)]
pub struct Gate {
    /// `None` for a cell that is not there, or that the model cannot see into.
    pub master: Option<MasterId>,
    /// In the order of its [`Size`]: the sink of each input that is no clock, and the net of each output.
    pub inputs: SmallVec<[Option<usize>; 4]>,
    pub outputs: SmallVec<[Option<NetId>; 2]>,
    /// Transitions of each input in a nanosecond.
    pub toggles: SmallVec<[f32; 4]>,
    /// What each arc takes beyond its table, by [`Self::slot`]. Minus infinity where no path is timed.
    offsets: Vec<[f32; 2]>,
}

/// A net that is no clock.
#[derive(Clone, Default)]
pub struct Wire {
    /// The gate and its output, if the model has them.
    pub driver: Option<(CellId, usize)>,
    pub point: Option<Point>,
    pub sinks: Vec<usize>,
    /// Of its tree.
    pub length: f32,
    pub toggles: f32,
    /// Greater than that of any net that feeds it.
    pub level: f32,
    pub signals: Each<Signal>,
    /// The whole load in the slowest corner.
    pub load: f32,
    /// The load that neither its length nor the model's gates explain.
    other_load: f32,
    /// Of a driver that the model lacks.
    kilohms: [f32; 2],
    /// Whether a path starts here, though its driver is no register.
    starts: Each<bool>,
}

#[derive(Clone, Copy, Default)]
pub struct Signal {
    pub arrival: f32,
    pub slew: f32,
}

/// A pin or a port that a net drives.
#[derive(Clone)]
pub struct Sink {
    pub net: Option<NetId>,
    /// The gate and its input, if the model has them.
    pub input: Option<(CellId, usize)>,
    /// In the design that the circuit was made from; `None` for a port.
    pub pin: Option<Pin>,
    pub point: Option<Point>,
    /// Whether its signal goes on through its gate. If not, it has its own required times.
    pub passes: bool,
    /// Whether the timer checks it against a clock.
    pub is_endpoint: bool,
    pub needs: Each<Need>,
}

/// One step of a change to the netlist.
#[derive(Clone, Copy, Debug)]
pub enum Edit {
    /// A gate gets a master of the same function, or goes.
    Master(CellId, Option<MasterId>),
    Connect(usize, Option<NetId>),
}

impl Gate {
    fn slot(&self, input: usize, output: usize, from: usize, to: usize) -> usize {
        ((input * self.outputs.len() + output) * 2 + from) * 2 + to
    }
}

impl<'a> Circuit<'a> {
    pub fn size(&self, cell: CellId) -> Option<&'a Size> {
        self.sizes[self.gates[cell].master?].as_ref()
    }

    /// Returns the edit that takes it back. [`Self::measure`] and [`Self::retime`] must follow.
    pub fn edit(&mut self, edit: Edit) -> Edit {
        match edit {
            Edit::Master(cell, master) => {
                Edit::Master(cell, std::mem::replace(&mut self.gates[cell].master, master))
            }
            Edit::Connect(sink, net) => {
                let old = std::mem::replace(&mut self.sinks[sink].net, net);
                old.into_iter().for_each(|old| self.wires[old].sinks.retain(|&s| s != sink));
                if let Some(sinks) = net.map(|net| &mut self.wires[net].sinks) {
                    sinks.insert(sinks.partition_point(|&other| other < sink), sink);
                }
                Edit::Connect(sink, old)
            }
        }
    }

    /// Finds the length of `net` anew.
    pub fn measure(&mut self, net: NetId) {
        let wire = &self.wires[net];
        let points = wire.sinks.iter().filter_map(|&sink| self.sinks[sink].point);
        self.wires[net].length = tree_length(points.chain(wire.point)) as f32;
    }

    /// The load of `net` that is not of the model's gates.
    pub fn wire_load(&self, net: NetId) -> f32 {
        let wire = &self.wires[net];
        (wire.other_load + self.picofarads * wire.length).max(0.0)
    }

    /// Readies `cell` to be a buffer at `point`, from the net `above` to the unused net `below`. It is
    /// there once it has a master, and the sink that this returns has been connected.
    pub fn prepare_buffer(
        &mut self,
        cell: CellId,
        [above, below]: [NetId; 2],
        point: Point,
    ) -> usize {
        let (&Wire { toggles, level, .. }, point) = (&self.wires[above], Some(point));
        let known = self.gates[cell].inputs.first().copied().flatten();
        let (input, needs) = (Some((cell, 0)), Default::default());
        let own =
            Sink { net: None, input, pin: None, point, passes: true, is_endpoint: false, needs };
        let sink = known.unwrap_or(self.sinks.len());
        self.sinks.extend(known.is_none().then(|| own.clone()));
        self.sinks[sink] = own;
        self.gates[cell] = Gate {
            master: None,
            inputs: [Some(sink)].into_iter().collect(),
            outputs: [Some(below)].into_iter().collect(),
            toggles: [toggles].into_iter().collect(),
            offsets: vec![[0.0; 2]; 4],
        };
        self.wires[below] =
            Wire { driver: input, point, toggles, level: level + 0.5, ..Wire::default() };
        sink
    }

    /// The nets that have sinks, each after those that feed it. Those in or after a loop are missing.
    pub fn order(&mut self) -> Vec<NetId> {
        let passing = |sink: &usize| self.sinks[*sink].input.filter(|_| self.sinks[*sink].passes);
        let mut waiting: IdVec<CellId, u8> = vec![0; self.gates.len()].into();
        let all = self.wires.iter().flat_map(|wire| &wire.sinks);
        all.filter_map(passing).for_each(|(cell, _)| waiting[cell] += 1);
        let is_start =
            |&net: &NetId| self.wires[net].driver.is_none_or(|(cell, _)| waiting[cell] == 0);
        let mut order: Vec<_> = self.wires.ids().filter(is_start).map(|net| (net, 0.0)).collect();
        let mut done = 0;
        while let Some(&(net, level)) = order.get(done) {
            for (cell, _) in self.wires[net].sinks.iter().filter_map(passing) {
                waiting[cell] -= 1;
                let outputs =
                    self.gates[cell].outputs.iter().flatten().filter(|_| waiting[cell] == 0);
                order.extend(outputs.map(|&next| (next, level + 1.0)));
            }
            done += 1;
        }
        order.iter().for_each(|&(net, level)| self.wires[net].level = level);
        order
            .into_iter()
            .map(|(net, _)| net)
            .filter(|&net| !self.wires[net].sinks.is_empty())
            .collect()
    }
}
