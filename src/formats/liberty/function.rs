//! Liberty's Boolean expressions. Inversion binds first, then `^`, then and, then or.

use itertools::Itertools;
use winnow::ascii::multispace0;
use winnow::combinator::{alt, delimited, opt, preceded, repeat, terminated};
use winnow::token::{one_of, take_while};
use winnow::{ModalResult, Parser};

/// A value for each row of a truth table.
type Column = Vec<bool>;

/// The value of `text` in each row, bit `k` of whose number is `inputs[k]`. `None` if it is no
/// expression in those inputs. Its [`depth`] must be within the limit, as each level takes stack.
pub fn column(text: &str, inputs: &[&str]) -> Option<Column> {
    let text = text.replace(['\\', '"'], "");
    (|text: &mut _| Expression { inputs }.or(text)).parse(&text).ok()
}

/// Whether `text` is an expression, in whatever names.
pub fn is_well_formed(text: &str) -> bool {
    let runs = text.chars().chunk_by(|&c| is_in_name(c));
    let constant: String = runs
        .into_iter()
        .map(|(is_name, run)| if is_name { "1".into() } else { String::from_iter(run) })
        .collect();
    column(&constant, &[]).is_some()
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || "_[].".contains(c)
}

/// The most parentheses that are open at once.
pub fn depth(text: &str) -> usize {
    let open = text.bytes().scan(0_usize, |open, byte| {
        *open = (*open + usize::from(byte == b'(')).saturating_sub(usize::from(byte == b')'));
        Some(*open)
    });
    open.max().unwrap_or(0)
}

#[derive(Clone, Copy)]
struct Expression<'a> {
    inputs: &'a [&'a str],
}

impl Expression<'_> {
    fn or(self, text: &mut &str) -> ModalResult<Column> {
        joined(
            text,
            |text| one_of(['+', '|']).void().parse_next(text),
            |t| self.and(t),
            |a, b| a | b,
        )
    }

    /// Two operands with only a space between them are an and too.
    fn and(self, text: &mut &str) -> ModalResult<Column> {
        joined(
            text,
            |text| opt(one_of(['*', '&'])).void().parse_next(text),
            |t| self.xor(t),
            |a, b| a & b,
        )
    }

    fn xor(self, text: &mut &str) -> ModalResult<Column> {
        joined(text, |text| '^'.void().parse_next(text), |t| self.inverted(t), |a, b| a ^ b)
    }

    fn inverted(self, text: &mut &str) -> ModalResult<Column> {
        let marks = |mark| preceded(multispace0, repeat(0.., terminated(mark, multispace0)));
        let (before, column, after): (usize, Column, usize) =
            (marks('!'), |text: &mut _| self.operand(text), marks('\'')).parse_next(text)?;
        Ok(column.into_iter().map(|value| value ^ ((before + after) % 2 == 1)).collect())
    }

    fn operand(self, text: &mut &str) -> ModalResult<Column> {
        let rows = 0..1usize << self.inputs.len();
        let word = take_while(1.., is_in_name);
        let named = word.verify_map(|word: &str| match word {
            "0" | "1" => Some(vec![word == "1"; rows.len()]),
            _ => {
                let bit = self.inputs.iter().position(|&input| input == word)?;
                Some(rows.clone().map(|row| row >> bit & 1 == 1).collect())
            }
        });
        alt((named, delimited('(', |text: &mut _| self.or(text), ')'))).parse_next(text)
    }
}

/// One `operand` or more, with an `operator` between them that means `join`.
fn joined(
    text: &mut &str,
    operator: fn(&mut &str) -> ModalResult<()>,
    operand: impl Fn(&mut &str) -> ModalResult<Column>,
    join: fn(bool, bool) -> bool,
) -> ModalResult<Column> {
    let mut column = operand(text)?;
    while let Some(next) = opt(preceded(operator, &operand)).parse_next(text)? {
        column.iter_mut().zip(next).for_each(|(a, b)| *a = join(*a, b));
    }
    Ok(column)
}
