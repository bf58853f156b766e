//! The shapes of a macro pin's `PORT`.

use itertools::iproduct;

use super::LefReader;
use crate::design::{Dbu, Point, Rect};
use crate::formats::assemble::{PinDraft, path_boxes};
use crate::formats::lefdef::tokens::{Parsed, Tokens, Word};
use crate::formats::limits;

impl LefReader {
    pub(super) fn port(&mut self, t: &mut Tokens, pin: &mut PinDraft) -> Parsed<()> {
        let (mut layer, mut width) = (String::new(), 0);
        loop {
            let keyword = t.word()?;
            match &*keyword.upper() {
                b"END" => return Ok(()),
                b";" => continue,
                b"LAYER" => {
                    layer = t.name()?.text().into();
                    width = self.widths.get(&layer).copied().unwrap_or(0);
                }
                b"WIDTH" => width = t.length(self.dbu)?.abs(),
                b"RECT" | b"POLYGON" | b"PATH" => {
                    let rects = self.rects(t, keyword, width)?;
                    for (Point { x, y }, r) in iproduct!(self.copies(t, rects.len())?, &rects) {
                        pin.add_rect(&layer, Rect::new(r.x0 + x, r.y0 + y, r.x1 + x, r.y1 + y));
                    }
                }
                b"VIA" => {
                    skip_shape_options(t)?;
                    let (at, via) = (t.micron_point(self.dbu)?, t.name()?.text());
                    for shift in self.copies(t, 1)? {
                        pin.add_via(&via, Point::new(at.x + shift.x, at.y + shift.y));
                    }
                }
                b"CLASS" | b"PROPERTY" => {}
                _ => return Err(t.unexpected("a shape or the END of the port")),
            }
            t.skip_statement(&["END", "LAYER", "RECT", "POLYGON", "PATH", "VIA"])?;
        }
    }

    fn rects(&self, t: &mut Tokens, kind: Word, width: Dbu) -> Parsed<Vec<Rect>> {
        let points = self.shape_points(t)?;
        if kind.is("POLYGON") {
            t.polygon(&points)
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

    /// The shift of each copy that a step pattern makes of `shapes` shapes; one if there is none.
    fn copies(
        &mut self,
        t: &mut Tokens,
        shapes: usize,
    ) -> Parsed<impl Iterator<Item = Point> + use<>> {
        let (mut counts, mut step) = (Point::new(1, 1), Point::default());
        if t.accept("DO") {
            counts.x = t.integer()?.max(0);
            t.expect("BY")?;
            counts.y = t.integer()?.max(0);
            t.expect("STEP")?;
            step = t.micron_point(self.dbu)?;
            let made = ((counts.x.max(1) * counts.y.max(1)) as u64).saturating_mul(shapes as u64);
            self.iterated_shapes = self.iterated_shapes.saturating_add(made);
            let reach = (counts.x * step.x.abs()).max(counts.y * step.y.abs());
            if self.iterated_shapes > limits::ITERATED_SHAPES || reach > limits::COORDINATE {
                let (shapes, units) = (limits::ITERATED_SHAPES, limits::COORDINATE);
                let cause =
                    format!("ITERATE is past the limit of {shapes} shapes or {units} units");
                return Err(t.fault(cause, "correct its DO, BY and STEP"));
            }
        }
        let copies = iproduct!(0..counts.x, 0..counts.y);
        Ok(copies.map(move |(i, j)| Point::new(i * step.x, j * step.y)))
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
