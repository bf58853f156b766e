//! Tells whether the special wiring of a DEF file is that of an earlier one.

use std::hash::{DefaultHasher, Hasher};

use super::def::clauses::skip_section;
use super::def::outline::{Part, Section, next_part, skip_statement};
use super::tokens::Tokens;

/// A hash of the special nets in `text`, and of the vias that they may use. `None` if it is no
/// well-formed DEF up to its signal nets.
pub fn special_wiring_digest(text: &[u8]) -> Option<u64> {
    let (mut t, mut hasher) = (Tokens::new(text), DefaultHasher::new());
    while let Some(part) = next_part(&mut t).ok()? {
        match part {
            Part::Statement(_) => skip_statement(&mut t).ok()?,
            Part::Unknown(_) => {}
            Part::Section(Section::Nets) => break,
            Part::Section(section) => {
                let start = t.span().start;
                skip_section(&mut t, section, |_| ()).ok()?;
                if matches!(section, Section::Vias | Section::SpecialNets) {
                    hasher.write(&text[start..t.span().end]);
                }
            }
        }
    }
    Some(hasher.finish())
}

#[cfg(test)]
mod tests {
    use super::*;

    const DEF: &str = "DESIGN d ; VIAS 1 ; - v + RECT M1 ( 0 0 ) ( 5 5 ) ; END VIAS
        COMPONENTS 1 ; - g GATE + PLACED ( 10 0 ) N ; END COMPONENTS
        SPECIALNETS 1 ; - VDD + ROUTED M1 100 ( 0 0 ) ( 900 * ) v ; END SPECIALNETS
        NETS 1 ; - a ( g A ) ; END NETS END DESIGN";

    #[test]
    fn the_digest_follows_special_nets_and_vias_alone() {
        let after = |old, new| special_wiring_digest(DEF.replace(old, new).as_bytes());
        let digest = special_wiring_digest(DEF.as_bytes());
        assert!(digest.is_some());
        assert_eq!([after("( 10 0 )", "( 200 0 )"), after("g A", "g Y")], [digest; 2]);
        for changed in [after("900", "901"), after("( 5 5 )", "( 5 6 )"), after("VDD", "VSS")] {
            assert!(changed.is_some() && changed != digest);
        }
        assert_eq!(special_wiring_digest(&DEF.as_bytes()[..160]), None);
    }
}
