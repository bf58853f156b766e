//! Lists that people type or save from a spreadsheet: a name on each line, perhaps with a number.

use itertools::Itertools;

use super::input::check_words;
use crate::{Error, Result};

pub struct Entry {
    pub line: usize,
    pub name: String,
    pub value: f64,
}

/// The lines that say something, trimmed and without comments, each with its number.
pub fn lines(text: &str) -> Result<Vec<(usize, &str)>> {
    let is_gap = |c: char| c.is_whitespace() || ",;".contains(c);
    let lines = (1..).zip(text.lines().map(|line| without_comment(line).trim_start()));
    let lines = lines.map(|(number, line)| (number, line.trim_end_matches(is_gap)));
    let checked = |(number, line): (usize, _)| {
        check_words(str::as_bytes(line)).map(|()| (number, line)).map_err(|e| e.at_line(number))
    };
    lines.filter(|(_, line)| !line.is_empty()).map(checked).collect()
}

/// A `#` starts a comment unless it is within a word or within quotes.
fn without_comment(line: &str) -> &str {
    let (mut is_quoted, mut in_word) = (false, false);
    let end = line.find(|c: char| {
        let starts = c == '#' && !is_quoted && !in_word;
        is_quoted ^= c == '"';
        in_word = !c.is_whitespace();
        starts
    });
    &line[..end.unwrap_or(line.len())]
}

pub fn unquoted(word: &str) -> &str {
    let within = |quote| word.strip_prefix(quote)?.strip_suffix(quote);
    within('"').or_else(|| within('\'')).unwrap_or(word)
}

/// A name and a number from each line but a header. `what` is what the numbers are.
pub fn entries(text: &str, what: &str) -> Result<Vec<Entry>> {
    let lines = lines(text)?;
    if let Some(table) = lines.first().and_then(|&(_, header)| Table::titled(header, what)) {
        return table.entries(&lines[1..], what);
    }
    let is_header = |line: &str| {
        let words = line.split([' ', '\t', ',', ';']).skip(1).map(str::to_lowercase).collect_vec();
        let has_title = words.iter().any(|word| word.contains(what) || word.contains("value"));
        has_title && words.iter().all(|word| number(word).is_none())
    };
    let lines = &lines[usize::from(lines.first().is_some_and(|&(_, line)| is_header(line)))..];
    let separator = lines.first().and_then(|&(_, line)| separator(line));
    let fields = match separator {
        Some(separator) => columns(lines, separator)?,
        None => lines.iter().map(|&(_, line)| words(line)).collect(),
    };
    let entry = |(&(line, text), fields): (&(usize, &str), Vec<String>)| {
        if let Some([name, value]) = fields.into_iter().collect_array()
            && let Some(value) = number(&value)
        {
            return Ok(Entry { line, name, value });
        }
        Err(fault(text, separator, what).at_line(line))
    };
    lines.iter().zip(fields).map(entry).collect()
}

/// A list with more columns, or another order, which its header explains.
struct Table {
    separator: u8,
    width: usize,
    name: usize,
    value: usize,
}

impl Table {
    fn titled(header: &str, what: &str) -> Option<Self> {
        let separator =
            [b'\t', b';', b','].into_iter().find(|&c| header.contains(char::from(c)))?;
        let titles = columns(&[(1, &header.to_lowercase())], separator).ok()?.pop()?;
        let only = |fits: &dyn Fn(&str) -> bool| {
            titles.iter().positions(|title| fits(title)).exactly_one().ok()
        };
        let value = only(&|title| title.contains(what))?;
        let name = only(&|title| ["net", "name", "net name"].contains(&&*title.replace('_', " ")))?;
        let width = titles.len();
        (width > 2 || value < name).then_some(Self { separator, width, name, value })
    }

    fn entries(&self, lines: &[(usize, &str)], what: &str) -> Result<Vec<Entry>> {
        let entry = |(&(line, _), fields): (&(usize, &str), Vec<String>)| {
            let value = fields.get(self.value).and_then(|value| number(value));
            match (fields.get(self.name), value) {
                (Some(name), Some(value)) if fields.len() <= self.width => {
                    Ok(Entry { line, name: name.clone(), value })
                }
                _ => {
                    let cause = format!(
                        "column {} holds no {what}, or the line has more columns than the header",
                        self.value + 1
                    );
                    Err(Error::input(cause, "write one number there, with a decimal point")
                        .at_line(line))
                }
            }
        };
        lines.iter().zip(columns(lines, self.separator)?).map(entry).collect()
    }
}

fn number(word: &str) -> Option<f64> {
    unquoted(word.trim()).parse().ok().filter(|value: &f64| !value.is_nan())
}

