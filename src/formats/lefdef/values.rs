//! Numbers, points and orientations, as LEF and DEF spell them.

use super::tokens::{Parsed, Tokens, Word};
use crate::design::{Dbu, Direction, Orientation, Point, Pose};
use crate::error::{Error, Result};
use crate::formats::limits;

impl Tokens<'_> {
    /// A DEF coordinate or count. Some tools write `100.0`; a fraction of a unit is dropped.
    #[inline(always)]
    pub fn integer(&mut self) -> Parsed<Dbu> {
        let word = self.word()?;
        let digit =
            |sum: Dbu, byte: &u8| byte.is_ascii_digit().then(|| 10 * sum + Dbu::from(byte - b'0'));
        // Nine digits are always within the limit.
        let short = if word.0.len() <= 9 { word.0.iter().try_fold(0, digit) } else { None };
        short.map_or_else(|| self.any_integer(word), Ok)
    }

    fn any_integer(&self, word: Word) -> Parsed<Dbu> {
        let value = self.as_number(word)? as Dbu;
        let allowed = -limits::COORDINATE - 1..=limits::COORDINATE;
        if allowed.contains(&value) { Ok(value) } else { self.here(Err(too_large(&word.shown()))) }
    }

    /// A LEF length, in units of which a micron has `dbu`.
    pub fn length(&mut self, dbu: Dbu) -> Parsed<Dbu> {
        let microns = self.number()?;
        self.here(length(microns, dbu))
    }

    /// A LEF point, whose parentheses are optional.
    pub fn micron_point(&mut self, dbu: Dbu) -> Parsed<Point> {
        let enclosed = self.accept("(");
        let point = Point::new(self.length(dbu)?, self.length(dbu)?);
        if enclosed {
            self.mark(b')')?;
        }
        Ok(point)
    }

    /// A DEF point.
    #[inline(always)]
    pub fn point(&mut self) -> Parsed<Point> {
        self.mark(b'(')?;
        let point = Point::new(self.integer()?, self.integer()?);
        self.mark(b')')?;
        Ok(point)
    }

    /// The two coordinates after a `(`, where `*` repeats that of `previous`.
    pub fn coordinates(&mut self, previous: Option<Point>) -> Parsed<Point> {
        let mut next = |repeated: Option<Dbu>| match repeated {
            Some(value) if self.accept("*") => Ok(value),
            _ => self.integer(),
        };
        Ok(Point::new(next(previous.map(|p| p.x))?, next(previous.map(|p| p.y))?))
    }

    /// All the DEF points that follow, which must be at least two.
    pub fn points(&mut self) -> Parsed<Vec<Point>> {
        let mut points = vec![self.point()?];
        while points.len() < 2 || self.peek().is_mark(b'(') {
            self.mark(b'(')?;
            points.push(self.coordinates(points.last().copied())?);
            self.mark(b')')?;
        }
        Ok(points)
    }

    #[inline]
    pub fn orientation(&mut self) -> Parsed<Orientation> {
        let word = self.word()?;
        let found = match word.0 {
            b"N" => Some(Orientation::N),
            b"S" => Some(Orientation::S),
            b"FN" => Some(Orientation::FN),
            b"FS" => Some(Orientation::FS),
            _ => Orientation::ALL.into_iter().find(|o| word.is(o.name())),
        };
        found.ok_or_else(|| self.unexpected("an orientation (N, S, E, W, FN, FS, FE or FW)"))
    }

    /// What follows `PLACED`, `FIXED` or `COVER`.
    #[inline(always)]
    pub fn pose(&mut self) -> Parsed<Pose> {
        let Point { x, y } = self.point()?;
        Ok(Pose::new(x, y, self.orientation()?))
    }

    pub fn direction(&mut self) -> Parsed<Direction> {
        direction(self.word()?).ok_or_else(|| self.unexpected("INPUT, OUTPUT, INOUT or FEEDTHRU"))
    }
}

pub fn direction(word: Word) -> Option<Direction> {
    match &*word.upper() {
        b"INPUT" => Some(Direction::Input),
        b"OUTPUT" => Some(Direction::Output),
        b"INOUT" | b"FEEDTHRU" => Some(Direction::Both),
        _ => None,
    }
}

/// The nearest whole number of units, of which a micron has `dbu`.
pub fn length(microns: f64, dbu: Dbu) -> Result<Dbu> {
    let units = (microns * dbu as f64).round_ties_even();
    let is_within = units.abs() <= limits::COORDINATE as f64;
    if is_within { Ok(units as Dbu) } else { Err(too_large(&format!("{microns:e} microns"))) }
}

fn too_large(value: &str) -> Error {
    let cause = format!("{value} is past the limit of {} database units", limits::COORDINATE);
    Error::input(cause, "correct the number, or the DEF's UNITS")
}
