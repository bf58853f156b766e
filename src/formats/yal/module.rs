//! One `MODULE`: its type, its outline and its sections.

use super::statements::{self, Statement};
use crate::Result;
use crate::design::{Direction, Side};
use crate::formats::bookshelf::{Text, Xy};

const TERMINAL_FORM: &str = "SIGNAL I|O|B|PI|PO|PB|F|PWR|GND [SIDE [POSITION] | X Y] ...";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ModuleType {
    Standard,
    Pad,
    General,
    Parent,
}

pub struct Module<'a> {
    pub name: &'a str,
    pub start: Statement<'a>,
    pub kind: Option<ModuleType>,
    /// The lower left corner in the module's own coordinates.
    pub corner: Xy,
    pub size: Xy,
    /// Without the feedthroughs, which no instance binds.
    pub terminals: Vec<Terminal<'a>>,
    pub network: Vec<Statement<'a>>,
    pub placement: Vec<Statement<'a>>,
}

pub struct Terminal<'a> {
    pub signal: &'a str,
    pub direction: Direction,
    /// `PI`, `PO` or `PB`: where a pad meets the outside.
    pub is_bond: bool,
    pub location: Location,
    pub line: usize,
}

#[derive(Clone, Copy)]
pub enum Location {
    Anywhere,
    /// On a side, perhaps at a distance from its left or lower end.
    Side(Side, Option<f64>),
    At(Xy),
}

pub fn read(file: &Text) -> Result<Vec<Module<'_>>> {
    let mut statements = statements::split(file)?.into_iter();
    let mut modules = Vec::new();
    while let Some(start) = statements.next() {
        if !start.is("MODULE") || start.words.len() != 2 {
            return Err(start.malformed("MODULE NAME"));
        }
        modules.push(module(start, &mut statements)?);
    }
    Ok(modules)
}

/// The statements up to the `END` that matches `start`.
fn section<'a>(
    start: &Statement,
    rest: &mut impl Iterator<Item = Statement<'a>>,
) -> Result<Vec<Statement<'a>>> {
    let end = format!("END{}", start.words[0].to_ascii_uppercase());
    let mut body = Vec::new();
    for statement in rest {
        if statement.is(&end) && statement.words.len() == 1 {
            return Ok(body);
        }
        body.push(statement);
    }
    let remedy = "add it, or get the whole file if it was cut short";
    Err(start.error(format!("this {} has no `{end};`", start.words[0]), remedy))
}

fn module<'a>(
    start: Statement<'a>,
    rest: &mut impl Iterator<Item = Statement<'a>>,
) -> Result<Module<'a>> {
    let mut body = section(&start, rest)?.into_iter();
    let mut module = Module {
        name: start.words[1],
        start,
        kind: None,
        corner: [0.0; 2],
        size: [0.0; 2],
        terminals: Vec::new(),
        network: Vec::new(),
        placement: Vec::new(),
    };
    while let Some(statement) = body.next() {
        match (statement.words[0].to_ascii_uppercase().as_str(), statement.words.len()) {
            ("TYPE", 2) => module.kind = Some(module_type(&statement)?),
            ("WIDTH", 2) => module.size[0] = statement.number(1, "WIDTH")?,
            ("HEIGHT", 2) => module.size[1] = statement.number(1, "HEIGHT")?,
            ("DIMENSIONS", _) => (module.corner, module.size) = bounding_box(&statement)?,
            ("IOLIST", 1) => {
                for line in section(&statement, &mut body)? {
                    module.terminals.extend(terminal(&line)?);
                }
            }
            ("NETWORK", 1) => module.network.extend(section(&statement, &mut body)?),
            ("PLACEMENT", 1) => module.placement.extend(section(&statement, &mut body)?),
            ("CRITICALNETS", 1) => drop(section(&statement, &mut body)?),
            _ => {
                let form =
                    "TYPE NAME;`, `DIMENSIONS X Y ...;`, `IOLIST;`, `NETWORK;` or `ENDMODULE";
                return Err(statement.malformed(form));
            }
        }
    }
    let lacks = |what| module.start.error(format!("`{}` has no {what}", module.name), "add it");
    match module.kind {
        None => Err(lacks("TYPE")),
        Some(ModuleType::Standard | ModuleType::General)
            if module.size.iter().any(|&length| length <= 0.0) =>
        {
            Err(lacks("positive size by DIMENSIONS, or WIDTH and HEIGHT"))
        }
        Some(_) => Ok(module),
    }
}

fn module_type(statement: &Statement) -> Result<ModuleType> {
    match statement.words[1].to_ascii_uppercase().as_str() {
        "STANDARD" | "FEEDTHROUGH" => Ok(ModuleType::Standard),
        "PAD" => Ok(ModuleType::Pad),
        "GENERAL" => Ok(ModuleType::General),
        "PARENT" => Ok(ModuleType::Parent),
        _ => Err(statement.malformed("TYPE STANDARD|PAD|GENERAL|PARENT|FEEDTHROUGH")),
    }
}

/// The corner and the size of the box around the points of `DIMENSIONS`.
fn bounding_box(statement: &Statement) -> Result<(Xy, Xy)> {
    let count = statement.words.len() - 1;
    if count < 8 || count % 2 == 1 {
        return Err(statement.malformed("DIMENSIONS X1 Y1 X2 Y2 X3 Y3 X4 Y4"));
    }
    let (mut low, mut high) = ([f64::MAX; 2], [f64::MIN; 2]);
    for index in 0..count {
        let (value, axis) = (statement.number(index + 1, "a corner")?, index % 2);
        (low[axis], high[axis]) = (low[axis].min(value), high[axis].max(value));
    }
    Ok((low, [high[0] - low[0], high[1] - low[1]]))
}

/// `None` for a feedthrough.
fn terminal<'a>(statement: &Statement<'a>) -> Result<Option<Terminal<'a>>> {
    let word = |index: usize| statement.words.get(index).map(|word| word.to_ascii_uppercase());
    let kind = word(1).unwrap_or_default();
    let direction = match kind.as_str() {
        "I" | "PI" => Direction::Input,
        "O" | "PO" => Direction::Output,
        "B" | "PB" | "PWR" | "GND" => Direction::Both,
        "F" => return Ok(None),
        _ => return Err(statement.malformed(TERMINAL_FORM)),
    };
    let on = |side| -> Result<Location> {
        Ok(Location::Side(side, word(3).map(|_| statement.number(3, "the position")).transpose()?))
    };
    let location = match word(2).as_deref() {
        None => Location::Anywhere,
        Some("LEFT") => on(Side::Left)?,
        Some("RIGHT") => on(Side::Right)?,
        Some("BOTTOM") => on(Side::Bottom)?,
        Some("TOP") => on(Side::Top)?,
        Some(_) => Location::At([statement.number(2, "x")?, statement.number(3, "y")?]),
    };
    // A lost semicolon would otherwise swallow the next terminal and shift every later binding.
    let mut tail = statement.words.iter().skip(6).step_by(2);
    if tail.any(|word| !["CURRENT", "VOLTAGE"].iter().any(|key| word.eq_ignore_ascii_case(key))) {
        return Err(statement.malformed(TERMINAL_FORM));
    }
    let is_bond = matches!(kind.as_str(), "PI" | "PO" | "PB");
    let (signal, line) = (statement.words[0], statement.line);
    Ok(Some(Terminal { signal, direction, is_bond, location, line }))
}
