//! The ways to exchange a gate's inputs that leave its truth table as it is.

use itertools::Itertools;
use smallvec::{SmallVec, smallvec};

use crate::design::Logic;

/// Pairs of inputs that are exchanged at once.
pub type Exchange = SmallVec<[[usize; 2]; 3]>;

/// Those of up to three pairs that are not made of smaller ones. Two pairs exchange the halves of an
/// AOI22, and three those of an AOI33. One after another they reach the other symmetries.
pub fn exchanges(logic: &Logic) -> Vec<Exchange> {
    let pairs = (0..logic.inputs.len()).array_combinations().collect_vec();
    let (mut found, mut open) = (Vec::<Exchange>::new(), vec![(smallvec![], 0)]);
    for _ in 0..3 {
        let mut longer = Vec::new();
        for (start, first) in open {
            for (pair, next) in pairs.iter().zip(1..).skip(first) {
                let mut exchange = Exchange::clone(&start);
                exchange.push(*pair);
                let includes = |part: &Exchange| part.iter().all(|pair| exchange.contains(pair));
                if !exchange.iter().flatten().all_unique() || found.iter().any(includes) {
                    continue;
                } else if keeps(logic, &exchange) {
                    found.push(exchange);
                } else {
                    longer.push((exchange, next));
                }
            }
        }
        open = longer;
    }
    found
}

fn keeps(logic: &Logic, exchange: &Exchange) -> bool {
    let exchanged = |row: usize, &[a, b]: &[usize; 2]| match (row >> a ^ row >> b) & 1 {
        0 => row,
        _ => row ^ (1 << a | 1 << b),
    };
    let table = &logic.truth_table;
    (0..table.len()).all(|row| table[row] == table[exchange.iter().fold(row, exchanged)])
}
