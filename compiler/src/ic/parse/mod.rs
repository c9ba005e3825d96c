//! Tokens to a tree. After an error it goes on at the end of the statement.

mod declarations;
mod expressions;
mod immediate;
mod statements;

use std::collections::HashMap;
use std::rc::Rc;

use super::USE_A_LIBRARY;
use super::ast::{CType, Expr, Module, Name};
use super::lexer::{Tok, Token};
use crate::report::{Origin, Outcome, Report, Reported};

/// Of expressions and statements together.
const MOST_NESTED: u32 = 100;

struct Parser<'a> {
    tokens: Vec<Token>,
    at: usize,
    report: &'a mut Report,
    module: Module,
    typedefs: HashMap<Rc<str>, CType>,
    depth: u32,
    /// `use strict`: whether it is in force, and what `restore` goes back to.
    strict: bool,
    first_strict: Option<bool>,
    /// Here `long` and its like are types, and not names.
    in_c: bool,
}

pub(super) fn parse(tokens: Vec<Token>, report: &mut Report) -> Module {
    let mut parser = Parser::new(tokens, report);
    while parser.peek().kind != Tok::End {
        let items = parser.items(false);
        parser.module.items.extend(items);
        if parser.peek().kind != Tok::End {
            parser.expected("a statement");
            parser.at += 1;
        }
    }
    parser.module
}

/// For `#if`.
pub(super) fn expression(tokens: Vec<Token>, report: &mut Report) -> Outcome<Expr> {
    let mut parser = Parser::new(tokens, report);
    let expr = parser.expression()?;
    if parser.peek().kind == Tok::End { Ok(expr) } else { Err(parser.expected("the end of the line")) }
}

/// FNV-1a. Keys that are made with it are stored, so it never changes.
pub(super) fn hash(start: u64, text: &str) -> u64 {
    let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    text.bytes().chain([0xff]).fold(start ^ 0xcbf2_9ce4_8422_2325, step)
}

impl<'a> Parser<'a> {
    fn new(tokens: Vec<Token>, report: &'a mut Report) -> Parser<'a> {
        let (module, typedefs) = (Module::default(), declarations::usual_typedefs());
        Parser { tokens, at: 0, report, module, typedefs, depth: 0, strict: false, first_strict: None, in_c: false }
    }

    fn ahead(&self, by: usize) -> &Token {
        &self.tokens[(self.at + by).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> &Token {
        self.ahead(0)
    }

    fn next(&mut self) -> Token {
        let token = self.peek().clone();
        self.at += usize::from(token.kind != Tok::End);
        token
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.peek().is(text);
        self.at += usize::from(found);
        found
    }

    /// From a token to the last that was taken. If macros have made any of them, that is from their uses.
    fn since(&self, start: usize) -> Origin {
        let [first, last] = [start, self.at.saturating_sub(1).max(start)].map(|at| self.tokens[at].origin);
        let outside = |origin: Origin| Origin { span: self.report.outermost(origin), via: None };
        if first.via == last.via { first.to(last) } else { outside(first).to(outside(last)) }
    }

    fn expected(&mut self, what: &str) -> Reported {
        let Token { kind, text, origin, .. } = self.peek().clone();
        let message = match kind {
            Tok::End => format!("{what} is missing at the end"),
            Tok::Broken if text.starts_with("/*") => "this comment is not closed".to_owned(),
            Tok::Broken if text.starts_with(['"', '\'']) => "this quote is not closed on its line".to_owned(),
            Tok::Broken => format!("`{}` has no meaning here", text.escape_debug()),
            _ => format!("{what} is wanted here, and not `{text:.40}`"),
        };
        self.report.error(origin, message)
    }

    fn unsupported(&mut self, what: &str) -> Reported {
        self.report.error_with(self.peek().origin, format!("{what} not supported"), USE_A_LIBRARY)
    }

    fn expect(&mut self, mark: &str) -> Outcome<()> {
        if self.eat(mark) { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    /// A `;` that is missing at the end of a line is reported there, and the next line is read as it stands.
    fn end_of_statement(&mut self) -> Outcome<()> {
        let last = self.tokens[self.at.saturating_sub(1)].origin;
        if !self.peek().is(";") && self.report.line(last) != self.report.line(self.peek().origin) {
            self.report.error(last, "a `;` is missing after this");
            return Ok(());
        }
        self.expect(";")
    }

    fn name(&mut self) -> Outcome<Name> {
        const RESERVED: &str = "break case char const continue default do double else enum extern float for goto if imm \
                                immC int return signed sizeof struct switch typedef union unsigned void while";
        if self.peek().kind != Tok::Name || RESERVED.split(' ').any(|word| self.peek().is(word)) {
            return Err(self.expected("a name"));
        }
        let Token { text, origin, .. } = self.next();
        Ok(Name { text, origin })
    }

    fn too_deep(&mut self) -> Reported {
        self.report.error_with(
            self.peek().origin,
            format!("this is nested more than {MOST_NESTED} deep"),
            "give a part of it a name",
        )
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.depth == MOST_NESTED {
            return Err(self.too_deep());
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// Up to and with `close`. A comma may end it.
    fn list<T>(&mut self, close: &str, mut one: impl FnMut(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        let mut all = Vec::new();
        while !self.eat(close) {
            all.push(one(self)?);
            if !self.eat(",") && !self.peek().is(close) {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(all)
    }

    /// Skips the statement that starts at a token, at least up to where it went wrong.
    fn recover(&mut self, start: usize) {
        let (wrong, mut braces, mut parentheses) = (std::mem::replace(&mut self.at, start), 0, 0);
        let is_for = self.peek().is("for");
        while self.peek().kind != Tok::End && !self.peek().is("%}") && !(braces == 0 && self.peek().is("}")) {
            let token = self.next();
            braces += i32::from(token.is("{")) - i32::from(token.is("}"));
            parentheses += i32::from(token.is("(")) - i32::from(token.is(")"));
            let ends = (token.is(";") && (parentheses <= 0 || !is_for)) || token.is("}");
            let goes_on = self.peek().is("else") || (token.is("}") && self.peek().is(";"));
            if ends && braces == 0 && self.at > wrong && !goes_on {
                break;
            }
        }
    }

    /// Up to a `}` or a `%}`, which is left.
    fn until_the_end<T>(&mut self, mut one: impl FnMut(&mut Self) -> Outcome<T>) -> Vec<T> {
        let mut all = Vec::new();
        while self.peek().kind != Tok::End && !self.peek().is("}") && !self.peek().is("%}") {
            let start = self.at;
            all.extend(one(self).map_err(|_| self.recover(start)));
        }
        all
    }
}
