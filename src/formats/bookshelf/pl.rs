//! `.pl`: where the nodes lie. Writing changes only the words that must change.

use std::borrow::Cow;
use std::io::{self, Write};
use std::ops::Range;
use std::path::PathBuf;

use super::lines::{Line, words};
use super::{Circuit, Place, Text};
use crate::design::{CellId, Dbu, Design, IdVec, NetId, Orientation, Placement, Pose, Status};
use crate::{Error, Result};

const FORM: &str = "NAME X Y : N [/FIXED]";

impl Circuit {
    /// Takes the places in `text`. Some files also list pads that are no nodes: those lines stay.
    pub fn read_places(&mut self, text: Text) -> Result<()> {
        if text.lines().next().is_none() {
            return Err(text.lacks("place"));
        }
        let mut strangers = Vec::new();
        for line in text.lines() {
            let line = line?;
            let place = place(line)?;
            let Some(node) = self.find(line.name()) else {
                strangers.push(line);
                continue;
            };
            if let Some((first, _)) = self.nodes[node].place.replace(place).and_then(|p| p.entry) {
                let cause = format!("`{}` is already placed on line {first}", line.name());
                return Err(line.error(cause, "remove one of the two lines"));
            }
        }
        if let Some(stranger) = strangers.first() {
            let (name, line) = (stranger.name(), stranger.number);
            if let Some(node) = self.nodes.iter().find(|node| node.place.is_none()) {
                let cause = format!("unknown node `{name}`, while `{}` has no place", node.name);
                return Err(stranger.error(cause, "correct the name"));
            }
            self.notes.push(format!(
                "{}:{line}: `{name}` and {} more names are no nodes; their lines are left alone",
                text.path.display(),
                strangers.len() - 1
            ));
        }
        self.pl = Some(text);
        Ok(())
    }
}

fn orientation(word: &str) -> Option<Orientation> {
    Orientation::ALL.into_iter().find(|o| o.name().eq_ignore_ascii_case(word))
}

fn place(line: Line) -> Result<Place> {
    let mut fields = line.fields();
    let corner = [line.number(fields.next(), "x")?, line.number(fields.next(), "y")?];
    let mut place = Place { entry: Some((line.number, line.start)), ..Place::at(corner) };
    let (mut oriented, mut in_dims) = (false, false);
    for word in fields {
        // Floorplanners repeat a block's size as `DIMS = (w, h)`.
        if word.starts_with("DIMS") || in_dims && !word.starts_with(char::is_alphabetic) {
            in_dims = !word.ends_with(')');
        } else if let Some(orientation) = orientation(word).filter(|_| !oriented && !in_dims) {
            (place.orientation, oriented) = (orientation, true);
        } else if ["/FIXED", "/FIXED_NI"].iter().any(|fixed| word.eq_ignore_ascii_case(fixed)) {
            place.fixed = true;
        } else {
            return Err(line.unexpected(word, FORM));
        }
    }
    if in_dims { Err(line.unexpected("DIMS", FORM)) } else { Ok(place) }
}

/// What it takes to point at the input, and to write a placement in its image.
#[derive(Debug)]
pub struct PlSource {
    pub(super) is_bare: bool,
    pub(super) pl: Option<Text>,
    pub(super) nodes_file: PathBuf,
    pub(super) nets_file: PathBuf,
    pub(super) cells: IdVec<CellId, Origin>,
    pub(super) net_lines: IdVec<NetId, usize>,
}

/// Where a cell came from.
#[derive(Debug)]
pub(super) struct Origin {
    pub node_line: usize,
    /// As [`Place::entry`].
    pub entry: Option<(usize, usize)>,
    pub pose: Pose,
    /// Whether its master was turned upside down, so that the cell agrees with its row.
    pub inverted: bool,
}

impl PlSource {
    /// Whether the files give a netlist alone: no movable node has a place.
    pub fn is_bare(&self) -> bool {
        self.is_bare
    }

