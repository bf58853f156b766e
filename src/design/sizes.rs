//! What timing libraries say of a master: its tables of delay, slew and power, and its limits.
//!
//! Times are in nanoseconds, loads in picofarads, energies in picojoules and powers in milliwatts.
//! A pair of values is for a rising and a falling signal.

use super::{IdVec, MasterId};

/// `None` for a master that some library describes in a way that the model cannot follow.
pub type Sizes = IdVec<MasterId, Option<Size>>;

/// A gate or a register in one strength.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Size {
    /// Equal for the masters that do the same work on pins of the same names.
    pub function: String,
    /// Each list is in the order of the pins' names, and so agrees among those masters.
    pub inputs: Vec<SizePin>,
    pub outputs: Vec<SizePin>,
    /// The slowest corner, and the fastest.
    pub corners: [Corner; 2],
    pub leakage: f32,
    pub volts: f32,
    /// Whether the library marks it `dont_use`.
    pub is_barred: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct SizePin {
    /// Among the master's pins.
    pub index: u32,
    /// The energy of a transition inside the cell is the mean of these.
    pub energies: Vec<Table>,
    /// The tightest limits of any corner on slew, load and fanout; infinite where there is none.
    pub limits: [f32; 3],
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Corner {
    /// Of each input.
    pub loads: Vec<[f32; 2]>,
    /// Of each input, by the slew of its signal.
    pub setups: Vec<[Option<Table>; 2]>,
    pub arcs: Vec<CellArc>,
}

/// A way from one edge of an input to one edge of an output.
#[derive(Clone, Debug, PartialEq)]
pub struct CellArc {
    pub input: usize,
    pub output: usize,
    /// `None` if the input is a register's clock.
    pub from: Option<usize>,
    pub to: usize,
    pub delay: Table,
    pub slew: Table,
}

/// A function of an input's slew and an output's load, which is linear between and beyond its points.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    /// Each rises, and has one point at least.
    pub slews: Vec<f32>,
    pub loads: Vec<f32>,
    /// The values of one slew are consecutive.
    pub values: Vec<f32>,
}

impl Table {
    #[inline]
    pub fn at(&self, slew: f32, load: f32) -> f32 {
        let (([low, high], up), ([left, right], along)) =
            (between(&self.slews, slew), between(&self.loads, load));
        let in_row = |row: usize| {
            let values = &self.values[row * self.loads.len()..];
            values[left] + along * (values[right] - values[left])
        };
        in_row(low) + up * (in_row(high) - in_row(low))
    }

    /// In its middle, which libraries put at a typical slew and load.
    pub fn typical(&self) -> f32 {
        self.values[self.slews.len() / 2 * self.loads.len() + self.loads.len() / 2]
    }
}

/// The two points of `axis` that decide the value at `place`, and how far from the first it lies.
#[inline]
fn between(axis: &[f32], place: f32) -> ([usize; 2], f32) {
    let [_, inner @ .., _] = axis else { return ([0, 0], 0.0) };
    let low = inner.iter().filter(|&&point| point < place).count();
    ([low, low + 1], (place - axis[low]) / (axis[low + 1] - axis[low]))
}

impl Size {
    /// The place in `inputs` of the master's pin `index`.
    pub fn input_at(&self, index: u32) -> Option<usize> {
        self.inputs.iter().position(|pin| pin.index == index)
    }

    pub fn output_at(&self, index: u32) -> Option<usize> {
        self.outputs.iter().position(|pin| pin.index == index)
    }
}

impl SizePin {
    pub fn energy(&self, slew: f32, load: f32) -> f32 {
        let sum: f32 = self.energies.iter().map(|table| table.at(slew, load)).sum();
        sum / self.energies.len().max(1) as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_is_linear_between_and_beyond_its_points() {
        let values = vec![0.0, 1.0, 5.0, 10.0, 11.0, 15.0];
        let table = Table { slews: vec![0.0, 1.0], loads: vec![0.0, 1.0, 2.0], values };
        let found = [(0.5, 0.5), (0.0, 1.5), (2.0, 3.0), (0.0, -1.0)].map(|(s, l)| table.at(s, l));
        assert_eq!(found, [5.5, 3.0, 29.0, -1.0]);
        let constant = Table { slews: vec![0.0], loads: vec![0.0], values: vec![7.0] };
        assert_eq!((constant.at(3.0, 4.0), table.typical()), (7.0, 11.0));
    }
}
