//! The project's own example design, and ways to spoil it and to read a result.

use std::collections::BTreeMap;

use crate::support::{Input, Scratch, project, read};

pub const CHANGING_VERBS: [&str; 3] = ["flip", "rows", "optimize"];
pub const FAST: [&str; 2] = ["--effort", "fast"];

/// 346 cells, in units of 1000 to a micron, on sites of 200 by 1600.
pub fn example() -> Input {
    let (lef, def) = (project("examples/cells.lef"), project("examples/multiplier.def"));
    Input { name: "multiplier".into(), lefs: vec![lef], def, facts: serde_json::Value::Null }
}

/// The example with the first `from` of its DEF replaced, and the line of that place.
pub fn edited(scratch: &Scratch, from: &str, to: &str) -> (Input, usize) {
    let text = read(&example().def);
    let line = text[..text.find(from).unwrap()].matches('\n').count() + 1;
    (example().with_def(&scratch.write("in.def", text.replacen(from, to, 1))), line)
}

/// The example with its first `count` movable cells just off the grid.
pub fn off_grid(scratch: &Scratch, count: usize) -> Input {
    let mut left = count;
    let shift = |line: &str| {
        let Some((_, cell)) = component(line).filter(|_| left > 0 && line.contains("PLACED"))
        else {
            return format!("{line}\n");
        };
        left -= 1;
        line.replacen(&format!("( {} ", cell.x), &format!("( {} ", cell.x + 1), 1) + "\n"
    };
    let text: String = read(&example().def).lines().map(shift).collect();
    example().with_def(&scratch.write("in.def", text))
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Component {
    pub master: String,
    pub x: i64,
    pub y: i64,
    pub orientation: String,
}

fn component(line: &str) -> Option<(String, Component)> {
    let words: Vec<&str> = line.split_whitespace().collect();
    let ["-", name, master, "+", _, "(", x, y, ")", orientation, ";"] = words[..] else {
        return None;
    };
    let (x, y) = (x.parse().ok()?, y.parse().ok()?);
    Some((name.into(), Component { master: master.into(), x, y, orientation: orientation.into() }))
}

/// The components of a DEF that has each on one line.
pub fn components(def: &str) -> BTreeMap<String, Component> {
    read(def).lines().filter_map(component).collect()
}

/// The flags that keep `verb` quick.
pub fn quick(verb: &str) -> &'static [&'static str] {
    if verb == "optimize" { &FAST } else { &[] }
}

/// The components of `input` and of the result of a run, in pairs by name.
pub fn run_pairs(input: &Input, verb: &str, flags: &[&str]) -> Vec<(String, Component, Component)> {
    let scratch = Scratch::new();
    let out = scratch.path("out.def");
    input.run(verb, &[flags, quick(verb), &["-o", &out]].concat()).exits(0);
    let mut after = components(&out);
    let pair = |(name, before): (String, _)| (name.clone(), before, after.remove(&name).unwrap());
    components(&input.def).into_iter().map(pair).collect()
}
