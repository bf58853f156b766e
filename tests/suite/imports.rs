//! The source keeps its layers: a module imports only from those below it, and within a folder
//! no imports form a circle.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::support::{project, read};

/// The top folders from the top down. `docs/architecture.md` explains the order.
const LAYERS: [&str; 13] = [
    "cli", "tcl", "run", "report", "plan", "papers", "place", "timing", "check", "formats",
    "design", "progress", "error",
];

/// A folder, a module in it, and another there from which that imports.
type Import = (String, String, String);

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

/// The imports in `text`, the source of `module`, each in the folder where the two part ways.
fn imports(module: &[String], text: &str) -> BTreeSet<Import> {
    let mut found = BTreeSet::new();
    for path in paths(text) {
        let ups = path.iter().take_while(|word| *word == "super").count();
        let target = [&module[..if ups > 0 { module.len() - ups } else { 0 }], &path[ups.max(1)..]];
        let target = target.concat();
        let depth = module.iter().zip(&target).take_while(|(a, b)| a == b).count();
        let (Some(from), Some(to)) = (module.get(depth), target.get(depth)) else { continue };
        // The crate's root passes on the error types, which are the lowest layer.
        let to = if ["Error", "ErrorKind", "Result"].contains(&&**to) { "error" } else { to };
        found.insert((module[..depth].join("/"), from.clone(), to.to_owned()));
    }
    found
}

/// Those between top folders that point upward, and all that lie on a circle.
fn wrong(imports: &BTreeSet<Import>) -> Vec<&Import> {
    let rank = |name: &str| LAYERS.iter().position(|known| *known == name);
    let is_wrong = |(folder, from, to): &&Import| {
        let mut reached = BTreeSet::from([to]);
        while let Some(next) = imports
            .iter()
            .find(|(f, a, b)| f == folder && reached.contains(a) && !reached.contains(b))
        {
            reached.insert(&next.2);
        }
        reached.contains(from)
            || folder.is_empty() && rank(from).zip(rank(to)).is_none_or(|(from, to)| from > to)
    };
    imports.iter().filter(is_wrong).collect()
}

fn sources(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = entries.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|end| end == "rs")).collect()
}

#[test]
fn no_import_points_upward_or_goes_round() {
    let (root, mut all, mut files) = (project("src"), BTreeSet::new(), 0);
    for file in sources(Path::new(&root)) {
        let name = file.strip_prefix(&root).unwrap().with_extension("");
        let parts = name.iter().map(|part| part.to_str().unwrap().to_owned());
        let module: Vec<_> = parts.filter(|part| part != "mod").collect();
        // Tests may use any layer.
        if !module.iter().any(|part| ["tests", "testkit", "bin"].contains(&&**part)) {
            let text = read(file.to_str().unwrap());
            all.extend(imports(&module, text.split("#[cfg(test)]\nmod tests {").next().unwrap()));
            files += 1;
        }
    }
    let wrong = wrong(&all);
    assert!(files > 100 && wrong.is_empty(), "{files} files: {wrong:?}");
}

#[test]
fn an_upward_import_is_found_however_it_is_spelt() {
    let module = ["place", "rules", "grid"].map(String::from);
    let count = |text: &str| wrong(&imports(&module, text)).len();
    assert_eq!(count("use crate::{Error, design::{Dbu, Rect}}; // crate::cli"), 0);
    assert_eq!(
        count("use crate::{design::Dbu as Length, report::{self, text::line}, cli::main};"),
        2
    );
    assert_eq!(count("use super::super::super::plan::Stage;"), 1);
    assert_eq!(count("fn f() { crate::run::run(); }"), 1);
    assert_eq!(count("use crate::Report;"), 1);
}

#[test]
fn a_circle_is_found_however_long_it_is() {
    let import = |[from, to]: [&str; 2]| ("place".into(), from.into(), to.into());
    let mut all = BTreeSet::from([["a", "b"], ["b", "c"], ["a", "c"], ["c", "d"]].map(import));
    assert!(wrong(&all).is_empty());
    all.insert(import(["c", "a"]));
    assert_eq!(wrong(&all).len(), 4);
}
