//! Expressions and conditions, from the loosest binding to the tightest:
//! OR, AND, comparisons, lists, `+ -`, `* /`, prefixes, subscripts and attributes.

use std::rc::Rc;

use tactus_bytecode::{Arithmetic, Comparison, Diagnostic, Query, Type, limits};

use super::Parser;
use crate::casl::ast::{Ex, Expr};
use crate::casl::token::{Origin, Tok, Word};
use crate::report::{Outcome, Reported};

/// How deep the tree of one expression may be. An operator adds 1 to it, and a bracket `BRACKET`.
const DEPTH: usize = 500;
const BRACKET: usize = 5;

type Rule<'a> = fn(&mut Parser<'a>) -> Outcome<Expr>;

impl<'a> Parser<'a> {
    fn node(&self, start: Origin, kind: Ex) -> Expr {
        Expr { origin: self.since(start), kind }
    }

    fn deepen(&mut self, by: usize) -> Outcome<()> {
        self.depth += by;
        if self.depth > DEPTH {
            let hint = "work out a part of it into a variable first";
            return Err(self.report.error_with(self.here(), "this expression is too long or too deeply nested", hint));
        }
        Ok(())
    }

    /// Runs a rule that may deepen the tree, and comes back to this depth.
    fn level(&mut self, rule: impl FnOnce(&mut Self) -> Outcome<Expr>) -> Outcome<Expr> {
        let depth = self.depth;
        let parsed = rule(self);
        self.depth = depth;
        parsed
    }

    /// What stands between an opening bracket, which has been taken, and `close`.
    pub(super) fn bracketed(&mut self, rule: Rule<'a>, close: char) -> Outcome<Expr> {
        let tight = std::mem::replace(&mut self.tight, false);
        let inner = self.level(|this| this.deepen(BRACKET).and_then(|()| rule(this)));
        self.tight = tight;
        inner.and_then(|inner| self.expect_mark(close).map(|()| inner))
    }

    /// An operand that another must follow, with only a space between. In `TIMEOUT LATE (N + 1)` and
    /// `SETTAG 2 -5` the usual rules leave nothing for the second, so the space is taken to part them.
    pub(super) fn operand_before(&mut self, rule: Rule<'a>) -> Outcome<Expr> {
        let start = self.at;
        let whole = rule(self)?;
        if !self.at_line_end() && self.word() != Some(Word::Then) {
            return Ok(whole);
        }
        (self.at, self.tight) = (start, true);
        let first = rule(self);
        self.tight = false;
        first
    }

    pub(super) fn condition(&mut self) -> Outcome<Expr> {
        self.joined(&Tok::Word(Word::Or), Ex::Or, |this| this.joined(&Tok::Word(Word::And), Ex::And, Self::comparison))
    }

    /// A value, or several with commas between.
    pub(super) fn list(&mut self) -> Outcome<Expr> {
        self.joined(&Tok::Mark(','), Ex::List, Self::value)
    }

    fn joined(&mut self, between: &Tok, join: fn(Vec<Expr>) -> Ex, part: Rule<'a>) -> Outcome<Expr> {
        let first = part(self)?;
        if self.peek() != between {
            return Ok(first);
        }
        let (start, mut parts) = (first.origin, vec![first]);
        while self.eat(between) {
            parts.push(part(self)?);
        }
        Ok(self.node(start, join(parts)))
    }

    fn comparison(&mut self) -> Outcome<Expr> {
        let left = self.list()?;
        let start = left.origin;
        let (how, of_bits) = match self.peek() {
            Tok::Mark('=') => (Comparison::Eq, false),
            Tok::Compare(how) => (*how, false),
            Tok::Word(Word::Is | Word::AllOn | Word::AllOff) => (Comparison::Eq, true),
            Tok::Word(Word::Isnt) => (Comparison::Ne, true),
            _ => return Ok(left),
        };
        if !matches!(self.word(), Some(Word::AllOn | Word::AllOff)) {
            self.advance();
        }
        let left = Box::new(left);
        let kind = match self.word() {
            Some(all @ (Word::AllOn | Word::AllOff)) if how.is_equality() => {
                self.advance();
                Ex::All { bits: left, on: all == Word::AllOn, negated: how == Comparison::Ne }
            }
            _ if of_bits => Ex::Is(left, how, Box::new(self.list()?)),
            _ => Ex::Compare(left, how, Box::new(self.list()?)),
        };
        Ok(self.node(start, kind))
    }