    /// Adds to `error` the line that places `cell`, or else the one that defines it.
    pub fn at_cell(&self, cell: CellId, error: Error) -> Error {
        match (&self.pl, self.cells[cell].entry) {
            (Some(pl), Some((line, _))) => error.in_file(&pl.path).at_line(line),
            _ => error.in_file(&self.nodes_file).at_line(self.cells[cell].node_line),
        }
    }

    pub fn at_net(&self, net: NetId, error: Error) -> Error {
        error.in_file(&self.nets_file).at_line(self.net_lines[net])
    }

    /// Writes the input's `.pl` with the changed poses, then the cells that it did not place.
    pub fn write(&self, design: &Design, to: &Placement, out: &mut dyn Write) -> io::Result<()> {
        let text = self.pl.as_ref().map_or(&b"UCLA pl 1.0\n\n"[..], |pl| &pl.bytes);
        let mut changes = Vec::new();
        let mut added = Vec::new();
        for (cell, origin) in self.cells.entries() {
            match origin.entry {
                Some((_, start)) => origin.edit(text, start, design, to[cell], &mut changes),
                None if design.cells[cell].status != Status::Unplaced => added.push(cell),
                None => {}
            }
        }
        changes.sort_by_key(|(range, _)| (range.start, range.end));
        let mut copied = 0;
        for (range, words) in changes {
            out.write_all(&text[copied..range.start])?;
            out.write_all(words.as_bytes())?;
            copied = range.end;
        }
        out.write_all(&text[copied..])?;

        let end = if memchr::memmem::find(text, b"\r\n").is_some() { "\r\n" } else { "\n" };
        if !added.is_empty() && !text.ends_with(b"\n") {
            out.write_all(end.as_bytes())?;
        }
        for cell in added {
            let [x, y] = [to[cell].x, to[cell].y].map(|length| decimal(design, length));
            let orientation = self.cells[cell].spell(to[cell].orientation);
            let fixed = if design.cells[cell].status == Status::Fixed { " /FIXED" } else { "" };
            write!(out, "{}\t{x}\t{y} : {orientation}{fixed}{end}", &design.cell_names[cell])?;
        }
        Ok(())
    }
}

/// The unit divides a power of ten, so the shortest form of the quotient is exact.
fn decimal(design: &Design, length: Dbu) -> String {
    design.microns(length).to_string()
}

impl Origin {
    fn spell(&self, orientation: Orientation) -> &'static str {
        if self.inverted { orientation.flipped_top_bottom() } else { orientation }.name()
    }

    /// Adds the changes that make the entry at `start` of `text` say `pose`.
    fn edit(
        &self,
        text: &[u8],
        start: usize,
        design: &Design,
        pose: Pose,
        changes: &mut Vec<(Range<usize>, String)>,
    ) {
        if pose == self.pose {
            return;
        }
        let rest = &text[start..];
        let line = &rest[..memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len())];
        // Only a comment can be other than UTF-8, and it comes after every word that matters.
        let line: Cow<str> = String::from_utf8_lossy(line);
        let after_name = line.trim_start_matches(|c: char| !c.is_ascii_whitespace());
        let fields: Vec<&str> = words(after_name).take_while(|w| !w.starts_with('#')).collect();
        let range = |word: &str| {
            let from = start + (word.as_ptr().addr() - line.as_ptr().addr());
            from..from + word.len()
        };
        for (word, old, new) in [(fields[0], self.pose.x, pose.x), (fields[1], self.pose.y, pose.y)]
        {
            if old != new {
                changes.push((range(word), decimal(design, new)));
            }
        }
        if pose.orientation != self.pose.orientation {
            let name = self.spell(pose.orientation);
            changes.push(match fields.iter().find(|word| orientation(word).is_some()) {
                Some(word) => (range(word), name.to_owned()),
                None => {
                    let last = fields.iter().find(|word| word.ends_with(')')).unwrap_or(&fields[1]);
                    (range(last).end..range(last).end, format!(" : {name}"))
                }
            });
        }
    }
}
