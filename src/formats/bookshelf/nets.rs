//! `.nets` and `.wts`.
//!
//! The format measures a pin from its node's centre, but some tools measure from the lower left
//! corner. A pin lies on its node, so the offsets themselves usually tell which is meant.

use rustc_hash::FxHashMap;

use super::lines::{Announced, Line};
use super::{Circuit, CircuitNet, CircuitPin, Text, Xy};
use crate::Result;
use crate::design::{Direction, MOST_WEIGHT, UNIT_WEIGHT};

const PIN_FORM: &str = "NODE I|O|B : X Y";
const HEAVIEST: f64 = (MOST_WEIGHT / UNIT_WEIGHT) as f64;

/// The point of a node that pin offsets are measured from.
#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub enum PinOrigin {
    /// Its centre, as the format says
    #[value(alias = "center")]
    Centre,
    /// Its lower left corner
    Corner,
}

pub fn read(text: &Text, origin: Option<PinOrigin>, circuit: &mut Circuit) -> Result<()> {
    circuit.nets_file.clone_from(&text.path);
    let (mut net_count, mut pin_count) = (Announced::new("NumNets"), Announced::new("NumPins"));
    // For each pin, whether its offset is a length, and so still lacks its origin.
    let mut is_length = Vec::new();
    let mut open: Option<(usize, Line)> = None;
    for line in text.lines() {
        let line = line?;
        if let Some(rest) = line.after("NetDegree") {
            check_degree(open, circuit)?;
            let mut words = rest.split_ascii_whitespace();
            open = Some((line.count(words.next(), "NetDegree")?, line));
            let name =
                words.next().map_or_else(|| format!("net{}", circuit.nets.len()), Into::into);
            let (weight, pins) = (UNIT_WEIGHT, Vec::new());
            circuit.nets.push(CircuitNet { name, weight, pins, line: line.number });
        } else if !net_count.take(line)? && !pin_count.take(line)? {
            let Some(net) = circuit.nets.len().checked_sub(1) else {
                return Err(line.unexpected(line.name(), "NetDegree : COUNT [NAME]"));
            };
            let (pin, length) = pin(line, circuit)?;
            circuit.nets[net].pins.push(pin);
            is_length.push(length);
        }
    }
    check_degree(open, circuit)?;
    net_count.check(circuit.nets.len())?;
    pin_count.check(is_length.len())?;
    if circuit.nets.is_empty() {
        return Err(text.lacks("net"));
    }

    if origin.unwrap_or_else(|| fitting_origin(circuit, &is_length)) == PinOrigin::Centre {
        let pins = circuit.nets.iter_mut().flat_map(|net| &mut net.pins);
        for (pin, _) in pins.zip(is_length).filter(|&(_, length)| length) {
            let size = circuit.nodes[pin.node].size;
            pin.offset = [0, 1].map(|axis| pin.offset[axis] + size[axis] / 2.0);
        }
    }
    Ok(())
}

fn check_degree(open: Option<(usize, Line)>, circuit: &Circuit) -> Result<()> {
    match (open, circuit.nets.last()) {
        (Some((degree, line)), Some(net)) if degree != net.pins.len() => Err(line.error(
            format!("NetDegree is {degree}, but {} pins follow", net.pins.len()),
            "correct the count or the pins",
        )),
        _ => Ok(()),
    }
}

/// A pin, and whether its offset is a length rather than a percentage or absent.
fn pin(line: Line, circuit: &Circuit) -> Result<(CircuitPin, bool)> {
    let node = circuit.find(line.name()).ok_or_else(|| {
        let remedy = format!("define it in {}, or correct the name", circuit.nodes_file.display());
        line.error(format!("unknown node `{}`", line.name()), remedy)
    })?;
    let mut fields = line.fields().peekable();
    let direction = match fields.next_if(|word| word.starts_with(char::is_alphabetic)) {
        Some("I" | "i") => Direction::Input,
        Some("O" | "o") => Direction::Output,
        Some("B" | "b") | None => Direction::Both,
        Some(word) => return Err(line.unexpected(word, PIN_FORM)),
    };
    let size = circuit.nodes[node].size;
    let is_length = fields.peek().is_some_and(|word| !word.starts_with('%'));
    let mut offset: Xy = size.map(|length| length / 2.0);
    if fields.peek().is_some() {
        for (axis, what) in ["the x offset", "the y offset"].into_iter().enumerate() {
            let word = fields.next();
            offset[axis] = match word.and_then(|word| word.strip_prefix('%')) {
                Some(share) if !is_length => {
                    size[axis] * (50.0 + line.number(Some(share), what)?) / 100.0
                }
                None if is_length || word.is_none() => line.number(word, what)?,
                _ => return Err(line.error("only one offset is a percentage", "make both alike")),
            };
        }
    }
    match fields.next() {
        Some(word) => Err(line.unexpected(word, PIN_FORM)),
        None => Ok((CircuitPin { node, direction, offset }, is_length)),
    }
}

