//! `rowflip summary`: one table for the JSON reports of a flow's run.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::formats::input::{label, read_text};
use crate::report::Account;
use crate::{Error, Result};

const REMEDY: &str = "give the folder of `rowflip::attach -html`, or files of --json";

/// Each of `paths` is a report, or a folder whose reports count in the order of their names.
pub fn summary(paths: &[PathBuf]) -> Result<String> {
    let files: Vec<PathBuf> =
        paths.iter().map(|path| reports_in(path)).flatten_ok().try_collect()?;
    let call = |file: &PathBuf| -> Result<_> {
        let unreadable = |error: serde_json::Error| {
            Error::input(format!("this is no report of rowflip: {error}"), REMEDY)
                .in_file(label(file))
        };
        let account = serde_json::from_str(&read_text(file)?).map_err(unreadable)?;
        Ok((file.file_stem().unwrap_or_default().to_string_lossy().into_owned(), account))
    };
    Ok(Account::table(&files.iter().map(call).collect::<Result<Vec<_>>>()?))
}

fn reports_in(path: &Path) -> Result<Vec<PathBuf>> {
    let Ok(entries) = path.read_dir() else { return Ok(vec![path.into()]) };
    let files = entries.flatten().map(|entry| entry.path());
    let reports = files
        .filter(|file| file.extension().is_some_and(|end| end.eq_ignore_ascii_case("json")))
        .sorted()
        .collect_vec();
    match reports.is_empty() {
        true => Err(Error::input("the folder has no .json file", REMEDY).in_file(path)),
        false => Ok(reports),
    }
}
