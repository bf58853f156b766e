//! The still drawing: one panel for each placement, and a legend.
//!
//! All cells of one colour form one path, which keeps a large design quick to open. Nets, outlines
//! and names are drawn only while they can be told apart.

use std::io::{self, Write};

use itertools::Itertools;

use super::{Kind, Moment, Picture, Swatch, VIOLATION, escaped};
use crate::check::measure::{hpwl, net_points};
use crate::design::{CellId, Dbu, Point, Pose, Rect};

/// In pixels: the longer side of a panel, the space around it, and that for text above and below.
const PANEL: f64 = 480.0;
const MARGIN: f64 = 16.0;
const HEAD: f64 = 58.0;
const FOOT: f64 = 36.0;

const MOST_OUTLINED_CELLS: usize = 4000;
const MOST_DRAWN_NETS: usize = 700;
const MOST_DRAWN_PINS: usize = 10;

impl Picture<'_> {
    pub fn write_svg(&self, out: &mut dyn Write) -> io::Result<()> {
        let bounds = self.bounds();
        let scale = PANEL / bounds.width().max(bounds.height()) as f64;
        let pitch = (bounds.width() as f64 * scale).max(0.6 * PANEL) + MARGIN;
        let width = (MARGIN + pitch * self.moments().len() as f64).max(PANEL + 2.0 * MARGIN).ceil();
        let height = (HEAD + bounds.height() as f64 * scale + FOOT).ceil();
        let title = escaped(self.title);
        writeln!(
            out,
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="13" fill="#1d2630">
<title>{title}</title>
<rect width="{width}" height="{height}" fill="#fff"/>
<text x="{MARGIN}" y="24" font-size="16" font-weight="bold">{title}</text>"##
        )?;
        for (index, &moment) in self.moments().iter().enumerate() {
            let left = MARGIN + pitch * index as f64;
            Panel { picture: self, moment, bounds, scale, left }.write(out)?;
        }
        self.write_legend(height - 13.0, out)?;
        writeln!(out, "</svg>")
    }

    fn write_legend(&self, y: f64, out: &mut dyn Write) -> io::Result<()> {
        let shown = |&cell: &CellId| self.moments().iter().any(|&m| self.pose(cell, m).is_some());
        let used = self.design.cells.ids().filter(shown).map(|cell| self.kind(cell));
        let used = used.fold(0, |kinds, kind| kinds | 1 << kind as u8);
        let kinds = Kind::ALL.into_iter().filter(|&kind| used >> kind as u8 & 1 == 1);
        let mut x = MARGIN;
        for Swatch { label, colour } in
            kinds.map(Kind::swatch).chain(self.violations.first().map(|_| VIOLATION))
        {
            let (top, text) = (y - 10.0, x + 16.0);
            writeln!(out, r#"<rect x="{x}" y="{top}" width="11" height="11" fill="{colour}"/>"#)?;
            writeln!(out, r#"<text x="{text}" y="{y}">{label}</text>"#)?;
            x += 30.0 + 7.0 * label.len() as f64;
        }
        Ok(())
    }
}

struct Panel<'a> {
    picture: &'a Picture<'a>,
    moment: Moment,
    bounds: Rect,
    /// Pixels in a unit of length.
    scale: f64,
    left: f64,
}