/// The centre, unless only the corner puts every pin on its cell.
fn fitting_origin(circuit: &mut Circuit, is_length: &[bool]) -> PinOrigin {
    let (mut off_from_centre, mut off_from_corner) = (0, 0);
    for (pin, &length) in circuit.nets.iter().flat_map(|net| &net.pins).zip(is_length) {
        let node = &circuit.nodes[pin.node];
        if length && !node.is_terminal() {
            let is_off = |from: f64| {
                (0..2).any(|a| (pin.offset[a] / node.size[a] + from - 0.5).abs() > 0.5 + 1e-6)
            };
            off_from_centre += usize::from(is_off(0.5));
            off_from_corner += usize::from(is_off(0.0));
        }
    }
    if off_from_centre == 0 {
        return PinOrigin::Centre;
    }
    let (origin, reading) = if off_from_corner == 0 {
        (PinOrigin::Corner, "lower left corners, which fits all".to_owned())
    } else {
        (PinOrigin::Centre, format!("centres, as corners leave {off_from_corner} outside too"))
    };
    circuit.notes.push(format!(
        "{}: measured from the centre, {off_from_centre} pins lie outside their cells; offsets are \
         read from {reading}; --pin-origin overrides",
        circuit.nets_file.display()
    ));
    origin
}

/// Weights name nets or nodes. A node's weight is for partitioners: it has no part in wirelength.
pub fn read_weights(text: &Text, circuit: &mut Circuit) -> Result<()> {
    // Several nets may have one name, and then one weight.
    let mut weights: FxHashMap<&str, Option<u32>> =
        circuit.nets.iter().map(|net| (net.name.as_str(), None)).collect();
    let (mut rounded, mut of_nodes) = (0, 0);
    for line in text.lines() {
        let line = line?;
        let mut fields = line.fields();
        let weight = line.number(fields.next(), "the weight")?;
        if let Some(known) = weights.get_mut(line.name()) {
            if let Some(word) = fields.next() {
                return Err(line.unexpected(word, "NET WEIGHT"));
            }
            let fixed = fixed_point(line, weight)?;
            rounded += usize::from(f64::from(fixed) != weight * f64::from(UNIT_WEIGHT));
            if known.replace(fixed).is_some_and(|earlier| earlier != fixed) {
                return Err(line.error(format!("`{}` has two weights", line.name()), "remove one"));
            }
        } else if circuit.find(line.name()).is_some() {
            of_nodes += usize::from(weight != 1.0);
        } else if weight != 1.0 {
            let cause = format!("unknown net or node `{}`", line.name());
            return Err(
                line.error(cause, "correct the name; unnamed nets are net0, net1 and so on")
            );
        }
    }
    let weights: Vec<_> = circuit.nets.iter().map(|net| weights[net.name.as_str()]).collect();
    for (net, weight) in circuit.nets.iter_mut().zip(weights) {
        net.weight = weight.unwrap_or(UNIT_WEIGHT);
    }
    let file = text.path.display();
    if rounded > 0 {
        circuit.notes.push(format!("{file}: {rounded} weights are rounded to 1/{UNIT_WEIGHT}"));
    }
    if of_nodes > 0 {
        circuit
            .notes
            .push(format!("{file}: {of_nodes} weights of nodes have no part in wirelength"));
    }
    Ok(())
}

fn fixed_point(line: Line, weight: f64) -> Result<u32> {
    if !(0.0..=HEAVIEST).contains(&weight) {
        let remedy = format!("scale the weights to lie from 0 to {HEAVIEST}");
        return Err(line.error(format!("the weight is {weight}"), remedy));
    }
    Ok(((weight * f64::from(UNIT_WEIGHT)).round() as u32).max(u32::from(weight > 0.0)))
}