/// The mark before the last field of `line`, or `None` if there are only blanks. The comma in
/// `n1 0,5` is no separator, but a decimal mark.
fn separator(line: &str) -> Option<u8> {
    let ends_in_number =
        |text: &str| text.rsplit_once([' ', '\t']).and_then(|(_, last)| number(last));
    let separates = |&mark: &u8| {
        line.rsplit_once(char::from(mark)).is_some_and(|(name, value)| {
            number(&value.replace(',', ".")).is_some() && ends_in_number(name).is_none()
        })
    };
    [b';', b','].into_iter().find(separates)
}

/// The value is the last word, so a name may hold blanks.
fn words(line: &str) -> Vec<String> {
    let parts = line.rsplit_once(char::is_whitespace);
    parts
        .iter()
        .flat_map(|&(name, value)| [unquoted(name.trim_end()).into(), value.into()])
        .collect()
}

fn columns(lines: &[(usize, &str)], separator: u8) -> Result<Vec<Vec<String>>> {
    if let Some(&(line, _)) = lines.iter().find(|(_, line)| line.matches('"').count() % 2 == 1) {
        return Err(Error::input("a quote is not closed", "close it on this line").at_line(line));
    }
    let text = lines.iter().map(|&(_, line)| line).join("\n");
    let mut format = csv::ReaderBuilder::new();
    format.delimiter(separator).has_headers(false).flexible(true).trim(csv::Trim::All);
    let records = format.from_reader(text.as_bytes()).into_records();
    let mut fields = records
        .map_while(|record| record.ok())
        .map(|record| record.iter().map(|field| unquoted(field).into()).collect());
    Ok(lines.iter().map(|_| fields.next().unwrap_or_default()).collect())
}

fn fault(line: &str, separator: Option<u8>, what: &str) -> Error {
    let last = line.rsplit([' ', '\t', ';']).next().unwrap_or(line);
    let last = line.strip_suffix('"').and_then(|line| line.rsplit('"').next()).unwrap_or(last);
    if last.contains(',') && number(&last.replace(',', ".")).is_some() {
        let remedy = "write a decimal point, and no mark between thousands";
        return Error::input(format!("the {what} {last} has a comma"), remedy);
    }
    let between = separator.map_or("a blank".into(), |mark| format!("`{}`", char::from(mark)));
    let remedy = format!("write a net's name, {between} and its {what}, alike on every line");
    Error::input(format!("the line does not end in a {what}, or has more columns"), remedy)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Vec<(String, f64)>> {
        Ok(entries(text, "weight")?.into_iter().map(|entry| (entry.name, entry.value)).collect())
    }

    #[test]
    fn a_list_saved_another_way_is_the_same_list() {
        for text in [
            "n1 4\nq[0] 0.5",
            "n1,4\nq[0],0.5",
            "n1 , 4\nq[0], 0.5",
            "n1;4;;\n;;;\nq[0];0.5;;",
            "net,weight\nn1,4\nq[0],0.5",
            "weight,net\n4,n1\n0.5,q[0]",
            "Id;Net_name;Weight;Note\n1;n1;4;\"a; b\"\n2;q[0];0.5;",
            "Net name\tWeight (x)\n\nn1\t4\nq[0]\t0.5",
            "n1 4 # critical\nq[0] 0.5 #, less",
            "\"n1\" 4\n'q[0]' \"0.5\"",
            "\"net\",\"weight\"\n\"n1\",\"4\"\n\"q[0]\",\"0.5\"",
        ] {
            assert_eq!(read(text).unwrap(), [("n1".into(), 4.0), ("q[0]".into(), 0.5)], "{text}");
        }
    }

    #[test]
    fn marks_within_a_name_are_part_of_it() {
        for (text, name) in [
            ("a,b 4", "a,b"),
            ("a;1 4", "a;1"),
            ("n#1 4", "n#1"),
            ("a b 4", "a b"),
            ("\"a,b #\",4", "a,b #"),
        ] {
            assert_eq!(read(text).unwrap(), [(name.into(), 4.0)], "{text}");
        }
    }

    #[test]
    fn a_doubtful_line_is_refused_with_its_cause() {
        for (text, words) in [
            ("n1 0,5", "line 1: the weight 0,5 has a comma"),
            ("n1;4\nn2;0,5", "line 2: the weight 0,5 has a comma"),
            ("n1,4\nn2,\"0,5\"", "line 2: the weight 0,5 has a comma"),
            ("n1,0,5", "line 1: the line does not end in a weight, or has more columns"),
            ("n1,4\nn2 5", "line 2: the line does not end"),
            ("n1,4\n\"n2,5\nn3,6", "line 2: a quote is not closed"),
            ("weight,net\n0,5,n1", "line 2: column 1 holds no weight, or"),
            ("net,old weight,new weight\nn1,1,2", "line 2: the line does not end"),
            ("n1 four\nn2 5", "line 1: the line does not end"),
        ] {
            let error = read(text).unwrap_err().to_string();
            assert!(error.starts_with(words), "{error}");
        }
    }
}
