//! Where the statements of a DEF file start.

use super::outline::Section;
use crate::design::NetId;
use crate::formats::lefdef::tokens::{Parsed, Tokens};

/// Byte offsets, each list in the order of the file.
#[derive(Debug, Default, PartialEq)]
pub struct Offsets {
    /// Where each section's keyword ends.
    pub sections: Vec<(Section, usize)>,
    /// The `-` of each cell.
    pub cells: Vec<usize>,
    /// The `-` of each statement of a signal net. A net may have several.
    pub nets: Vec<(usize, NetId)>,
}

impl Offsets {
    pub fn has(&self, section: Section) -> bool {
        self.sections.iter().any(|entry| entry.0 == section)
    }

    /// Records the section whose keyword `t` has just read.
    pub fn enter(&mut self, section: Section, t: &Tokens) -> Parsed<()> {
        let is_single = matches!(section, Section::Components | Section::Pins | Section::Nets);
        if is_single && self.has(section) {
            let cause = format!("this is a second {} section", section.keyword());
            return Err(t.fault(cause, "join the two"));
        }
        self.sections.push((section, t.span().end));
        Ok(())
    }
}
