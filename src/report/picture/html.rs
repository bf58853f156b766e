//! The self-contained page: its markup, style and scripts from `page/`, and the design as data.

use std::io::{self, BufWriter, Write};

use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;
use flate2::Compression;
use flate2::write::GzEncoder;

use super::data::Data;
use super::{Picture, escaped};
use crate::design::{CellId, Direction};

const PAGE: &str = include_str!("page/page.html");
const STYLE: &str = include_str!("page/page.css");
const SCRIPT: &str = concat!(
    include_str!("page/chip.js"),
    include_str!("page/view.js"),
    include_str!("page/paint.js"),
    include_str!("page/panels.js"),
    include_str!("page/charts.js"),
    include_str!("page/main.js"),
);

impl Picture<'_> {
    pub fn write_html(&self, out: &mut dyn Write) -> io::Result<()> {
        // The template is split before anything is put in, so no name can pose as a slot.
        for (index, piece) in PAGE.split("@@").enumerate() {
            match (index % 2, piece) {
                (1, "title") => out.write_all(escaped(self.title).as_bytes())?,
                (1, "style") => out.write_all(STYLE.as_bytes())?,
                (1, "script") => out.write_all(SCRIPT.as_bytes())?,
                (1, "figures") => self.write_figures(out)?,
                (1, "netlist") => self.write_netlist_changes(out)?,
                (1, "data") => self.write_data(out)?,
                _ => out.write_all(piece.as_bytes())?,
            }
        }
        Ok(())
    }

    fn write_figures(&self, out: &mut dyn Write) -> io::Result<()> {
        self.figures.iter().try_for_each(|(label, value)| {
            writeln!(out, "<div><dt>{}</dt><dd>{}</dd></div>", escaped(label), escaped(value))
        })
    }

    /// A list of the cells that were resized, removed or added, fillers aside.
    fn write_netlist_changes(&self, out: &mut dyn Write) -> io::Result<()> {
        let has_signals = |&cell: &CellId| {
            self.design.master(cell).signal_pins().any(|pin| pin.direction == Direction::Output)
        };
        let item = |cell| {
            let change = match self.masters(cell) {
                [Some(was), Some(is)] if was != is => format!("{was} → {is}"),
                [Some(was), None] => format!("{was} removed"),
                [None, Some(is)] => format!("{is} added"),
                _ => return None,
            };
            Some(format!(
                "<li>{}: {}</li>\n",
                escaped(&self.design.cell_names[cell]),
                escaped(&change)
            ))
        };
        let items: Vec<String> =
            self.design.cells.ids().filter(has_signals).filter_map(item).collect();
        if items.is_empty() {
            return Ok(());
        }
        let (count, items) = (items.len(), items.concat());
        writeln!(
            out,
            "<details><summary>{count} cells resized, removed or added</summary><ul>\n{items}</ul></details>"
        )
    }

    /// JSON, compressed, in base 64.
    fn write_data(&self, out: &mut dyn Write) -> io::Result<()> {
        let text = EncoderWriter::new(out, &STANDARD);
        let mut packed = BufWriter::new(GzEncoder::new(text, Compression::new(4)));
        serde_json::to_writer(&mut packed, &Data::of(self))?;
        packed.into_inner()?.finish()?.finish().map(drop)
    }
}
