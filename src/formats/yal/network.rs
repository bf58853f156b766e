//! From the parent module to a circuit: instances, nets, pads and places.
//!
//! A pad is a point. An instance of a `PAD` module lies where the parent's terminal on its bond
//! signal does, and any other terminal of the parent is a pad of its own.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::module::{Location, Module, ModuleType, Terminal};
use super::statements::Statement;
use crate::Result;
use crate::design::{Direction, Orientation, Point, Side, UNIT_WEIGHT};
use crate::formats::bookshelf::{
    Circuit, CircuitNet, CircuitPin, Node, NodeKind, PadSide, Place, Xy,
};

/// The terminals of a primitive that share a name, and so are one pin: it lies at their mean.
struct Port {
    direction: Direction,
    is_bond: bool,
    offset: Xy,
}

struct Builder<'a> {
    parent: &'a Module<'a>,
    circuit: Circuit,
    nets: FxHashMap<&'a str, usize>,
    /// The pad instance that each bond signal belongs to.
    bonds: FxHashMap<&'a str, usize>,
}

pub fn circuit<'a>(
    parent: &'a Module<'a>,
    library: &FxHashMap<&'a str, &'a Module<'a>>,
) -> Result<Circuit> {
    let circuit = Circuit::of(parent.start.file);
    let (nets, bonds) = Default::default();
    let mut builder = Builder { parent, circuit, nets, bonds };
    let mut ports = FxHashMap::default();
    if parent.network.is_empty() {
        return Err(parent.start.error("the PARENT module has no instance", "add its NETWORK"));
    }
    for instance in &parent.network {
        let name =
            instance.words.get(1).ok_or_else(|| instance.malformed("NAME MODULE SIGNAL ..."))?;
        let module = library.get(name).ok_or_else(|| {
            instance.error(format!("unknown module `{name}`"), "add its library with another --yal")
        })?;
        if !ports.contains_key(name) {
            ports.insert(name, module_ports(module)?);
        }
        builder.add_instance(instance, module, &ports[name])?;
    }
    builder.add_pads()?;
    let mut placed = FxHashSet::default();
    for statement in &parent.placement {
        if !placed.insert(statement.words[0]) {
            let cause = format!("`{}` is placed twice", statement.words[0]);
            return Err(statement.error(cause, "remove one of the two"));
        }
        builder.place(statement, library)?;
    }
    let mut circuit = builder.circuit;
    circuit.name = parent.name.to_owned();
    // Standard-cell circuits state a dummy outline, or that of a gate array.
    if circuit.nodes.iter().all(|node| node.kind != NodeKind::Cell) {
        circuit.outline = Some([parent.corner, [0, 1].map(|a| parent.corner[a] + parent.size[a])]);
    }
    Ok(circuit)
}

/// In the order in which an instance binds them.
fn module_ports(module: &Module) -> Result<Vec<Port>> {
    let groups = module.terminals.iter().into_group_map_by(|terminal| terminal.signal);
    let port = |first: &Terminal| {
        let group = &groups[first.signal];
        let mut sum = [0.0; 2];
        for terminal in group {
            let offset = offset(module, terminal.location).ok_or_else(|| {
                let at = Statement { line: terminal.line, ..module.start.clone() };
                at.error(format!("terminal `{}` has no position", terminal.signal), "add it")
            })?;
            sum = [sum[0] + offset[0], sum[1] + offset[1]];
        }
        let offset = sum.map(|total| total / group.len() as f64);
        Ok(Port { direction: first.direction, is_bond: first.is_bond, offset })
    };
    module.terminals.iter().unique_by(|terminal| terminal.signal).map(port).collect()
}

fn offset(module: &Module, location: Location) -> Option<Xy> {
    match location {
        _ if module.kind == Some(ModuleType::Pad) => Some([0.0; 2]),
        Location::At([x, y]) => Some([x - module.corner[0], y - module.corner[1]]),
        Location::Side(Side::Left, along) => Some([0.0, along?]),
        Location::Side(Side::Right, along) => Some([module.size[0], along?]),
        Location::Side(Side::Bottom, along) => Some([along?, 0.0]),
        Location::Side(Side::Top, along) => Some([along?, module.size[1]]),
        Location::Anywhere => None,
    }
}

/// Pads that may lie anywhere go round the sides in turn.
fn any_side(index: usize) -> NodeKind {
    let side = [Side::Bottom, Side::Right, Side::Top, Side::Left][index % 4];
    NodeKind::Pad(PadSide { side, along: None })
}

impl<'a> Builder<'a> {
    fn connect(&mut self, signal: &'a str, line: usize, pin: CircuitPin) {
        let nets = &mut self.circuit.nets;
        let net = *self.nets.entry(signal).or_insert_with(|| {
            nets.push(CircuitNet { name: signal.into(), weight: UNIT_WEIGHT, pins: vec![], line });
            nets.len() - 1
        });
        nets[net].pins.push(pin);
    }

