//! Sorts timing libraries into corners: two that have the same cell are for different ones.

use std::path::PathBuf;

use itertools::Itertools;

use crate::formats::liberty::Contents;

/// For each corner, the indices of its libraries. One that no other repeats, such as a macro's only
/// library, is in every corner.
pub fn corners(libraries: &[Contents]) -> Vec<Vec<usize>> {
    let mut corners: Vec<Vec<usize>> = Vec::new();
    let lacks = |corner: &[usize], new: usize| {
        corner.iter().all(|&at| at != new && libraries[at].cells.is_disjoint(&libraries[new].cells))
    };
    for (new, library) in libraries.iter().enumerate() {
        let differs = |corner: &&mut Vec<usize>| {
            corner.iter().all(|&at| libraries[at].conditions != library.conditions)
        };
        match corners.iter_mut().filter(|corner| lacks(corner, new)).min_by_key(differs) {
            Some(corner) => corner.push(new),
            None => corners.push(vec![new]),
        }
    }
    for (corner, new) in (0..corners.len()).cartesian_product(0..libraries.len()) {
        if lacks(&corners[corner], new) {
            corners[corner].push(new);
        }
    }
    corners
}

/// A sentence for each unit in which a library differs from the first.
pub fn mismatched_units(libraries: &[Contents], paths: &[PathBuf]) -> Vec<String> {
    let others = libraries.iter().zip(paths).skip(1);
    let differing = others.flat_map(|(library, path)| {
        library.units.iter().filter_map(move |(name, unit)| {
            let (_, first) = libraries[0].units.iter().find(|(own, first)| own == name && first != unit)?;
            let (path, first_path) = (path.display(), paths[0].display());
            Some(format!("the {name} of {path} is {unit}, but the constraints are read in that of {first_path}, {first}"))
        })
    });
    differing.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn library(cells: &str, conditions: &str) -> Contents {
        Contents {
            cells: cells.split(' ').map(String::from).collect(),
            conditions: vec![conditions.into()],
            ..Contents::default()
        }
    }

    #[test]
    fn libraries_of_one_corner_go_together_and_a_lone_one_goes_everywhere() {
        let all = [
            ("INV", "fast"),
            ("INV", "slow"),
            ("DFF", "slow"),
            ("DFF", "fast"),
            ("RAM", "typical"),
        ];
        assert_eq!(corners(&all.map(|(cells, at)| library(cells, at))), [[0, 3, 4], [1, 2, 4]]);
        assert_eq!(corners(&[library("INV", "a"), library("DFF", "b")]), [[0, 1]]);
    }
}
