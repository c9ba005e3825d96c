//! Fixed form: joins the lines of each statement, and takes out its comments and the blanks that mean nothing.

use std::sync::Arc;

use tactus_bytecode::Span;

use super::ast::Label;
use crate::Includes;
use crate::report::{Origin, Report};

/// Columns 7 to 72.
const WIDTH: usize = 66;
const MOST_CONTINUATIONS: usize = 255;

/// One statement: in upper case and without blanks, but for its texts.
#[derive(Default)]
pub(super) struct Squeezed {
    pub label: Option<Label>,
    pub text: String,
    file: u32,
    /// By byte of the text: where its character begins and ends in the file.
    places: Vec<(u32, u32)>,
    lines: usize,
    within: Within,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Within {
    #[default]
    Code,
    Quotes(char),
    /// The text of an H, with so many characters to come.
    Count(usize),
}

impl Squeezed {
    /// Of some bytes of its text, of which it has at least one.
    pub fn origin(&self, start: usize, end: usize) -> Origin {
        let place = |at: usize| self.places[at.min(self.places.len() - 1)];
        let (start, end) = (place(start).0, place(end.saturating_sub(1).max(start)).1);
        Origin { span: Span { file: self.file, start, end }, via: None }
    }

    fn push(&mut self, c: char, place: (u32, u32)) {
        self.within = match (self.within, c) {
            (Within::Code, ' ' | '\t') => return,
            (Within::Code, '\'' | '"') => Within::Quotes(c),
            (Within::Code, 'H' | 'h') if self.text.starts_with("FORMAT(") => {
                let digits = &self.text[self.text.trim_end_matches(|c: char| c.is_ascii_digit()).len()..];
                let count = digits.parse().ok().filter(|&count| count > 0);
                self.text.push('H');
                self.places.push(place);
                self.within = count.map_or(Within::Code, Within::Count);
                return;
            }
            (Within::Code, _) => return self.keep(c.to_ascii_uppercase(), place),
            (Within::Quotes(quote), _) if c == quote => Within::Code,
            (Within::Count(1), _) => Within::Code,
            (Within::Count(left), _) => Within::Count(left - 1),
            (quotes, _) => quotes,
        };
        self.keep(c, place);
    }

    fn keep(&mut self, c: char, place: (u32, u32)) {
        self.text.push(c);
        self.places.resize(self.text.len(), place);
    }
}

struct Reader<'a> {
    includes: &'a mut dyn Includes,
    report: &'a mut Report,
    statements: Vec<Squeezed>,
}

pub(super) fn read(includes: &mut dyn Includes, report: &mut Report) -> Vec<Squeezed> {
    let mut reader = Reader { includes, report, statements: Vec::new() };
    reader.file(0, 0);
    reader.statements
}

/// The label field, whether the line goes on from the last, and where its statement field begins.
fn fields(line: &str) -> (&str, bool, usize) {
    let mut columns = line.char_indices().take(6);
    match (columns.clone().find(|&(_, c)| c == '\t'), columns.nth(5)) {
        (Some((tab, _)), _) => {
            let continues = line[tab + 1..].starts_with(|c| matches!(c, '1'..='9'));
            (&line[..tab], continues, tab + 1 + usize::from(continues))
        }
        (None, Some((at, mark))) => (&line[..at], !matches!(mark, ' ' | '0'), at + mark.len_utf8()),
        (None, None) => (line, false, line.len()),
    }
}

fn is_comment(line: &str) -> bool {
    let (first, rest) = (line.len() - line.trim_start().len(), line.trim_start());
    let is_sequence_field = first >= 72 && !line.contains('\t');
    line.starts_with(['C', 'c', '*']) || rest.is_empty() || is_sequence_field || (rest.starts_with('!') && first != 5)
}

impl Reader<'_> {
    fn file(&mut self, file: u32, depth: usize) {
        let source = Arc::clone(&self.report.files[file as usize]);
        let (mut start, mut statement) = (0, None::<Squeezed>);
        for whole in source.text.split_inclusive('\n') {
            let (line, at) = (whole.trim_end_matches(['\n', '\r']), start);
            start += whole.len();
            if is_comment(line) {
                continue;
            }
            let origin = |from: usize, to: usize| Origin {
                span: Span { file, start: (at + from) as u32, end: (at + to) as u32 },
                via: None,
            };
            let (label, continues, first) = fields(line);
            let digits = label.replace(' ', "");
            let number = digits.parse().ok().filter(|&number| number > 0 && !digits.starts_with('+'));
            if !digits.is_empty() && (number.is_none() || continues) {
                let (message, hint) = match number {
                    Some(_) => ("a continuation line has no label", "column 6 is blank on a statement's first line"),
                    None => (
                        "columns 1 to 5 are for a label, from 1 to 99999",
                        "a statement begins in column 7, or after a tab",
                    ),
                };
                self.report.error_with(origin(0, label.len()), message, hint);
                self.report.incomplete = true;
                continue;
            }
            if !continues {
                let label = number.map(|number| Label { number, origin: origin(0, label.len()) });
                self.finish(statement.replace(Squeezed { label, file, ..Squeezed::default() }), depth);
            }
            let Some(statement) = statement.as_mut().filter(|it| it.lines <= MOST_CONTINUATIONS) else {
                let message = format!("this continues no statement, or one of over {MOST_CONTINUATIONS} lines");
                self.report.error_with(origin(0, first), message, "a mark in column 6 continues the line before");
                continue;
            };
            if let Some(beyond) = Self::add_line(statement, &line[first..], (at + first) as u32) {
                self.report.warn(origin(first + beyond, line.len()), "this is beyond column 72, so it is left out");
            }
        }
        self.finish(statement, depth);
    }

    /// Gives where the line passes column 72, if what stands there does not look like a card's number.
    fn add_line(statement: &mut Squeezed, field: &str, start: u32) -> Option<usize> {
        let (mut chars, mut last) = (field.char_indices(), (start, start));
        statement.lines += 1;
        for _ in 0..WIDTH {
            let next = chars.next();
            if next.is_some_and(|(_, c)| c == '!' && statement.within == Within::Code) {
                return None;
            }
            last = next.map_or(last, |(at, c)| (start + at as u32, start + (at + c.len_utf8()) as u32));
            statement.push(next.map_or(' ', |(_, c)| c), last);
        }
        let rest = chars.as_str().split('!').next().unwrap_or("").trim_end();
        let is_number =
            rest.is_empty() || (rest.len() == 8 && rest.chars().all(|c| c.is_ascii_alphanumeric() || c == ' '));
        (!is_number).then(|| chars.offset())
    }

    fn finish(&mut self, statement: Option<Squeezed>, depth: usize) {
        let Some(statement) = statement else { return };
        let quoted = |quote: char| statement.text.strip_prefix("INCLUDE")?.strip_prefix(quote)?.strip_suffix(quote);
        match (quoted('\'').or(quoted('"')), statement.label) {
            (Some(name), None) => {
                if let Ok(file) = self.report.include(self.includes, statement.origin(0, usize::MAX), name, depth) {
                    self.file(file, depth + 1);
                }
            }
            (_, Some(label)) if statement.text.is_empty() => {
                self.report.error_with(label.origin, "this label has no statement", "add CONTINUE");
            }
            _ => self.statements.extend((!statement.text.is_empty()).then_some(statement)),
        }
    }
}
