//! `.nodes` and `.blocks`: what there is to place.

use super::lines::{Announced, Line};
use super::{Circuit, Node, NodeKind, Text};
use crate::Result;

const NODE_FORM: &str = "NAME WIDTH HEIGHT [terminal]";
const BLOCK_FORM: &str = "NAME hardrectilinear 4 (0, 0) (0, H) (W, H) (W, 0)` or `NAME terminal";

pub fn read(text: &Text, is_floorplan: bool) -> Result<Circuit> {
    let mut circuit = Circuit::of(text);
    let mut counts =
        ["NumNodes", "NumTerminals", "NumHardRectilinearBlocks", "NumSoftRectangularBlocks"]
            .map(Announced::new);
    'lines: for line in text.lines() {
        let line = line?;
        for count in &mut counts {
            if count.take(line)? {
                continue 'lines;
            }
        }
        let node = if is_floorplan { block(line, &mut circuit.notes)? } else { node(line)? };
        circuit.add_node(node)?;
    }
    let all = circuit.nodes.len();
    let terminals = circuit.nodes.iter().filter(|node| node.is_terminal()).count();
    for (count, found) in counts.iter().zip([all, terminals, all - terminals, 0]) {
        count.check(found)?;
    }
    if all == 0 {
        return Err(text.lacks("node"));
    }
    Ok(circuit)
}

fn terminal_kind(word: &str) -> Option<NodeKind> {
    [("terminal", NodeKind::Terminal), ("terminal_NI", NodeKind::Overlay)]
        .into_iter()
        .find_map(|(name, kind)| word.eq_ignore_ascii_case(name).then_some(kind))
}

fn node(line: Line) -> Result<Node> {
    let mut fields = line.fields().peekable();
    let mut size = [0.0; 2];
    if fields.peek().is_none_or(|word| terminal_kind(word).is_none()) {
        size =
            [line.number(fields.next(), "the width")?, line.number(fields.next(), "the height")?];
    }
    let mut kind = NodeKind::Cell;
    for word in fields {
        kind = terminal_kind(word).ok_or_else(|| line.unexpected(word, NODE_FORM))?;
    }
    sized(line, Node::new(line.name(), size, kind, line.number))
}

fn block(line: Line, notes: &mut Vec<String>) -> Result<Node> {
    let mut fields = line.fields().flat_map(|f| f.split(['(', ',', ')'])).filter(|f| !f.is_empty());
    let keyword = fields.next().unwrap_or(line.name());
    if let Some(kind) = terminal_kind(keyword) {
        return match fields.next() {
            Some(word) => Err(line.unexpected(word, BLOCK_FORM)),
            None => Ok(Node::new(line.name(), [0.0; 2], kind, line.number)),
        };
    }
    if keyword.eq_ignore_ascii_case("softrectangular") {
        let cause = format!("`{}` is a soft block, and rowflip shapes no blocks", line.name());
        return Err(line.error(cause, "give it a shape with `hardrectilinear`"));
    }
    if !keyword.eq_ignore_ascii_case("hardrectilinear") {
        return Err(line.unexpected(keyword, BLOCK_FORM));
    }
    let corners = line.count(fields.next(), "the number of corners")?;
    let values: Vec<f64> =
        fields.map(|word| line.number(Some(word), "a corner")).collect::<Result<_>>()?;
    if corners < 4 || values.len() != 2 * corners {
        let cause = format!("{corners} corners are announced, and {} numbers follow", values.len());
        return Err(line.error(cause, "give an x and a y for each of at least 4 corners"));
    }
    if corners > 4 {
        notes
            .push(format!("block {} is no rectangle, and counts as its bounding box", line.name()));
    }
    let size = [0, 1].map(|axis| {
        let along = || values.iter().skip(axis).step_by(2).copied();
        along().fold(f64::MIN, f64::max) - along().fold(f64::MAX, f64::min)
    });
    sized(line, Node::new(line.name(), size, NodeKind::Block, line.number))
}

/// Only a terminal may be a point.
fn sized(line: Line, node: Node) -> Result<Node> {
    let [width, height] = node.size;
    let least = width.min(height);
    if least < 0.0 || (least == 0.0 && !node.is_terminal()) {
        let cause = format!("`{}` measures {width} by {height}", node.name);
        return Err(line.error(cause, "give it a positive width and height"));
    }
    Ok(node)
}
