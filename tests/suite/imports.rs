//! The source keeps its layers: a module imports only from those below it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::support::{project, read};

/// For each folder, its modules from the top down. `docs/architecture.md` explains the order.
const LAYERS: &[(&str, &[&str])] = &[
    (
        "",
        &[
            "cli", "tcl", "run", "report", "papers", "place", "timing", "check", "formats",
            "design", "progress", "error",
        ],
    ),
    (
        "run",
        &[
            "builder",
            "typed",
            "layout",
            "execute",
            "against",
            "pictures",
            "improve",
            "verify",
            "legalize",
            "optimize",
            "relief",
            "swap",
            "timing",
            "method",
            "floorplan",
            "clock",
            "timer",
            "weights",
            "admit",
            "constraints",
            "fillers",
            "outcome",
            "job",
            "flip",
            "rows",
            "benchmark",
            "options",
            "source",
            "pattern",
        ],
    ),
    (
        "place",
        &[
            "optimize", "search", "swap", "legalize", "row", "flip", "cost", "space", "rules",
            "stage", "proof", "settings", "spot", "grid", "params",
        ],
    ),
];

/// Every path that `text` names from `crate` or `super`, with the braces of a `use` expanded.
fn paths(text: &str) -> Vec<Vec<String>> {
    let code: Vec<_> = text.lines().map(|line| line.split("//").next().unwrap()).collect();
    let code = code.join(" ").replace("::", " :: ");
    let code = "{}(),;<>&[]!".chars().fold(code, |code, c| code.replace(c, &format!(" {c} ")));
    let words: Vec<_> = code.split_whitespace().collect();
    let mut found = Vec::new();
    for at in 1..words.len() - 1 {
        if ["crate", "super"].contains(&words[at]) && words[at - 1] != "::" && words[at + 1] == "::"
        {
            expand(&mut &words[at..], Vec::new(), &mut found);
        }
    }
    found
}

fn expand(words: &mut &[&str], mut path: Vec<String>, found: &mut Vec<Vec<String>>) {
    while let Some(&word) = words.split_off_first() {
        if word == "{" {
            while words[0] != "}" {
                expand(words, path.clone(), found);
                let end = words.iter().position(|word| [",", "}"].contains(word)).unwrap();
                *words = &words[end + usize::from(words[end] == ",")..];
            }
            *words = &words[1..];
            return;
        }
        path.push(word.into());
        if words.first() != Some(&"::") {
            return found.push(path);
        }
        *words = &words[1..];
    }
}

/// The imports in `text`, the source of `module`, that point upward.
fn upward(module: &[String], text: &str) -> BTreeSet<String> {
    let mut wrong = BTreeSet::new();
    for path in paths(text) {
        let ups = path.iter().take_while(|word| *word == "super").count();
        let target = [&module[..if ups > 0 { module.len() - ups } else { 0 }], &path[ups.max(1)..]];
        let target = target.concat();
        // The two part ways in this folder.
        let depth = module.iter().zip(&target).take_while(|(a, b)| a == b).count();
        let Some((_, order)) = LAYERS.iter().find(|(name, _)| *name == module[..depth].join("/"))
        else {
            continue;
        };
        let (Some(from), Some(to)) = (module.get(depth), target.get(depth)) else { continue };
        // The crate's root passes on the error types, which are the lowest layer.
        let to = if ["Error", "ErrorKind", "Result"].contains(&&**to) { "error" } else { to };
        let rank = |name: &str| order.iter().position(|known| *known == name);
        if rank(from).zip(rank(to)).is_none_or(|(from, to)| from > to) {
            wrong.insert(format!("{} imports {}", module.join("::"), target.join("::")));
        }
    }
    wrong
}

fn sources(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = entries.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|end| end == "rs")).collect()
}

#[test]
fn no_import_points_upward() {
    let (root, mut wrong, mut files) = (project("src"), BTreeSet::new(), 0);
    for file in sources(Path::new(&root)) {
        let name = file.strip_prefix(&root).unwrap().with_extension("");
        let parts = name.iter().map(|part| part.to_str().unwrap().to_owned());
        let module: Vec<_> = parts.filter(|part| part != "mod").collect();
        // Tests may use any layer.
        if !module.iter().any(|part| ["tests", "testkit", "bin"].contains(&&**part)) {
            let text = read(file.to_str().unwrap());
            wrong.extend(upward(&module, text.split("#[cfg(test)]\nmod tests {").next().unwrap()));
            files += 1;
        }
    }
    assert!(files > 100 && wrong.is_empty(), "{files} files: {wrong:#?}");
}

#[test]
fn an_upward_import_is_found_however_it_is_spelt() {
    let module = ["place", "rules", "grid"].map(String::from);
    let count = |text: &str| upward(&module, text).len();
    assert_eq!(count("use crate::{Error, design::{Dbu, Rect}}; // crate::cli"), 0);
    assert_eq!(count("use crate::{design::Dbu as Length, report::{self, text::line}};"), 2);
    assert_eq!(count("use super::super::search::Effort;"), 1);
    assert_eq!(count("fn f() { crate::run::run(); }"), 1);
    assert_eq!(count("use crate::Report;"), 1);
}
