//! Rows for a netlist that has none, and places for the pads around them.

use num_integer::gcd;

use super::circuit::CircuitRow;
use super::{Circuit, NodeKind, PadSide, Place, Xy};
use crate::design::Side;
use crate::formats::limits::SITES_PER_ROW;
use crate::{Error, Result};

/// Widths are compared in these parts of a unit to find the site that divides them all.
const PARTS: f64 = 1000.0;

#[derive(Clone, Copy, Debug)]
pub struct RowPlan {
    pub count: usize,
    /// The space between two rows, in row heights.
    pub spacing: f64,
    /// How much longer than the mean a row may be, as a fraction.
    pub slack: f64,
}

impl Circuit {
    /// Makes equal rows, in the middle of the terminals that have places, or else from the origin.
    pub fn make_rows(&mut self, plan: RowPlan) -> Result<()> {
        let cells = || self.nodes.iter().filter(|node| node.kind == NodeKind::Cell);
        let Some(first) = cells().next().filter(|_| self.rows.is_empty()) else {
            let cause = "--rows is for standard cells that have no rows";
            return Err(Error::input(cause, "leave it out").in_file(&self.nodes_file));
        };
        let height = first.size[1];
        if let Some(other) = cells().find(|node| node.size[1] != height) {
            let cause = format!("`{}` and `{}` differ in height", first.name, other.name);
            return Err(self.at_node(other, Error::input(cause, "give the rows in a .scl file")));
        }
        let widths = || cells().map(|node| (node.size[0] * PARTS).round() as u64);
        let site = widths().fold(0, gcd).max(1);
        let mean = widths().map(|width| (width / site) as f64).sum::<f64>() / plan.count as f64;
        let widest = widths().max().unwrap_or_default() / site;
        let sites = (mean * (1.0 + plan.slack)).floor().max(mean.ceil()).max(widest as f64);
        if sites > SITES_PER_ROW as f64 {
            let cause =
                format!("a row would have {sites} sites, beyond the limit of {SITES_PER_ROW}");
            return Err(Error::input(cause, "give more rows").in_file(&self.nodes_file));
        }

        let (step, pitch) = (site as f64 / PARTS, height * (1.0 + plan.spacing));
        let size = [sites * step, pitch * (plan.count - 1) as f64 + height];
        let [x, y] = self.terminal_centre().map_or([0.0; 2], |centre| {
            [0, 1].map(|axis| (centre[axis] - size[axis] / 2.0).round())
        });
        self.rows.extend((0..plan.count).map(|row| {
            let origin = [x, y + pitch * row as f64];
            CircuitRow { origin, height, step, sites: sites as usize, upside_down: false }
        }));
        self.outline = Some([[x, y], [x + size[0], y + size[1]]]);
        Ok(())
    }

    fn terminal_centre(&self) -> Option<Xy> {
        let terminals = self.nodes.iter().filter(|node| node.kind == NodeKind::Terminal);
        let corners = terminals.filter_map(|node| node.place).map(|place| place.corner);
        let [low, high] = corners.map(|corner| [corner; 2]).reduce(|[low, high], [p, _]| {
            [[0, 1].map(|a| low[a].min(p[a])), [0, 1].map(|a| high[a].max(p[a]))]
        })?;
        Some([0, 1].map(|axis| (low[axis] + high[axis]) / 2.0))
    }

    /// Puts the pads that have only a side on that side of the outline, at whole units.
    pub(super) fn place_pads(&mut self) {
        let Some([low, high]) = self.outline else { return };
        for side in [Side::Left, Side::Right, Side::Bottom, Side::Top] {
            let loose = NodeKind::Pad(PadSide { side, along: None });
            let loose_count = self.nodes.iter().filter(|node| node.kind == loose).count();
            let mut spread = (0..).map(|index| (f64::from(index) + 0.5) / loose_count as f64);
            for node in &mut self.nodes {
                let NodeKind::Pad(pad) = node.kind else { continue };
                if pad.side != side {
                    continue;
                }
                let along = pad.along.or_else(|| spread.next()).unwrap_or_default();
                let [x, y] = [0, 1].map(|a| (low[a] + along * (high[a] - low[a])).round());
                node.place.get_or_insert(Place::at(match side {
                    Side::Left => [low[0], y],
                    Side::Right => [high[0], y],
                    Side::Bottom => [x, low[1]],
                    Side::Top => [x, high[1]],
                }));
            }
        }
    }
}