    pub(super) fn value(&mut self) -> Outcome<Expr> {
        self.chain(['+', '-'], |this| this.chain(['*', '/'], Self::prefixed))
    }

    fn chain(&mut self, marks: [char; 2], operand: Rule<'a>) -> Outcome<Expr> {
        self.level(|this| {
            let mut left = operand(this)?;
            while let Tok::Mark(mark) = *this.peek()
                && marks.contains(&mark)
                && !(this.tight && mark == '-' && this.ahead(0).spaced && !this.ahead(1).spaced)
                && let Some(how) = Arithmetic::named(mark.encode_utf8(&mut [0; 4]))
            {
                this.advance();
                this.deepen(1)?;
                let (start, right) = (left.origin, operand(this)?);
                left = this.node(start, Ex::Arithmetic(Box::new(left), how, Box::new(right)));
            }
            Ok(left)
        })
    }

    fn prefixed(&mut self) -> Outcome<Expr> {
        let prefix = self.peek().clone();
        if !matches!(prefix, Tok::Mark('-' | '+') | Tok::Word(Word::Int | Word::Num)) {
            return self.variable();
        }
        let start = self.advance();
        // The one INT whose digits alone are too large.
        if prefix == Tok::Mark('-') && self.eat(&Tok::Digits(Rc::from("2147483648"))) {
            return Ok(self.node(start, Ex::Int(i32::MIN)));
        }
        let inner = Box::new(self.level(|this| this.deepen(2).and_then(|()| this.prefixed()))?);
        let kind = match prefix {
            Tok::Mark('-') => Ex::Negate(inner),
            Tok::Word(Word::Int) => Ex::Convert(Type::Int, inner),
            Tok::Word(_) => Ex::Convert(Type::Num, inner),
            _ => Ex::Negate(Box::new(self.node(start, Ex::Negate(inner)))),
        };
        Ok(self.node(start, kind))
    }

    /// A primary with its subscripts, fields and attributes.
    pub(super) fn variable(&mut self) -> Outcome<Expr> {
        self.level(|this| {
            let mut expr = this.primary()?;
            loop {
                let start = expr.origin;
                let takes_subscript = matches!(expr.kind, Ex::Name(_) | Ex::Dot(..) | Ex::Subscript(..) | Ex::X(_));
                let kind = if takes_subscript && !(this.tight && this.ahead(0).spaced) && this.eat_mark('(') {
                    Ex::Subscript(Box::new(expr), Box::new(this.bracketed(Self::value, ')')?))
                } else if this.eat_mark('.') {
                    Ex::Dot(Box::new(expr), this.name("a field or an attribute")?)
                } else {
                    return Ok(expr);
                };
                this.deepen(2)?;
                expr = this.node(start, kind);
            }
        })
    }

    fn primary(&mut self) -> Outcome<Expr> {
        let start = self.here();
        let simple = match self.peek() {
            Tok::Real(value) => Ex::Num(*value),
            Tok::Tag(key) => Ex::Tag(Rc::clone(key)),
            Tok::Word(Word::X1) => Ex::X(0),
            Tok::Word(Word::X2) => Ex::X(1),
            Tok::Word(Word::X3) => Ex::X(2),
            Tok::Word(Word::X4) => Ex::X(3),
            Tok::Word(Word::Me) => Ex::Key(Query::Me),
            Tok::Word(Word::Error) => Ex::Key(Query::Error),
            Tok::Word(Word::Tag) => Ex::Key(Query::Tag),
            Tok::Word(Word::Priv) => Ex::Key(Query::Priv),
            Tok::Name(_) => return self.name("a name").map(|name| self.node(start, Ex::Name(name))),
            Tok::OpenQuote => return self.string().map(|text| self.node(start, Ex::Text(text))),
            Tok::Mark('(') => {
                self.advance();
                return self.bracketed(Self::condition, ')').map(|inner| self.node(start, inner.kind));
            }
            _ if self.at_integer() => return self.integer().map(|value| self.node(start, Ex::Int(value))),
            _ => return Err(self.expected("a value")),
        };
        self.advance();
        Ok(self.node(start, simple))
    }

