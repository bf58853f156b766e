//! Refuses, before any work, output files that cannot be written or that would destroy something.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::input::is_standard_stream;
use super::output::{check_writable, folder, is_standard_output};
use crate::{Error, Result};

/// The files that a run reads, directly or through another file.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    /// The placement. Only `--output` may replace it.
    pub design: Option<PathBuf>,
    /// Nothing may replace these.
    pub others: Vec<PathBuf>,
}

/// `outputs` come with their flags.
pub fn vet(outputs: &[(&str, &Path)], inputs: &Inputs) -> Result<()> {
    let (design, others) = (inputs.design.as_deref(), inputs.others.iter().map(PathBuf::as_path));
    if others.clone().chain(design).filter(|path| is_standard_stream(path)).count() > 1 {
        return Err(Error::input("two inputs are standard input", "give a file for one of them"));
    }
    for (index, &(flag, path)) in outputs.iter().enumerate() {
        if let Some((first, _)) = outputs[..index].iter().find(|(_, other)| clash(path, other)) {
            let cause = format!("both {first} and {flag} would be written here");
            return Err(Error::input(cause, "give each its own file").in_file(path));
        }
        if is_standard_stream(path) || is_device(path) {
            continue;
        }
        let guarded = others.clone().chain(design.filter(|_| flag != "--output"));
        if guarded.map(resolved).contains(&resolved(path)) {
            let cause = format!("{flag} would overwrite this input");
            return Err(Error::input(cause, "give it another name").in_file(path));
        }
        check_writable(path)?;
    }
    Ok(())
}

fn clash(a: &Path, b: &Path) -> bool {
    resolved(a) == resolved(b) && !is_device(a) || is_standard_output(a) && is_standard_output(b)
}

/// Such as `/dev/null` or a named pipe, which is written in place.
fn is_device(path: &Path) -> bool {
    path.metadata().is_ok_and(|about| !about.is_file() && !about.is_dir())
}

/// `path` without links and dots, whether or not the file exists yet.
fn resolved(path: &Path) -> PathBuf {
    let in_folder = || Some(folder(path).canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}