impl Panel<'_> {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { picture, left, scale, .. } = *self;
        let design = picture.design;
        let length =
            design.microns(hpwl(picture.wired(self.moment), &picture.placement(self.moment)));
        let when = match (self.moment, picture.after) {
            (_, None) => "",
            (Moment::Before, _) => "Before: ",
            (Moment::After, _) => "After: ",
        };
        writeln!(out, r#"<text x="{left}" y="{}">{when}HPWL {length:.1} µm</text>"#, HEAD - 8.0)?;
        let (line, hair) = (1.0 / scale, 0.5 / scale);
        writeln!(
            out,
            r#"<g transform="translate({left} {HEAD}) scale({scale})" stroke-width="{hair}">"#
        )?;
        self.rects(r##"fill="#fff" stroke="#6d7580""##, [design.die], out)?;
        self.rects(r##"fill="#f3f5f7""##, design.rows.iter().map(|row| design.row_rect(row)), out)?;
        self.rects(
            r##"fill="#000" fill-opacity=".12""##,
            design.blockages.iter().map(|b| b.rect),
            out,
        )?;
        self.write_cells(out)?;
        let style = format!(r##"fill="none" stroke="#12875a" stroke-width="{}""##, 2.0 * line);
        self.rects(&style, design.regions.iter().flat_map(|r| r.rects.iter().copied()), out)?;
        self.write_nets(out)?;
        if self.moment == Moment::After {
            let colour = VIOLATION.colour;
            let style = format!(
                r#"fill="{colour}" fill-opacity=".5" stroke="{colour}" stroke-width="{line}""#
            );
            let cells = picture.violations.iter().map(|v| v.cell).unique();
            let rect = |cell| Some(design.cell_rect(cell, picture.pose(cell, self.moment)?));
            self.rects(&style, cells.filter_map(rect), out)?;
        }
        writeln!(out, "</g>")?;
        self.write_names(out)
    }

    fn cells(&self) -> impl Iterator<Item = (CellId, Pose)> {
        let cells = self.picture.design.cells.ids();
        cells.filter_map(|cell| Some((cell, self.picture.pose(cell, self.moment)?)))
    }

    /// From the panel's upper left corner, so that numbers stay short and y runs down.
    fn local(&self, point: Point) -> (Dbu, Dbu) {
        (point.x - self.bounds.x0, self.bounds.y1 - point.y)
    }

    fn rects(
        &self,
        style: &str,
        rects: impl IntoIterator<Item = Rect>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let outline = |rect: Rect| {
            let ((x, y), width) = (self.local(Point::new(rect.x0, rect.y1)), rect.width());
            format!("M{x} {y}h{width}v{}h{}z", rect.height(), -width)
        };
        paths(style, rects.into_iter().map(outline), out)
    }

    fn write_cells(&self, out: &mut dyn Write) -> io::Result<()> {
        let design = self.picture.design;
        let detailed = design.cells.len() <= MOST_OUTLINED_CELLS;
        let outline = if detailed { r##" stroke="#fff""## } else { "" };
        for kind in Kind::ALL {
            let cells = self.cells().filter(|&(cell, _)| self.picture.kind(cell) == kind);
            let style = format!(r#"fill="{}"{outline}"#, kind.swatch().colour);
            self.rects(&style, cells.map(|(cell, pose)| design.cell_rect(cell, pose)), out)?;
        }
        // A notch in the master's lower left corner shows the orientation.
        let notch = |(cell, pose): (CellId, Pose)| {
            let size = design.master(cell).size();
            let leg = (size.x.min(size.y) / 2).min((7.0 / self.scale).ceil() as Dbu);
            let [a, b, c] = [(0, 0), (leg, 0), (0, leg)].map(|(x, y)| {
                let at = pose.orientation.apply(Point::new(x, y), size);
                self.local(Point::new(pose.x + at.x, pose.y + at.y))
            });
            format!("M{} {}L{} {} {} {}z", a.0, a.1, b.0, b.1, c.0, c.1)
        };
        let cells =
            self.cells().filter(|&(cell, _)| detailed && self.picture.kind(cell) != Kind::Filler);
        paths(r#"fill-opacity=".45""#, cells.map(notch), out)
    }

    /// Each small net as a star from its centre of gravity.
    fn write_nets(&self, out: &mut dyn Write) -> io::Result<()> {
        let (design, placement) =
            (self.picture.wired(self.moment), self.picture.placement(self.moment));
        let star = |net| {
            let points = net_points(design, &placement, net).map(|p| self.local(p)).collect_vec();
            (2..=MOST_DRAWN_PINS).contains(&points.len()).then(|| {
                let sum = points.iter().fold((0, 0), |sum, p| (sum.0 + p.0, sum.1 + p.1));
                let (x, y) = (sum.0 / points.len() as Dbu, sum.1 / points.len() as Dbu);
                points.iter().map(|end| format!("M{x} {y}L{} {}", end.0, end.1)).join("")
            })
        };
        let nets =
            design.netlist.nets.ids().filter(|_| design.netlist.nets.len() <= MOST_DRAWN_NETS);
        paths(r##"fill="none" stroke="#1d2630" stroke-opacity=".45""##, nets.filter_map(star), out)
    }

    /// The names of the macros that are large enough to hold them.
    fn write_names(&self, out: &mut dyn Write) -> io::Result<()> {
        let design = self.picture.design;
        for (cell, pose) in
            self.cells().filter(|&(cell, _)| !design.master(cell).class.is_in_rows())
        {
            let (name, rect) = (&design.cell_names[cell], design.cell_rect(cell, pose));
            let fitting = 1.5 * rect.width() as f64 / name.chars().count().max(1) as f64;
            let size = (self.scale * fitting.min(0.8 * rect.height() as f64)).min(13.0);
            if size >= 5.0 {
                let (x, y) = self.local(rect.centre());
                let x = self.left + x as f64 * self.scale;
                let y = HEAD + y as f64 * self.scale + 0.35 * size;
                let place = format!(r#"x="{x:.1}" y="{y:.1}" font-size="{size:.1}""#);
                writeln!(out, r#"<text {place} text-anchor="middle">{}</text>"#, escaped(name))?;
            }
        }
        Ok(())
    }
}

/// Writes `shapes` as few paths, each short enough for XML parsers that limit an attribute's size.
fn paths(style: &str, shapes: impl Iterator<Item = String>, out: &mut dyn Write) -> io::Result<()> {
    for chunk in &shapes.chunks(10_000) {
        writeln!(out, r#"<path {style} d="{}"/>"#, chunk.format(""))?;
    }
    Ok(())
}
