//! YAL, the language of the MCNC benchmarks, in its 1987 and 1991 forms.
//!
//! The files define modules. The one `PARENT` among them is the circuit: its `NETWORK` lists
//! instances of the others, and its `IOLIST` the pads.

mod module;
mod network;
mod statements;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use self::module::ModuleType;
use super::bookshelf::{Circuit, Text};
use crate::{Error, Result};

/// Reads a circuit and the libraries that it uses, in any order.
pub fn read(paths: &[PathBuf]) -> Result<Circuit> {
    parse(&paths.iter().map(|path| Text::read(path)).collect::<Result<Vec<_>>>()?)
}

fn parse(files: &[Text]) -> Result<Circuit> {
    let mut modules = Vec::new();
    for file in files {
        modules.extend(module::read(file)?);
    }
    let (parents, primitives): (Vec<_>, Vec<_>) =
        modules.iter().partition(|module| module.kind == Some(ModuleType::Parent));
    let mut library = FxHashMap::default();
    for module in primitives {
        if library.insert(module.name, module).is_some() {
            let cause = format!("module `{}` is defined twice", module.name);
            return Err(module.start.error(cause, "give each library once"));
        }
    }
    match parents[..] {
        [parent] => network::circuit(parent, &library),
        [] => {
            let names = files.iter().map(|file| file.path.display()).join(", ");
            let cause = format!("no module in {names} has TYPE PARENT");
            Err(Error::input(cause, "add the circuit's file with another --yal"))
        }
        [first, second, ..] => {
            let cause = format!("`{}` and `{}` both have TYPE PARENT", first.name, second.name);
            Err(second.start.error(cause, "give one flat circuit"))
        }
    }
}
