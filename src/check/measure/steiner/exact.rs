//! The exact length for a few pins, by Dreyfus and Wagner's recurrence on the Hanan grid.
//!
//! Some shortest tree branches only where the pins' rows and columns cross. The shortest tree
//! that joins a set of pins to such a crossing runs from it to a first branching, where the set
//! splits in two. So each set needs its best split at each crossing, and then the best run from
//! every crossing to every other, which in the Manhattan metric is two sweeps along each axis.

use itertools::Itertools;

use crate::design::{Dbu, Point};

/// The length of a shortest tree over two or more `points`, in time 3^n n^2.
pub fn length(points: &[Point]) -> Dbu {
    let xs: Vec<Dbu> = points.iter().map(|p| p.x).sorted_unstable().dedup().collect();
    let ys: Vec<Dbu> = points.iter().map(|p| p.y).sorted_unstable().dedup().collect();
    let crossings = xs.len() * ys.len();
    let crossing =
        |p: Point| ys.partition_point(|&y| y < p.y) * xs.len() + xs.partition_point(|&x| x < p.x);
    let (root, leaves) = (points[0], &points[1..]);
    let all = (1_usize << leaves.len()) - 1;
    let mut table = vec![Dbu::MAX / 4; (all + 1) * crossings];
    for set in 1..=all {
        let (smaller, rest) = table.split_at_mut(set * crossings);
        let (lengths, of) = (&mut rest[..crossings], |s| &smaller[s * crossings..][..crossings]);
        // Leaving the lowest pin out of `part` meets each split once.
        let others = set & (set - 1);
        if others == 0 {
            lengths[crossing(leaves[set.trailing_zeros() as usize])] = 0;
        }
        let mut part = others;
        while part != 0 {
            for ((length, a), b) in lengths.iter_mut().zip(of(part)).zip(of(set ^ part)) {
                *length = (*length).min(a + b);
            }
            part = (part - 1) & others;
        }
        (0..ys.len()).for_each(|row| sweep(&mut lengths[row * xs.len()..], 1, &xs));
        (0..xs.len()).for_each(|column| sweep(&mut lengths[column..], xs.len(), &ys));
    }
    table[all * crossings + crossing(root)]
}

/// Lets each crossing on one line, `stride` apart in `lengths`, be reached from any other.
fn sweep(lengths: &mut [Dbu], stride: usize, places: &[Dbu]) {
    let mut reach = |to: usize, from: usize| {
        let through = lengths[from * stride] + (places[to] - places[from]).abs();
        lengths[to * stride] = lengths[to * stride].min(through);
    };
    (1..places.len()).for_each(|at| reach(at, at - 1));
    (1..places.len()).rev().for_each(|at| reach(at - 1, at));
}
