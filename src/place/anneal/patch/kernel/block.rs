//! Eight pins of one cell, and what their wires cost: the innermost step of the search.
//!
//! It comes in two widths of vector, chosen when the program runs. All sums are of integers, so
//! both give the same result.

use bytemuck::{cast, cast_mut};
use wide::{i16x8, i32x4};

use super::Sides;

/// One axis of eight pins, two lanes each.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Axis {
    pub others: [i16x8; 2],
    pub weights: [i16x8; 2],
    /// From the cell's centre, as it is oriented now.
    pub offsets: [i16x8; 2],
}

/// Nearly every cell has one block; unused lanes weigh nothing.
#[derive(Clone, Copy, Default, PartialEq)]
#[repr(align(64))]
pub struct Block(pub [Axis; 2]);

impl Block {
    #[inline]
    pub fn write(
        &mut self,
        pin: usize,
        value: Sides,
        field: impl Fn(&mut Axis) -> &mut [i16x8; 2],
    ) {
        for (axis, pair) in self.0.iter_mut().zip(cast::<Sides, [u32; 2]>(value)) {
            cast_mut::<[i16x8; 2], [u32; 8]>(field(axis))[pin] = pair;
        }
    }
}

pub trait Vectors: Copy {
    /// The cost of the pins' wires with their cell at `centre` and its top and bottom multiplied by
    /// `turn`: keeping its left and right, and exchanging them. The lanes are yet to be added.
    fn costs(self, block: &Block, centre: [i16; 2], turn: i16) -> [i32x4; 2];
}

/// `[-v, v]` as the two halves of one lane.
#[inline(always)]
pub fn both_ways(v: i16) -> i32 {
    cast([v.wrapping_neg(), v])
}

/// 128 bits, which every processor has.
#[derive(Clone, Copy)]
pub struct Narrow;

impl Vectors for Narrow {
    #[inline(always)]
    fn costs(self, Block([x, y]): &Block, centre: [i16; 2], turn: i16) -> [i32x4; 2] {
        let [at_x, at_y]: [i16x8; 2] = centre.map(|at| cast(i32x4::splat(both_ways(at))));
        let [mut kept, mut flipped] = [i32x4::ZERO; 2];
        for half in 0..2 {
            let cost =
                |axis: &Axis, pins: i16x8| axis.others[half].max(pins).dot(axis.weights[half]);
            let up = cost(y, at_y + y.offsets[half] * turn);
            kept += up + cost(x, at_x + x.offsets[half]);
            flipped += up + cost(x, at_x - x.offsets[half]);
        }
        [kept, flipped]
    }
}

#[cfg(target_arch = "x86_64")]
impl Vectors for pulp::x86::V3 {
    #[inline(always)]
    fn costs(self, Block([x, y]): &Block, centre: [i16; 2], turn: i16) -> [i32x4; 2] {
        let Self { avx, avx2, .. } = self;
        // No closure here: one would be compiled for the narrow vectors, and called.
        macro_rules! cost {
            ($axis:ident, $pins:expr) => {
                avx2._mm256_madd_epi16(
                    avx2._mm256_max_epi16(cast($axis.others), $pins),
                    cast($axis.weights),
                )
            };
        }
        let at_x = avx._mm256_set1_epi32(both_ways(centre[0]));
        let at_y = avx._mm256_set1_epi32(both_ways(centre[1]));
        let turned = avx2._mm256_sign_epi16(cast(y.offsets), avx._mm256_set1_epi16(turn));
        let up = cost!(y, avx2._mm256_add_epi16(at_y, turned));
        let kept =
            avx2._mm256_add_epi32(up, cost!(x, avx2._mm256_add_epi16(at_x, cast(x.offsets))));
        let flipped =
            avx2._mm256_add_epi32(up, cost!(x, avx2._mm256_sub_epi16(at_x, cast(x.offsets))));
        // One horizontal sum halves both: `kept` in the even pairs of lanes, `flipped` in the odd.
        let halved = avx2._mm256_hadd_epi32(kept, flipped);
        cast(avx2._mm256_permute4x64_epi64::<0b11_01_10_00>(halved))
    }
}

/// The widest vectors that this processor has.
#[derive(Clone, Copy)]
pub enum Width {
    Narrow,
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
}

impl Default for Width {
    fn default() -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(vectors) = pulp::x86::V3::try_new() {
            return Self::Avx2(vectors);
        }
        Self::Narrow
    }
}

/// The width changes no result.
impl PartialEq for Width {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// Evaluates `$work` with `$vectors` of that width, compiled for them as far as it is inlined.
macro_rules! at_width {
    ($width:expr, |$vectors:ident| $work:expr) => {
        match $width {
            Width::Narrow => {
                let $vectors = block::Narrow;
                $work
            }
            #[cfg(target_arch = "x86_64")]
            Width::Avx2($vectors) => $vectors.vectorize(
                #[inline(always)]
                || $work,
            ),
        }
    };
}
pub(super) use at_width;
