//! The self-contained page: its markup, style and scripts from `page/`, and the design as data.

use std::io::{self, BufWriter, Write};

use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;
use flate2::Compression;
use flate2::write::GzEncoder;

use super::data::Data;
use super::{Picture, escaped};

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

    /// JSON, compressed, in base 64.
    fn write_data(&self, out: &mut dyn Write) -> io::Result<()> {
        let text = EncoderWriter::new(out, &STANDARD);
        let mut packed = BufWriter::new(GzEncoder::new(text, Compression::new(4)));
        serde_json::to_writer(&mut packed, &Data::of(self))?;
        packed.into_inner()?.finish()?.finish().map(drop)
    }
}
