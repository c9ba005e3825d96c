//! A line of input: items between commas, each perhaps in quotation marks, within which two stand for one.

use std::fmt::Write;

use tactus_bytecode::Exception;

use super::numbers;
use crate::{Fault, Value};

/// What stands for the end of a line, inside a text that is kept on one.
const LINE_ENDS: [(char, char); 2] = [('\n', '\u{240a}'), ('\r', '\u{240d}')];

/// Each item, still with its doubled quotation marks, and whether it was quoted. `None` is one that is neither.
fn items(line: &str) -> impl Iterator<Item = Option<(&str, bool)>> {
    let mut quoted = false;
    let parts = line.split(move |c: char| {
        quoted ^= c == '"';
        c == ',' && !quoted
    });
    parts.map(str::trim).map(|part| match part.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inner) => inner.split("\"\"").all(|piece| !piece.contains('"')).then_some((inner, true)),
        None => (!part.contains('"')).then_some((part, false)),
    })
}

/// What is wrong with a line, if anything. `kinds` has an `N` for each number and another letter for each text that
/// is wanted, `times` over.
pub(super) fn misfit(line: &str, kinds: &str, times: usize) -> Option<Exception> {
    let mut wanted = kinds.bytes().cycle().take(kinds.len().saturating_mul(times));
    let wrong = items(line).find_map(|item| match (item, wanted.next()) {
        (None, _) => Some(Exception::InputSyntax),
        (_, None) => Some(Exception::TooManyItems),
        (Some((text, quoted)), Some(b'N')) => match numbers::read(text).filter(|_| !quoted) {
            Some(number) => (!number.is_finite()).then_some(Exception::InputOverflow),
            None => Some(Exception::InputNotANumber),
        },
        _ => None,
    });
    wrong.or_else(|| wanted.next().map(|_| Exception::TooFewItems))
}

/// Item `n`, from 1.
pub(super) fn datum(text: &mut String, line: &str, n: i64) {
    let item = items(line).nth(n.saturating_sub(1).max(0) as usize).flatten();
    let unescaped = |c: char| LINE_ENDS.iter().find(|it| it.1 == c).map_or(c, |it| it.0);
    for (at, piece) in item.map_or("", |(item, _)| item).split("\"\"").enumerate() {
        text.extend((at > 0).then_some('"').into_iter().chain(piece.chars().map(unescaped)));
    }
}

/// As an item that reads back the same.
pub(super) fn quote(text: &mut String, value: &Value) -> Result<(), Fault> {
    if let Value::Text(item) = value {
        text.push('"');
        for c in item.chars() {
            text.push(LINE_ENDS.iter().find(|it| it.0 == c).map_or(c, |it| it.1));
            text.extend((c == '"').then_some(c));
        }
        text.push('"');
    } else {
        let number = value.number()? + 0.0;
        let is_long = number != 0.0 && !(1e-6..1e15).contains(&number.abs());
        _ = if is_long { write!(text, "{number:E}") } else { write!(text, "{number}") };
    }
    Ok(())
}
