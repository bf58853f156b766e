//! `SITE`, `LAYER` and `VIA`.

use super::{LefReader, STARTERS, next_in_block};
use crate::design::{Dbu, Implant, Layer, Point, Site};
use crate::error::{Error, Result};
use crate::formats::assemble::{CutArray, ViaDraft, polygon_slabs};
use crate::formats::lefdef::tokens::{Parsed, Tokens};
use crate::formats::lefdef::values::length;
use crate::formats::limits;

/// The statements of a layer that have a `WIDTH` of their own.
const WITH_WIDTH: &[&str] = &[
    "SPACINGTABLE",
    "ARRAYSPACING",
    "ACCURRENTDENSITY",
    "DCCURRENTDENSITY",
    "ENCLOSURE",
    "PREFERENCLOSURE",
    "MINIMUMCUT",
    "MINENCLOSEDAREA",
    "PROTRUSIONWIDTH",
];
const VIA_STARTERS: &[&str] = &[
    "END",
    "LAYER",
    "LAYERS",
    "RECT",
    "POLYGON",
    "CUTSIZE",
    "CUTSPACING",
    "ORIGIN",
    "ENCLOSURE",
    "OFFSET",
    "ROWCOL",
];

/// What follows `SIZE`, in microns.
pub(super) fn size(t: &mut Tokens) -> Parsed<[f64; 2]> {
    let width = t.number()?;
    t.expect("BY")?;
    let size = [width, t.number()?];
    if size.iter().any(|&length| length < 0.0) {
        return Err(t.fault("the size is negative", "correct the SIZE statement"));
    }
    Ok(size)
}

impl LefReader {
    pub fn add_site(&mut self, name: &str, microns: [f64; 2], is_pad: bool) -> Result<()> {
        if self.draft.sites.len() == limits::SITES {
            let cause = format!("the library is past the limit of {} sites", limits::SITES);
            return Err(Error::input(cause, "give only the LEF files that the design uses"));
        }
        let dbu = self.dbu;
        let (width, height) = (length(microns[0], dbu)?, length(microns[1], dbu)?);
        let is_rounded = |microns: f64, units| (microns * dbu as f64 - units as f64).abs() > 1e-3;
        let is_noted = self.notes.iter().any(|note| note.starts_with("the size of site"));
        if !is_noted && (is_rounded(microns[0], width) || is_rounded(microns[1], height)) {
            self.notes.push(format!("the size of site {name} was rounded to 1/{dbu} micron"));
        }
        self.draft.pad_sites.extend(is_pad.then(|| name.to_owned()));
        self.draft.sites.push(Site { name: name.into(), width, height });
        Ok(())
    }

    /// Adds a layer, whose `TYPE` is `kind`.
    pub fn add_layer(&mut self, kind: &str, layer: Layer) {
        let width = layer.width.abs();
        self.widths.entry_ref(&layer.name).or_insert(width);
        match &*kind.to_ascii_uppercase() {
            "ROUTING" => self.draft.layers.push(Layer { width, ..layer }),
            "OVERLAP" => self.draft.overlap_layers.push(layer.name),
            "IMPLANT" => self.draft.implants.push(Implant { name: layer.name, width }),
            _ => {}
        }
    }

    /// The width of a path on `layer` that states none.
    pub fn width(&self, layer: &str) -> Dbu {
        self.widths.get(layer).copied().unwrap_or(0)
    }

    pub(super) fn site(&mut self, t: &mut Tokens) -> Parsed<()> {
        let name = t.name()?;
        let (mut microns, mut is_pad) = ([0.0; 2], false);
        while let Some(keyword) = next_in_block(t, name)? {
            if keyword.is("SIZE") {
                microns = size(t)?;
            }
            is_pad |= keyword.is("CLASS") && t.accept("PAD");
            t.skip_statement(STARTERS)?;
        }
        t.here(self.add_site(&name.text(), microns, is_pad))
    }

