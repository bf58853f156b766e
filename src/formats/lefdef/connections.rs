//! The pins of each net in a DEF file, and nothing else of it.

use rustc_hash::FxHashMap;

use super::def::clauses::{connection, each_item, skip_section};
use super::def::outline::{Part, Section, next_part, skip_count, skip_statement};
use super::tokens::{Parsed, Tokens};

/// By the name of a net, those of the instance and the pin of each connection that is no port.
pub type Connections<'a> = FxHashMap<&'a [u8], Vec<[&'a [u8]; 2]>>;

/// `None` if `text` is no well-formed DEF.
pub fn connections(text: &[u8]) -> Option<Connections<'_>> {
    read(Tokens::new(text)).ok()
}

fn read(mut t: Tokens<'_>) -> Parsed<Connections<'_>> {
    let mut nets = Connections::default();
    while let Some(part) = next_part(&mut t)? {
        match part {
            Part::Statement(_) => skip_statement(&mut t)?,
            Part::Unknown(_) => {}
            Part::Section(Section::Nets) => {
                skip_count(&mut t)?;
                each_item(&mut t, |t| {
                    let pins = nets.entry(t.name()?.0).or_default();
                    while t.accept("(") {
                        let [owner, pin] = connection(t)?;
                        pins.extend((owner.0 != b"PIN").then_some([owner.0, pin.0]));
                    }
                    t.skip_statement(&["-"])
                })?;
                break;
            }
            Part::Section(section) => skip_section(&mut t, section, |_| ())?,
        }
    }
    Ok(nets)
}