    pub(super) fn at_integer(&self) -> bool {
        matches!(self.peek(), Tok::Digits(_) | Tok::Hex(_) | Tok::Word(Word::Oct | Word::Bin | Word::Hex))
    }

    /// Decimal digits give an INT from 0 up. The other bases give any 32 bits.
    pub(super) fn integer(&mut self) -> Outcome<i32> {
        let start = self.here();
        let base = match self.word() {
            Some(Word::Oct) => 8,
            Some(Word::Bin) => 2,
            Some(Word::Hex) => 16,
            _ => 10,
        };
        if base != 10 {
            self.advance();
        }
        let (digits, base) = match self.peek() {
            Tok::Digits(digits) if base != 16 => (Rc::clone(digits), base),
            Tok::Hex(digits) if base == 10 => (Rc::clone(digits), 16),
            _ => return Err(self.expected("digits")),
        };
        self.advance();
        let (origin, shown) = (self.since(start), self.report.text(self.since(start)));
        match u32::from_str_radix(&digits, base) {
            Ok(value) if base != 10 || i32::try_from(value).is_ok() => Ok(value as i32),
            Err(error) if *error.kind() == std::num::IntErrorKind::InvalidDigit => {
                Err(self.report.error(origin, format!("`{shown}` has a digit that base {base} lacks")))
            }
            _ => {
                let hint = "an INT holds up to 2147483647; with a decimal point it is a NUM";
                Err(self.report.error_with(origin, format!("`{shown}` is too large for an INT"), hint))
            }
        }
    }

    /// Adjacent strings, with their insertions, as one text.
    fn string(&mut self) -> Outcome<String> {
        let (start, mut text, mut open, mut outcome) = (self.here(), String::new(), 0_usize, Ok(()));
        while open > 0 || self.peek() == &Tok::OpenQuote {
            match self.peek() {
                Tok::OpenQuote => open += 1,
                Tok::CloseQuote => open -= 1,
                Tok::Characters(characters) if text.len() <= limits::TEXT_BYTES => text.push_str(characters),
                Tok::Characters(_) | Tok::Mark(',') => {}
                Tok::End => return Err(Reported),
                _ => {
                    let before = self.at;
                    outcome = self.inserted_character().map(|character| text.push(character)).and(outcome);
                    if self.at > before {
                        continue;
                    }
                }
            }
            self.advance();
        }
        if text.len() > limits::TEXT_BYTES {
            return Err(self.report.error(start, format!("this text is longer than {} bytes", limits::TEXT_BYTES)));
        }
        outcome.map(|()| text)
    }

    fn inserted_character(&mut self) -> Outcome<char> {
        let start = self.here();
        if let Tok::Name(name) = self.peek().clone() {
            let diagnostic = Diagnostic::error(format!("`{name}` is inserted in a string, but is not a LET name"))
                .hint(format!("define it first, as in `LET {name} = 10;`, or write `#35#` for a hash sign"));
            return Err(self.report.unknown(start, &name, diagnostic, std::iter::empty()));
        }
        if !self.at_integer() {
            return Err(self.expected("a character code or a string to insert"));
        }
        let code = self.integer()?;
        char::from_u32(code as u32).ok_or_else(|| self.report.error(start, format!("{code} is not a character code")))
    }
}