    pub(super) fn layer(&mut self, t: &mut Tokens) -> Parsed<()> {
        let name = t.name()?;
        let (mut kind, mut horizontal, mut width) = ("".into(), false, None);
        let mut spacings = Vec::new();
        while let Some(keyword) = next_in_block(t, name)? {
            if keyword.is("TYPE") {
                kind = t.name()?.text();
            } else if keyword.is("DIRECTION") {
                horizontal = t.accept("HORIZONTAL");
            } else if keyword.is("WIDTH") && width.is_none() {
                // Later ones belong to current density tables.
                width = Some(t.length(self.dbu)?);
            } else if keyword.is("SPACING") {
                // One that goes on holds only for line ends, wide wires or the like.
                let spacing = t.length(self.dbu)?;
                spacings.extend(t.peek().is_mark(b';').then_some(spacing));
            } else if keyword.is("SPACINGTABLE") {
                spacings.extend(self.narrowest_spacing(t)?);
            }
            let starters = ["END", "TYPE", "DIRECTION", "WIDTH"];
            t.skip_statement(
                &starters[..starters.len() - usize::from(keyword.is_any(WITH_WIDTH))],
            )?;
        }
        let (width, spacing) = (width.unwrap_or(0), spacings.into_iter().min().unwrap_or(0).max(0));
        let name = name.text().into();
        self.add_layer(&kind, Layer { name, horizontal, adjustment: None, width, spacing });
        Ok(())
    }

    /// The first entry of a `SPACINGTABLE` by width: that for the narrowest wires.
    fn narrowest_spacing(&self, t: &mut Tokens) -> Parsed<Option<Dbu>> {
        if !t.peek().is_any(&["PARALLELRUNLENGTH", "TWOWIDTHS"]) {
            return Ok(None);
        }
        t.word()?;
        while !t.accept("WIDTH") {
            t.number()?;
        }
        t.number()?;
        if t.accept("PRL") {
            t.number()?;
        }
        t.length(self.dbu).map(Some)
    }

    pub(super) fn via(&mut self, t: &mut Tokens) -> Parsed<()> {
        let name = t.name()?;
        let mut via = ViaDraft { name: name.text().into(), shapes: Vec::new() };
        let (mut cuts, mut layers) = (CutArray::default(), Vec::<String>::new());
        while let Some(keyword) = next_in_block(t, name)? {
            let pair = |t: &mut Tokens| t.micron_point(self.dbu);
            match &*keyword.upper() {
                b"DEFAULT" | b"GENERATED" | b"TOPOFSTACKONLY" => continue,
                b"LAYER" | b"LAYERS" => {
                    layers.clear();
                    while !t.peek().is_mark(b';') && layers.len() < 3 {
                        let layer = t.name()?;
                        t.refuse_starter(layer, VIA_STARTERS)?;
                        layers.push(layer.text().into());
                    }
                }
                b"RECT" | b"POLYGON" => {
                    let corners = self.shape_points(t)?;
                    let rects = t.here(polygon_slabs(&corners))?.into_iter();
                    let layer = layers.first().cloned().unwrap_or_default();
                    via.shapes.extend(rects.map(|rect| (layer.clone(), rect)));
                }
                b"CUTSIZE" => cuts.cut_size = pair(t)?,
                b"CUTSPACING" => cuts.cut_spacing = pair(t)?,
                b"ORIGIN" => cuts.origin = pair(t)?,
                b"ENCLOSURE" => cuts.enclosures = [pair(t)?, pair(t)?],
                b"OFFSET" => cuts.offsets = [pair(t)?, pair(t)?],
                b"ROWCOL" => {
                    let (rows, columns) = (t.integer()?, t.integer()?);
                    cuts.counts = Point::new(columns, rows);
                }
                _ => {}
            }
            t.skip_statement(VIA_STARTERS)?;
        }
        if cuts.cut_size != Point::default() {
            via.shapes = cuts.shapes(layers);
        }
        self.draft.vias.push(via);
        Ok(())
    }
}
