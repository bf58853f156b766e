//! `.scl`: the rows. Each subrow becomes a row of its own.

use super::Text;
use super::circuit::CircuitRow;
use super::lines::{Announced, Line, words};
use crate::Result;
use crate::design::Dbu;
use crate::formats::limits::{ROWS, SITES_PER_ROW};

/// A `CoreRow` as far as it has been read.
#[derive(Default)]
struct Draft {
    y: Option<f64>,
    height: Option<f64>,
    site_width: Option<f64>,
    site_spacing: Option<f64>,
    upside_down: bool,
    /// The origin and the number of sites of each subrow.
    subrows: Vec<(f64, Option<usize>)>,
}

pub fn read(text: &Text) -> Result<Vec<CircuitRow>> {
    let (mut announced, mut found) = (Announced::new("NumRows"), 0);
    let mut rows = Vec::new();
    let mut open: Option<(Draft, Line)> = None;
    for line in text.lines() {
        let line = line?;
        match (line.name().to_ascii_lowercase().as_str(), &mut open) {
            ("corerow", None) => {
                if line.fields().any(|word| !word.eq_ignore_ascii_case("Horizontal")) {
                    return Err(line.error("the row is not Horizontal", "turn the design"));
                }
                open = Some((Draft::default(), line));
            }
            ("corerow", Some((_, start))) => return Err(unended(start)),
            ("end", Some((draft, start))) => {
                draft.finish(start, &mut rows)?;
                (open, found) = (None, found + 1);
            }
            (_, Some((draft, _))) => draft.take(line)?,
            (_, None) if announced.take(line)? => {}
            (_, None) => return Err(line.unexpected(line.name(), "CoreRow Horizontal")),
        }
    }
    if let Some((_, start)) = open {
        return Err(unended(&start));
    }
    announced.check(found)?;
    Ok(rows)
}

fn unended(start: &Line) -> crate::Error {
    start.error("this CoreRow has no End", "add it, or get the whole file if it was cut short")
}

impl Draft {
    fn take(&mut self, line: Line) -> Result<()> {
        let mut words = words(line.text);
        while let Some(key) = words.next() {
            let value = words.next();
            let positive = || match line.number(value, key)? {
                length if length > 0.0 => Ok(Some(length)),
                length => Err(line.error(format!("{key} is {length}"), "make it positive")),
            };
            match (key.to_ascii_lowercase().as_str(), self.subrows.last_mut()) {
                ("coordinate", _) => self.y = Some(line.number(value, key)?),
                ("height", _) => self.height = positive()?,
                ("sitewidth", _) => self.site_width = positive()?,
                ("sitespacing", _) => self.site_spacing = positive()?,
                // Most files have a number here, on whose meaning their writers do not agree.
                ("siteorient", _) => self.upside_down = matches!(value, Some("FS" | "S")),
                ("sitesymmetry", _) => break,
                ("subroworigin", _) => self.subrows.push((line.number(value, key)?, None)),
                ("numsites", Some((_, sites @ None))) => *sites = Some(line.count(value, key)?),
                _ => return Err(line.unexpected(key, "SubrowOrigin : X NumSites : COUNT")),
            }
        }
        Ok(())
    }

    fn finish(&self, start: &Line, rows: &mut Vec<CircuitRow>) -> Result<()> {
        let lacks = |key: &str| start.error(format!("this CoreRow has no {key}"), "add it");
        let y = self.y.ok_or_else(|| lacks("Coordinate"))?;
        let height = self.height.ok_or_else(|| lacks("Height"))?;
        let step = self.site_spacing.or(self.site_width).ok_or_else(|| lacks("Sitespacing"))?;
        if self.subrows.is_empty() {
            return Err(lacks("SubrowOrigin"));
        }
        for &(x, sites) in &self.subrows {
            let sites = sites.ok_or_else(|| lacks("NumSites"))?;
            if sites as Dbu > SITES_PER_ROW || rows.len() == ROWS {
                let cause = format!("the limits are {ROWS} rows of {SITES_PER_ROW} sites");
                return Err(start.error(cause, "check NumSites"));
            }
            if sites > 0 {
                let upside_down = self.upside_down;
                rows.push(CircuitRow { origin: [x, y], height, step, sites, upside_down });
            }
        }
        Ok(())
    }
}
