//! The text inside the properties `LEF58_CELLEDGESPACINGTABLE` and `LEF58_EDGETYPE`.

use super::LefReader;

use crate::design::{Dbu, Side};
use crate::formats::assemble::{EdgeDraft, EdgeRuleDraft, Stretch};
use crate::formats::lefdef::tokens::{Parsed, Tokens};
use crate::formats::limits;

const EXCEPTIONS: &[&str] = &["EXCEPTABUTTED", "EXCEPTNONFILLERINBETWEEN", "OPTIONAL", "SOFT"];

impl LefReader {
    /// Adds the entries of a spacing table.
    pub(super) fn edge_rules(&mut self, t: &mut Tokens) -> Parsed<()> {
        while !t.peek().0.is_empty() {
            let keyword = t.word()?;
            if keyword.is("EDGETYPE") {
                let rule = edge_rule(t, self.dbu)?;
                self.edge_types.extend(rule.kinds.clone());
                self.draft.edge_rules.push(rule);
            } else if !keyword.is_any(&["CELLEDGESPACINGTABLE", "NODEFAULT", ";"]) {
                return Err(t.unexpected("`EDGETYPE`"));
            }
            if self.edge_types.len() > limits::EDGE_TYPES {
                let cause =
                    format!("the table is past the limit of {} edge types", limits::EDGE_TYPES);
                return Err(t.fault(cause, "remove the types that no master has"));
            }
        }
        Ok(())
    }
}

fn edge_rule(t: &mut Tokens, dbu: Dbu) -> Parsed<EdgeRuleDraft> {
    let (mut exact, mut has_exceptions) = (false, false);
    let mut kind = || {
        let name = t.name()?.text().into_owned();
        while t.peek().is("EXACT") || t.peek().is_any(EXCEPTIONS) {
            *(if t.word()?.is("EXACT") { &mut exact } else { &mut has_exceptions }) = true;
        }
        Parsed::Ok(name)
    };
    let kinds = [kind()?, kind()?];
    Ok(EdgeRuleDraft { kinds, spacing: t.length(dbu)?.max(0), exact, has_exceptions })
}

/// The typed edges of a macro.
pub fn edge_types(t: &mut Tokens, dbu: Dbu) -> Parsed<Vec<EdgeDraft>> {
    let mut edges = Vec::new();
    while !t.peek().0.is_empty() {
        t.expect("EDGETYPE")?;
        let sides: &[Side] = match &*t.word()?.upper() {
            b"LEFT" => &[Side::Left],
            b"RIGHT" => &[Side::Right],
            b"BOTH" => &[Side::Left, Side::Right],
            b"BOTTOM" => &[Side::Bottom],
            b"TOP" => &[Side::Top],
            _ => return Err(t.unexpected("LEFT, RIGHT, TOP or BOTTOM")),
        };
        let kind = t.name()?.text();
        let stretch = if t.accept("CELLROW") {
            Stretch::CellRow(t.integer()?)
        } else if t.accept("HALFROW") {
            Stretch::HalfRow(t.integer()?)
        } else if t.accept("RANGE") {
            Stretch::Range(t.length(dbu)?, t.length(dbu)?)
        } else {
            Stretch::Whole
        };
        t.accept(";");
        edges.extend(sides.iter().map(|&side| EdgeDraft { side, kind: kind.to_string(), stretch }));
    }
    Ok(edges)
}
