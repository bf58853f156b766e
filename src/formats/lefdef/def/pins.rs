//! `PINS`.

use super::DefReader;
use super::clauses::{ends_clause, is_placement, next_clause, skip_clause};
use crate::design::{LayerShape, MetalKind, Point, Port, Pose};
use crate::formats::assemble::{placed, polygon_slabs, port_centre, supply};
use crate::formats::lefdef::tokens::{Parsed, Tokens, Word};

/// One `PORT` of a pin. Its shapes count from its own origin.
#[derive(Default)]
struct Part<'a> {
    pose: Option<Pose>,
    corners: Vec<Point>,
    shapes: Vec<LayerShape>,
    vias: Vec<(Word<'a>, Point)>,
}

impl DefReader {
    pub(super) fn pin(&mut self, t: &mut Tokens) -> Parsed<()> {
        let mut port = Port { name: t.name()?.text().into(), ..Port::default() };
        let (mut net, mut rail, mut parts, mut part) = (None, None, Vec::new(), Part::default());
        while let Some(keyword) = next_clause(t)? {
            if is_placement(keyword) {
                part.pose = Some(t.pose()?);
            } else if keyword.is("NET") {
                net = Some(t.name()?.text());
            } else if keyword.is("DIRECTION") {
                port.direction = t.direction()?;
            } else if keyword.is("USE") {
                rail = supply(&t.name()?.text());
            } else if keyword.is("LAYER") || keyword.is("POLYGON") {
                let (level, corners) = (self.level(name_before_points(t)?), t.points()?);
                let rects = t.here(polygon_slabs(&corners))?.into_iter();
                part.shapes
                    .extend(rects.filter_map(|rect| Some(LayerShape { level: level?, rect })));
                part.corners.extend(corners);
            } else if keyword.is("VIA") {
                part.vias.push((name_before_points(t)?, t.point()?));
            } else if keyword.is("PORT") {
                parts.push(std::mem::take(&mut part));
            }
            skip_clause(t)?;
        }
        let owner = self.draft.metal.net(net.as_deref().unwrap_or(&port.name));
        self.draft.metal.set_supply(owner, rail);
        for Part { pose, corners, shapes, vias } in parts.into_iter().chain([part]) {
            let Some(pose) = pose else { continue };
            port.points.push(port_centre(&corners, pose));
            for shape in shapes {
                self.draft.metal.add(placed(shape, pose), Some(owner), MetalKind::Port);
            }
            for (via, at) in vias {
                let at = pose.orientation.apply(at, Point::default());
                self.place_via(via, Pose { x: pose.x + at.x, y: pose.y + at.y, ..pose }, owner);
            }
        }
        self.draft.ports.add(port, net.as_deref());
        Ok(())
    }
}

/// The name of a layer or a via. A mask and a spacing, which may follow it, are skipped.
fn name_before_points<'a>(t: &mut Tokens<'a>) -> Parsed<Word<'a>> {
    let name = t.name()?;
    while !ends_clause(t.peek()) && !t.peek().0.starts_with(b"(") {
        t.word()?;
    }
    Ok(name)
}
