//! Edge types and the spacing between them, resolved as OpenROAD's detailed placer does.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use crate::design::{CellEdge, Dbu, EdgeRule, EdgeType, Library, Master, MasterClass, Side};

/// One entry of `LEF58_CELLEDGESPACINGTABLE`.
#[derive(Clone, Debug)]
pub struct EdgeRuleDraft {
    pub kinds: [String; 2],
    pub spacing: Dbu,
    pub exact: bool,
    /// Whether it has an option that would exempt some pairs of cells. OpenROAD enforces such a
    /// rule in full, so we must too.
    pub has_exceptions: bool,
}

/// One statement of `LEF58_EDGETYPE`.
#[derive(Clone, Debug)]
pub struct EdgeDraft {
    pub side: Side,
    pub kind: String,
    pub stretch: Stretch,
}

/// The part of its side that an edge type covers. Rows count from 1 at the bottom.
#[derive(Clone, Copy, Debug)]
pub enum Stretch {
    Whole,
    CellRow(Dbu),
    HalfRow(Dbu),
    Range(Dbu, Dbu),
}

/// The edge types that some rule names.
pub(super) struct EdgeTypes<'a>(HashMap<&'a str, EdgeType>);

impl<'a> EdgeTypes<'a> {
    /// Enters `drafts` in `library`. The last rule for a pair of types wins.
    pub fn enter(drafts: &'a [EdgeRuleDraft], library: &mut Library) -> Self {
        let mut ids = HashMap::new();
        let mut rules = BTreeMap::new();
        for draft in drafts {
            let mut kinds = draft.kinds.each_ref().map(|name| {
                *ids.entry(name.as_str()).or_insert_with(|| {
                    library.edge_types.push(name.clone());
                    EdgeType(library.edge_types.len() as u16 - 1)
                })
            });
            kinds.sort();
            rules.insert(kinds, EdgeRule { kinds, spacing: draft.spacing, exact: draft.exact });
        }
        library.edge_rules = rules.into_values().collect();
        Self(ids)
    }

    /// The edges of `master` that matter to some rule.
    pub fn edges(&self, library: &Library, master: &Master, drafts: &[EdgeDraft]) -> Vec<CellEdge> {
        let mut edges = Vec::new();
        if self.0.is_empty() || master.class == MasterClass::Spacer {
            return edges;
        }
        let row = row_height(library, master);
        for side in [Side::Left, Side::Right, Side::Bottom, Side::Top] {
            let vertical = matches!(side, Side::Left | Side::Right);
            let length = if vertical { master.height } else { master.width };
            let mut typed: Vec<_> = (drafts.iter().filter(|draft| draft.side == side))
                .map(|draft| (span(draft.stretch, vertical, length, row), draft.kind.as_str()))
                .filter(|((from, to), _)| from < to)
                .collect();
            typed.sort();
            typed.dedup();
            let mut add = |(from, to), kind| {
                let kind = self.0.get(kind).filter(|_| from < to);
                edges.extend(kind.map(|&kind| CellEdge { side, from, to, kind }));
            };
            let mut covered = 0;
            for ((from, to), kind) in typed {
                add((covered, from), "DEFAULT");
                add((from, to), kind);
                covered = covered.max(to);
            }
            add((covered, length), "DEFAULT");
        }
        edges
    }
}

/// Where `stretch` lies on a side. Rows mean nothing on a horizontal one, nor a range on a
/// vertical one.
fn span(stretch: Stretch, vertical: bool, length: Dbu, row: Dbu) -> (Dbu, Dbu) {
    let (from, to) = match stretch {
        Stretch::CellRow(n) if vertical => ((n - 1) * row, n * row),
        Stretch::HalfRow(n) if vertical => ((n - 1) * row / 2, n * row / 2),
        Stretch::Range(from, to) if !vertical => (from.min(to), from.max(to)),
        _ => (0, length),
    };
    (from.max(0), to.min(length))
}

/// The height of one of the rows that `master` spans. Its own site may be several rows tall, so
/// this is the shortest site of the same width that divides it.
fn row_height(library: &Library, master: &Master) -> Dbu {
    let width = master.site.map(|site| library.sites[site].width);
    let sites = library.sites.iter().filter(|site| width.is_none_or(|width| site.width == width));
    let heights = sites.map(|site| site.height).filter(|&h| h > 0 && master.height % h == 0);
    heights.min().unwrap_or(master.height)
}