    fn add_instance(&mut self, at: &Statement<'a>, module: &Module, ports: &[Port]) -> Result<()> {
        let (name, signals) = (at.words[0], &at.words[2..]);
        if signals.len() > ports.len() {
            let (given, most) = (signals.len(), ports.len());
            let cause = format!("`{name}` has {given} signals, but `{}` has {most}", module.name);
            return Err(at.error(cause, "correct the list, or end it with `;`"));
        }
        let is_pad = module.kind == Some(ModuleType::Pad);
        let (kind, size) = match module.kind {
            Some(ModuleType::Standard) => (NodeKind::Cell, module.size),
            Some(ModuleType::General) => (NodeKind::Block, module.size),
            _ => (any_side(self.bonds.len()), [0.0; 2]),
        };
        let node = Node { module: module.name.to_owned(), ..Node::new(name, size, kind, at.line) };
        let node = self.circuit.add_node(node)?;
        for (&signal, port) in signals.iter().zip(ports) {
            if is_pad && port.is_bond {
                self.bonds.insert(signal, node);
            }
            let pin = CircuitPin { node, direction: port.direction, offset: port.offset };
            self.connect(signal, at.line, pin);
        }
        Ok(())
    }

    fn add_pads(&mut self) -> Result<()> {
        let parent = self.parent;
        // The length that positions along a side are parts of.
        let farthest = parent.terminals.iter().filter_map(|terminal| match terminal.location {
            Location::Side(_, along) => along,
            _ => None,
        });
        let farthest = farthest.fold(f64::MIN_POSITIVE, f64::max);
        let mut copies: FxHashMap<&str, usize> = FxHashMap::default();
        for (index, terminal) in parent.terminals.iter().enumerate() {
            let (kind, place) = match terminal.location {
                Location::Anywhere => (any_side(index), None),
                Location::At(corner) => (NodeKind::Terminal, Some(Place::at(corner))),
                Location::Side(side, along) => {
                    let length = parent.size[usize::from(matches!(side, Side::Left | Side::Right))];
                    let length = if length >= 1.0 { length } else { farthest };
                    let along = along.map(|along| (along / length).clamp(0.0, 1.0));
                    (NodeKind::Pad(PadSide { side, along }), None)
                }
            };
            let node = match self.bonds.get(terminal.signal) {
                Some(&node) => node,
                None => self.add_pad(terminal, copies.entry(terminal.signal).or_default())?,
            };
            (self.circuit.nodes[node].kind, self.circuit.nodes[node].place) = (kind, place);
        }
        Ok(())
    }

    /// A pad named after its signal, with `@1`, `@2` and so on if that name is taken.
    fn add_pad(&mut self, terminal: &Terminal<'a>, copies: &mut usize) -> Result<usize> {
        let mut name = terminal.signal.to_owned();
        while self.circuit.find(&name).is_some() {
            *copies += 1;
            name = format!("{}@{copies}", terminal.signal);
        }
        let node = Node::new(&name, [0.0; 2], NodeKind::Terminal, terminal.line);
        let node = self.circuit.add_node(node)?;
        // An input of the chip drives its net.
        let direction = match terminal.direction {
            Direction::Input => Direction::Output,
            Direction::Output => Direction::Input,
            Direction::Both => Direction::Both,
        };
        self.connect(
            terminal.signal,
            terminal.line,
            CircuitPin { node, direction, offset: [0.0; 2] },
        );
        Ok(node)
    }

    /// The statement places the module's own origin, after a reflection and then a rotation.
    fn place(&mut self, at: &Statement, library: &FxHashMap<&str, &Module>) -> Result<()> {
        use Orientation::*;
        let node = self.circuit.find(at.words[0]).ok_or_else(|| {
            at.error(format!("unknown instance `{}`", at.words[0]), "add it to the NETWORK")
        })?;
        let origin = [at.number(1, "x")?, at.number(2, "y")?];
        let (mut reflected, mut turns) = (false, 0);
        for word in &at.words[3..] {
            match word.to_ascii_uppercase().as_str() {
                "RFLNONE" | "ROT0" => {}
                "RFLY" => reflected = true,
                "ROT90" => turns = 1,
                "ROT180" => turns = 2,
                "ROT270" => turns = 3,
                _ => return Err(at.malformed("INSTANCE X Y [RFLY] [ROT90|ROT180|ROT270]")),
            }
        }
        let orientation = if reflected { [FN, FE, FS, FW] } else { [N, W, S, E] }[turns];
        let node = &mut self.circuit.nodes[node];
        let module = library.get(node.module.as_str()).filter(|_| !node.is_terminal());
        let low = module.map_or([0.0; 2], |module| module.corner);
        let [along_x, along_y] =
            [Point::new(1, 0), Point::new(0, 1)].map(|p| orientation.apply(p, Point::default()));
        let corner = [(0, along_x.x, along_y.x), (1, along_x.y, along_y.y)].map(|(axis, a, b)| {
            let turned = |[x, y]: Xy| a as f64 * x + b as f64 * y;
            origin[axis] + turned(low) + turned(node.size).min(0.0)
        });
        node.place = Some(Place { orientation, ..Place::at(corner) });
        Ok(())
    }
}
