//! Reads one statement. No word is reserved and blanks mean nothing, so there are no tokens: what a statement is
//! follows from its shape, and the rest is read straight from its characters.

mod declarations;
mod expressions;
mod statements;

use std::rc::Rc;

use super::ast::{Label, Line, Name, Statement};
use super::cards::Squeezed;
use crate::report::{Origin, Outcome, Report, Reported};

const LONGEST_NAME: usize = 31;
/// Parentheses and powers inside each other.
const DEEPEST: usize = 150;

struct Parser<'a> {
    source: &'a Squeezed,
    report: &'a mut Report,
    at: usize,
    depth: usize,
    applied: Vec<Rc<str>>,
}

/// Only the first statement of a unit can be a FUNCTION with a type.
pub(super) fn parse(source: &Squeezed, is_first: bool, report: &mut Report) -> Line {
    let mut parser = Parser { source, report, at: 0, depth: 0, applied: Vec::new() };
    let whole = |parser: &mut Parser<'_>| {
        let statement = parser.statement(is_first)?;
        if parser.rest().is_empty() { Ok(statement) } else { Err(parser.expected("the end of the statement")) }
    };
    let statement = whole(&mut parser).unwrap_or(Statement::Unreadable);
    Line { label: source.label, origin: source.origin(0, usize::MAX), statement, applied: parser.applied }
}

/// The characters that are in no text and no parentheses, with their places. It ends with a `)` that has no `(`.
fn outermost(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut state = (0, None);
    let all = text.char_indices().map_while(move |(at, c)| {
        let (depth, quote) = state;
        state = match (quote, c) {
            _ if depth < 0 => return None,
            (Some(quote), _) => (depth, Some(quote).filter(|&quote| quote != c)),
            (None, '\'' | '"') => (depth, Some(c)),
            (None, _) => (depth + i32::from(c == '(') - i32::from(c == ')'), None),
        };
        Some((depth == 0 && quote.is_none()).then_some((at, c)))
    });
    all.flatten()
}

/// What is between the parentheses that a text begins with, and what comes after them.
fn parenthesised(text: &str) -> Option<(&str, &str)> {
    let inner = text.strip_prefix('(')?;
    outermost(inner).find(|&(_, c)| c == ')').map(|(at, _)| (&inner[..at], &inner[at + 1..]))
}

fn has_outermost(text: &str, wanted: char) -> bool {
    outermost(text).any(|(_, c)| c == wanted)
}

/// What comes after the name that a text begins with.
fn after_name(text: &str) -> Option<&str> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
    text.starts_with(|c: char| c.is_ascii_alphabetic()).then_some(rest)
}

/// Whether it begins with `NAME=`.
fn is_named(text: &str) -> bool {
    after_name(text).is_some_and(|rest| rest.starts_with('=') && !rest.starts_with("=="))
}

impl<'a> Parser<'a> {
    fn rest(&self) -> &'a str {
        &self.source.text[self.at..]
    }

    fn since(&self, start: usize) -> Origin {
        self.source.origin(start, self.at)
    }

    fn eat(&mut self, wanted: &str) -> bool {
        let found = self.rest().starts_with(wanted);
        self.at += if found { wanted.len() } else { 0 };
        found
    }

    fn expected(&mut self, what: &str) -> Reported {
        let place = if self.rest().is_empty() { "after this" } else { "here" };
        self.report.error(self.since(self.at), format!("{what} is wanted {place}"))
    }

    fn expect(&mut self, wanted: &str) -> Outcome<()> {
        if self.eat(wanted) { Ok(()) } else { Err(self.expected(&format!("`{wanted}`"))) }
    }

    fn digits(&mut self) -> &'a str {
        let digits = &self.rest()[..self.rest().bytes().take_while(u8::is_ascii_digit).count()];
        self.at += digits.len();
        digits
    }

    fn is_at_digit(&self) -> bool {
        self.rest().starts_with(|c: char| c.is_ascii_digit())
    }

    fn name(&mut self) -> Outcome<Name> {
        let (start, text) = (self.at, self.rest());
        let text = &text[..text.len() - after_name(text).ok_or_else(|| self.expected("a name"))?.len()];
        self.at += text.len();
        if text.len() > LONGEST_NAME {
            return Err(self.report.error(self.since(start), format!("a name has at most {LONGEST_NAME} characters")));
        }
        Ok(Name { text: text.into(), origin: self.since(start) })
    }

    fn label(&mut self) -> Outcome<Label> {
        let start = self.at;
        match self.digits().parse() {
            Ok(number @ 1..=99_999) => Ok(Label { number, origin: self.since(start) }),
            _ => Err(self.report.error(self.since(start), "a label, from 1 to 99999, is wanted here")),
        }
    }

    /// One or more, with commas between them.
    fn list<T>(&mut self, mut one: impl FnMut(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        let mut all = vec![one(self)?];
        while self.eat(",") {
            all.push(one(self)?);
        }
        Ok(all)
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.depth == DEEPEST {
            return Err(self.report.error(self.since(self.at), format!("this is nested more than {DEEPEST} deep")));
        }
        self.depth += 1;
        inner(self).inspect(|_| self.depth -= 1)
    }

    fn in_parentheses<T>(&mut self, inner: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.expect("(")?;
        let inner = self.nested(inner)?;
        self.expect(")").map(|()| inner)
    }

    /// Between parentheses, and perhaps none.
    fn listed<T>(&mut self, one: impl FnMut(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        if self.eat("()") { Ok(Vec::new()) } else { self.in_parentheses(|this| this.list(one)) }
    }
}
