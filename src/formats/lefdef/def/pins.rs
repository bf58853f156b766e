//! `PINS`.

use super::DefReader;
use super::clauses::{ends_clause, is_placement, next_clause, skip_clause};
use crate::design::Port;
use crate::formats::assemble::port_centre;
use crate::formats::lefdef::tokens::{Parsed, Tokens};

impl DefReader {
    pub(super) fn pin(&mut self, t: &mut Tokens) -> Parsed<()> {
        let mut port = Port { name: t.name()?.text().into(), ..Port::default() };
        let (mut net, mut corners, mut pose) = (None, Vec::new(), None);
        while let Some(keyword) = next_clause(t)? {
            if is_placement(keyword) {
                pose = Some(t.pose()?);
            } else if keyword.is("NET") {
                net = Some(t.name()?.text());
            } else if keyword.is("DIRECTION") {
                port.direction = t.direction()?;
            } else if keyword.is("LAYER") || keyword.is("POLYGON") {
                // The layer's name, and perhaps a mask and a spacing.
                while !ends_clause(t.peek()) && !t.peek().0.starts_with(b"(") {
                    t.word()?;
                }
                corners.extend(t.points()?);
            } else if keyword.is("PORT") {
                port.points.extend(pose.take().map(|pose| port_centre(&corners, pose)));
                corners.clear();
            }
            skip_clause(t)?;
        }
        port.points.extend(pose.map(|pose| port_centre(&corners, pose)));
        self.draft.ports.add(port, net.as_deref());
        Ok(())
    }
}
