//! A library from the Si2 parser's records.

use std::path::PathBuf;

use itertools::Itertools;

use super::accepted;
use super::bridge::{self, LefFile, LefMacro, LefPin, LefVia, Property, Shape, ShapeKind, Xy};
use crate::design::{Dbu, Layer, MasterPin, Point, Rect, Symmetry};
use crate::error::{Error, Result};
use crate::formats::assemble::{
    CutArray, Geometry, MasterDraft, PinDraft, Technology, ViaDraft, master_class, path_boxes,
    polygon_slabs,
};
use crate::formats::input;
use crate::formats::lefdef::lef::LefReader;
use crate::formats::lefdef::tokens::{Fault, Tokens, Word};
use crate::formats::lefdef::values::{direction, length};

pub fn read(paths: &[PathBuf], dbu: Dbu) -> Result<Technology> {
    let texts: Vec<_> = paths.iter().map(|path| input::read_text(path)).try_collect()?;
    let files = bridge::parse_lefs(&texts.iter().map(String::as_str).collect_vec());
    let mut converter = Converter { dbu, reader: LefReader::new(dbu) };
    for (path, file) in paths.iter().zip(&files) {
        converter.file(file).map_err(|error| error.in_file(input::label(path)))?;
    }
    Ok(converter.reader.finish())
}

struct Converter {
    dbu: Dbu,
    reader: LefReader,
}

impl Converter {
    fn point(&self, xy: Xy) -> Result<Point> {
        Ok(Point::new(length(xy.x, self.dbu)?, length(xy.y, self.dbu)?))
    }

    fn points(&self, list: &[Xy]) -> Result<Vec<Point>> {
        list.iter().map(|&xy| self.point(xy)).collect()
    }

    fn file(&mut self, file: &LefFile) -> Result<()> {
        accepted(&file.refusal)?;
        if file.is_fixed_mask {
            self.reader.note_fixed_mask("the whole library");
        }
        for site in &file.sites {
            let is_pad = site.class_name.eq_ignore_ascii_case("PAD");
            self.reader.add_site(&site.name, [site.size.x, site.size.y], is_pad)?;
        }
        for layer in &file.layers {
            let (name, horizontal) = (layer.name.clone(), layer.direction == "HORIZONTAL");
            let (width, spacing) =
                (length(layer.width, self.dbu)?, length(layer.spacing, self.dbu)?.max(0));
            self.reader.add_layer(
                &layer.kind,
                Layer { name, horizontal, adjustment: None, width, spacing },
            );
        }
        for via in &file.vias {
            let via = self.via(via)?;
            self.reader.draft.vias.push(via);
        }
        for (name, value) in file.properties.iter().map(words) {
            self.reader.library_property(name, value).map_err(Fault::into_error)?;
        }
        for master in &file.macros {
            let master = self.master(master).map_err(|error| error.at_line(master.line))?;
            self.reader.draft.masters.push(master);
        }
        Ok(())
    }

    fn via(&self, via: &LefVia) -> Result<ViaDraft> {
        let mut shapes = Vec::new();
        for shape in &via.shapes {
            let rects = polygon_slabs(&self.points(&shape.points)?)?;
            shapes.extend(rects.into_iter().map(|rect| (shape.layer.clone(), rect)));
        }
        if let [cut_size, cut_spacing, origin, bottom, top, bottom_offset, top_offset] =
            self.points(&via.parameters)?[..]
        {
            let (enclosures, offsets) = ([bottom, top], [bottom_offset, top_offset]);
            let counts = Point::new(via.counts.x as Dbu, via.counts.y as Dbu);
            let cuts = CutArray { cut_size, cut_spacing, counts, origin, enclosures, offsets };
            shapes = cuts.shapes(via.layers.clone());
        }
        Ok(ViaDraft { name: via.name.clone(), shapes })
    }

    fn master(&mut self, given: &LefMacro) -> Result<MasterDraft> {
        let mut master = MasterDraft {
            name: given.name.clone(),
            class: master_class(&given.class_name).unwrap_or_default(),
            site: Some(given.site.clone()),
            size: self.point(given.size)?,
            origin: self.point(given.origin)?,
            symmetry: Symmetry { x: given.symmetry_x, y: given.symmetry_y },
            pins: given.pins.iter().map(|pin| self.pin(pin)).try_collect()?,
            ..MasterDraft::default()
        };
        for shape in &given.obstructions {
            self.shape(shape, &mut master.obstructions)?;
        }
        if given.is_fixed_mask {
            self.reader.note_fixed_mask(&given.name);
        }
        for (name, value) in given.properties.iter().map(words) {
            self.reader.master_property(&mut master, name, value).map_err(Fault::into_error)?;
        }
        Ok(master)
    }

    fn pin(&mut self, given: &LefPin) -> Result<PinDraft> {
        let first_word = given.direction.split(' ').next().unwrap_or_default();
        let direction = direction(Word(first_word.as_bytes())).unwrap_or_default();
        let mut pin =
            PinDraft::new(MasterPin { name: given.name.clone(), direction, ..Default::default() });
        pin.set_use(&given.purpose);
        given.shapes.iter().try_for_each(|shape| self.shape(shape, &mut pin.geometry))?;
        Ok(pin)
    }

    fn shape(&mut self, shape: &Shape, owner: &mut Geometry) -> std::result::Result<(), Error> {
        let points = self.points(&shape.points)?;
        let rects = match shape.kind {
            ShapeKind::Polygon => polygon_slabs(&points)?,
            ShapeKind::Path if shape.width < 0.0 => {
                path_boxes(&points, self.reader.width(&shape.layer))
            }
            ShapeKind::Path => path_boxes(&points, length(shape.width, self.dbu)?),
            _ => vec![Rect::around(points)],
        };
        let counts = Point::new(shape.counts.x as Dbu, shape.counts.y as Dbu);
        for rect in self.reader.copies(&rects, counts, self.point(shape.step)?)? {
            match shape.kind {
                ShapeKind::Via => owner.add_via(&shape.layer, rect.centre()),
                _ => owner.add_rect(&shape.layer, rect),
            }
        }
        Ok(())
    }
}

/// The parser leaves the text inside a property to its user.
fn words(property: &Property) -> (Word<'_>, Tokens<'_>) {
    (Word(property.name.as_bytes()), Tokens::new(property.value.as_bytes()))
}
