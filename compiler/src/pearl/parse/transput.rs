//! Data stations, the statements on them, and controls.

use tactus_bytecode::stations::Order;

use super::Parser;
use crate::pearl::ast::{Class, Control, Dation, Expr, Transfer, Usage, Verb};
use crate::report::Outcome;
use crate::tokens::{Parses, Tok};

const ORDERS: [(&str, Order); 3] =
    [("DIRECT", Order::Direct), ("FORWARD", Order::Forward), ("FORBACK", Order::BothWays)];

impl Parser<'_> {
    fn class(&mut self) -> Outcome<Class> {
        Ok(if self.eat("ALPHIC") {
            Class::Alphic
        } else if self.eat("ALL") {
            Class::All
        } else if self.eat("BASIC") {
            let types = ["FIXED", "FLOAT", "BIT", "CHAR", "CHARACTER", "CLOCK", "DUR", "DURATION", "STRUCT"];
            let has_type = self.sees_any(&types) || (self.is_name(self.peek()) && !self.sees("DIM"));
            Class::Basic((!self.eat("ALL") && has_type).then(|| self.mode(true)).transpose()?)
        } else {
            Class::Of(self.mode(true)?)
        })
    }

    /// After the word DATION.
    pub(super) fn dation(&mut self) -> Outcome<Dation> {
        let usage = self.one_of(&[("IN", Usage::IN), ("OUT", Usage::OUT), ("INOUT", Usage::INOUT)])?;
        self.eat("SYSTEM");
        let class = self.class()?;
        self.eat("DIM");
        let dimensions = match self.empty_brackets() {
            Some(rank) => (0..rank).map(|_| None).collect(),
            None => self.bracketed(|this| (!this.eat("*")).then(|| this.expression()).transpose())?,
        };
        let (unit, order) = (self.eat("TFU").then(|| self.eat("MAX")), self.eat_any(&ORDERS));
        let is_cyclic = self.eat_any(&[("CYCLIC", true), ("NOCYCL", false)]) == Some(true);
        let is_bounded = self.eat_any(&[("NOSTREAM", true), ("STREAM", false)]) == Some(true);
        let has_controls = self.after("CONTROL", |this| this.expect("( ALL )"))?.is_some();
        Ok(Dation { usage, class, dimensions, unit, order, is_cyclic, is_bounded, has_controls })
    }

    /// Whether the bracket that comes next is followed by what it could multiply.
    fn sees_multiplier(&self) -> bool {
        let mut depth = 0;
        let length = (0..).find(|&by| {
            let token = self.ahead(by);
            depth += i32::from(token.is("(")) - i32::from(token.is(")"));
            depth == 0 || token.is(";") || token.kind == Tok::End
        });
        let after = self.ahead(length.unwrap_or(0) + 1);
        self.sees("(") && (self.is_name(after) || after.is("("))
    }

    fn control(&mut self) -> Outcome<Control> {
        self.nested(|this| {
            let origin = this.peek().origin;
            let times = match this.peek().kind {
                Tok::Number => Some(Expr { kind: this.plain_number()?, origin }),
                _ => this.sees_multiplier().then(|| this.in_brackets()).transpose()?,
            };
            if this.sees("(") {
                return Ok(Control::Repeated(times, this.bracketed(Self::control)?));
            } else if this.peek().kind != Tok::Name {
                return Err(this.expected("a format or a control"));
            }
            let one = Control::One(this.word()?, this.bracketed(Self::expression)?);
            Ok(if times.is_some() { Control::Repeated(times, vec![one]) } else { one })
        })
    }

    pub(super) fn controls(&mut self) -> Outcome<Vec<Control>> {
        self.list(Self::control)
    }

    /// `None` if no such statement comes next.
    pub(super) fn transfer(&mut self) -> Outcome<Option<Transfer>> {
        let Some(verb) = self.eat_any(&Verb::ALL) else { return Ok(None) };
        let (is_transfer, mut items) = (!matches!(verb, Verb::Open | Verb::Close), Vec::new());
        if is_transfer {
            let word = if verb.reads() { "FROM" } else { "TO" };
            if !self.sees(word) {
                items = self.list(Self::expression)?;
            }
            self.expect(word)?;
        }
        let dation = self.indexed()?;
        if is_transfer && items.is_empty() && !self.sees("BY") {
            return Err(self.expected("`BY`"));
        }
        let controls = self.after("BY", Self::controls)?.unwrap_or_default();
        Ok(Some(Transfer { verb, items, dation, controls }))
    }
}
