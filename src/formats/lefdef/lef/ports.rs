//! The shapes of a macro pin's `PORT`, and of an `OBS`.

use itertools::iproduct;

use super::LefReader;
use crate::design::{Dbu, Point, Rect};
use crate::error::{Error, Result};
use crate::formats::assemble::{Geometry, path_boxes, polygon_slabs};
use crate::formats::lefdef::tokens::{Parsed, Tokens, Word};
use crate::formats::limits;

impl LefReader {
    pub(super) fn shapes(&mut self, t: &mut Tokens, owner: &mut Geometry) -> Parsed<()> {
        let (mut layer, mut width) = (String::new(), 0);
        loop {
            let keyword = t.word()?;
            match &*keyword.upper() {
                b"END" => return Ok(()),
                b";" => continue,
                b"LAYER" => {
                    layer = t.name()?.text().into();
                    width = self.width(&layer);
                }
                b"WIDTH" => width = t.length(self.dbu)?.abs(),
                b"RECT" | b"POLYGON" | b"PATH" => {
                    let rects = self.rects(t, keyword, width)?;
                    let (counts, step) = self.step_pattern(t)?;
                    let copies = t.here(self.copies(&rects, counts, step))?;
                    copies.for_each(|rect| owner.add_rect(&layer, rect));
                }
                b"VIA" => {
                    skip_shape_options(t)?;
                    let (at, via) = ([Rect::around([t.micron_point(self.dbu)?])], t.name()?.text());
                    let (counts, step) = self.step_pattern(t)?;
                    let copies = t.here(self.copies(&at, counts, step))?;
                    copies.for_each(|at| owner.add_via(&via, at.centre()));
                }
                b"CLASS" | b"PROPERTY" => {}
                _ => return Err(t.unexpected("a shape or the END of the shapes")),
            }
            t.skip_statement(&["END", "LAYER", "RECT", "POLYGON", "PATH", "VIA", "WIDTH"])?;
        }
    }

    fn rects(&self, t: &mut Tokens, kind: Word, width: Dbu) -> Parsed<Vec<Rect>> {
        let points = self.shape_points(t)?;
        if kind.is("POLYGON") {
            t.here(polygon_slabs(&points))
        } else if kind.is("PATH") {
            Ok(path_boxes(&points, width))
        } else if points.len() == 2 {
            Ok(vec![Rect::around(points)])
        } else {
            Err(t.fault("a RECT needs two corners", "correct the statement"))
        }
    }

    /// The points of a shape, up to its `DO` or `;`.
    pub(super) fn shape_points(&self, t: &mut Tokens) -> Parsed<Vec<Point>> {
        skip_shape_options(t)?;
        let mut points = vec![t.micron_point(self.dbu)?];
        while !t.peek().is_any(&[";", "DO"]) {
            points.push(t.micron_point(self.dbu)?);
        }
        Ok(points)
    }

    /// The counts and the step of `DO ... BY ... STEP`; one copy if there is none.
    fn step_pattern(&self, t: &mut Tokens) -> Parsed<(Point, Point)> {
        if !t.accept("DO") {
            return Ok((Point::new(1, 1), Point::default()));
        }
        let columns = t.integer()?;
        t.expect("BY")?;
        let rows = t.integer()?;
        t.expect("STEP")?;
        Ok((Point::new(columns, rows), t.micron_point(self.dbu)?))
    }

    /// `rects` in `counts` columns and rows, `step` apart.
    pub fn copies<'a>(
        &mut self,
        rects: &'a [Rect],
        counts: Point,
        step: Point,
    ) -> Result<impl Iterator<Item = Rect> + use<'a>> {
        let [columns, rows] = [counts.x, counts.y].map(|count| count.clamp(1, limits::COORDINATE));
        let added = ((columns * rows - 1) as u64).saturating_mul(rects.len() as u64);
        self.iterated_shapes = self.iterated_shapes.saturating_add(added);
        let reach = (columns * step.x.abs()).max(rows * step.y.abs());
        if self.iterated_shapes > limits::ITERATED_SHAPES || reach > limits::COORDINATE {
            let (shapes, units) = (limits::ITERATED_SHAPES, limits::COORDINATE);
            let cause = format!("ITERATE is past the limit of {shapes} shapes or {units} units");
            return Err(Error::input(cause, "correct its DO, BY and STEP"));
        }
        Ok(iproduct!(0..columns, 0..rows, rects).map(move |(column, row, r)| {
            let (x, y) = (column * step.x, row * step.y);
            Rect::new(r.x0 + x, r.y0 + y, r.x1 + x, r.y1 + y)
        }))
    }
}

fn skip_shape_options(t: &mut Tokens) -> Parsed<()> {
    t.accept("ITERATE");
    if t.accept("MASK") {
        t.number()?;
    }
    t.accept("ITERATE");
    Ok(())
}
