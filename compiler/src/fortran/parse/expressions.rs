//! Expressions, and the lists of READ, WRITE and DATA.

use tactus_bytecode::{Arithmetic, Comparison, limits};

use super::{Parser, has_outermost, is_named, outermost, parenthesised};
use crate::fortran::ast::{Constant, Control, Designator, Expr, ExprKind, Item, Operator};
use crate::report::Outcome;

const NOT: usize = 3;
const SUM: usize = 5;
const POWER: usize = 7;

/// Each with how tightly it binds. One that begins like another comes before that.
const OPERATORS: &[(&str, usize, Operator)] = &[
    (".EQV.", 0, Operator::Eqv),
    (".NEQV.", 0, Operator::Neqv),
    (".OR.", 1, Operator::Or),
    (".AND.", 2, Operator::And),
    (".EQ.", NOT, Operator::Compare(Comparison::Eq)),
    (".NE.", NOT, Operator::Compare(Comparison::Ne)),
    (".LT.", NOT, Operator::Compare(Comparison::Lt)),
    (".LE.", NOT, Operator::Compare(Comparison::Le)),
    (".GT.", NOT, Operator::Compare(Comparison::Gt)),
    (".GE.", NOT, Operator::Compare(Comparison::Ge)),
    ("==", NOT, Operator::Compare(Comparison::Eq)),
    ("/=", NOT, Operator::Compare(Comparison::Ne)),
    ("<=", NOT, Operator::Compare(Comparison::Le)),
    ("<", NOT, Operator::Compare(Comparison::Lt)),
    (">=", NOT, Operator::Compare(Comparison::Ge)),
    (">", NOT, Operator::Compare(Comparison::Gt)),
    ("//", 4, Operator::Join),
    ("+", SUM, Operator::Arithmetic(Arithmetic::Add)),
    ("-", SUM, Operator::Arithmetic(Arithmetic::Sub)),
    ("**", POWER, Operator::Power),
    ("*", 6, Operator::Arithmetic(Arithmetic::Mul)),
    ("/", 6, Operator::Arithmetic(Arithmetic::Div)),
];

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Outcome<Expr> {
        self.binding(0)
    }

    fn operator(&self) -> Option<(&'static str, usize, Operator)> {
        OPERATORS.iter().copied().find(|(text, ..)| self.rest().starts_with(text))
    }

    /// With the operators that bind at least so tightly.
    fn binding(&mut self, least: usize) -> Outcome<Expr> {
        let start = self.at;
        let mut left = if least <= NOT && self.eat(".NOT.") {
            let inner = self.nested(|this| this.binding(NOT))?;
            Expr { kind: ExprKind::Not(Box::new(inner)), origin: self.since(start) }
        } else {
            self.signed(|this| if this.at == start { this.primary() } else { this.binding(least.max(SUM + 1)) })?
        };
        let mut rest = Vec::new();
        while let Some((text, level, operator)) = self.operator().filter(|(_, level, _)| *level >= least) {
            self.at += text.len();
            rest.push((operator, self.nested(|this| this.binding((level + 1).min(POWER)))?));
        }
        if !rest.is_empty() {
            left = Expr { kind: ExprKind::Chain(Box::new(left), rest), origin: self.since(start) };
        }
        Ok(left)
    }

    pub(super) fn signed(&mut self, operand: impl FnOnce(&mut Self) -> Outcome<Expr>) -> Outcome<Expr> {
        let start = self.at;
        if self.eat("-2147483648") {
            if !self.rest().starts_with(|c: char| c.is_ascii_alphanumeric() || c == '.' || c == '*') {
                return Ok(Expr { kind: ExprKind::Constant(Constant::Integer(i32::MIN)), origin: self.since(start) });
            }
            self.at = start;
        }
        let negative = self.eat("-");
        if !negative && !self.eat("+") {
            return operand(self);
        }
        let inner = self.nested(operand)?;
        Ok(Expr { kind: ExprKind::Signed(negative, Box::new(inner)), origin: self.since(start) })
    }

    fn number(&mut self) -> Outcome<Constant> {
        let start = self.at;
        self.digits();
        let has_point = self.operator().is_none() && self.eat(".");
        self.digits();
        let (mantissa, is_double) = (self.at, self.rest().starts_with('D'));
        if self.eat("E") || self.eat("D") {
            _ = self.eat("+") || self.eat("-");
            self.at = if self.digits().is_empty() { mantissa } else { self.at };
        }
        let (text, has_exponent) = (self.source.text[start..self.at].replace('D', "E"), self.at > mantissa);
        let (constant, what) = match (has_point, has_exponent) {
            (false, false) if self.rest().starts_with('H') => {
                let (origin, hint) =
                    (self.since(start), "put the text between quotation marks, in a CHARACTER variable");
                return Err(self.report.error_with(origin, "a Hollerith constant may stand only in a FORMAT", hint));
            }
            (false, false) => (text.parse().ok().map(Constant::Integer), "an INTEGER, which ends at 2147483647"),
            (_, true) if is_double => {
                (text.parse().ok().filter(|it: &f64| it.is_finite()).map(Constant::Double), "a DOUBLE PRECISION")
            }
            _ => (text.parse().ok().filter(|it: &f32| it.is_finite()).map(Constant::Real), "a REAL"),
        };
        constant.ok_or_else(|| self.report.error(self.since(start), format!("this is too large for {what}")))
    }

    pub(super) fn text(&mut self) -> Outcome<String> {
        let (start, quote, mut text) = (self.at, &self.rest()[..1], String::new());
        self.at += 1;
        loop {
            let Some((part, _)) = self.rest().split_once(quote) else {
                return Err(self.report.error(self.since(start), "this text has no end"));
            };
            self.at += part.len() + 1;
            text += part;
            if text.len() > limits::TEXT_BYTES / 4 {
                return Err(self.report.error(self.since(start), "this text is too long"));
            } else if !self.eat(quote) {
                return Ok(text);
            }
            text += quote;
        }
    }

    pub(super) fn primary(&mut self) -> Outcome<Expr> {
        let start = self.at;
        let kind = match self.rest().as_bytes() {
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => ExprKind::Constant(self.number()?),
            [b'\'' | b'"', ..] => ExprKind::Constant(Constant::Character(self.text()?.into())),
            [b'A'..=b'Z', ..] => ExprKind::Name(self.designator()?),
            [b'(', ..] => self.in_parentheses(|this| {
                let first = this.expression()?;
                Ok(match this.eat(",") {
                    true => ExprKind::Complex(Box::new([first, this.expression()?])),
                    false => ExprKind::Group(Box::new(first)),
                })
            })?,
            _ if self.eat(".TRUE.") => ExprKind::Constant(Constant::Logical(true)),
            _ if self.eat(".FALSE.") => ExprKind::Constant(Constant::Logical(false)),
            _ => return Err(self.expected("a value")),
        };
        Ok(Expr { kind, origin: self.since(start) })
    }

    pub(super) fn argument(&mut self) -> Outcome<Expr> {
        let start = self.at;
        if !self.eat("*") {
            return self.expression();
        }
        Ok(Expr { kind: ExprKind::Return(self.label()?), origin: self.since(start) })
    }

    pub(super) fn designator(&mut self) -> Outcome<Designator> {
        let name = self.name()?;
        let is_range = |this: &Self| parenthesised(this.rest()).is_some_and(|(inner, _)| has_outermost(inner, ':'));
        let has_arguments = self.rest().starts_with('(') && !is_range(self);
        self.applied.extend(has_arguments.then(|| name.text.clone()));
        let arguments = has_arguments.then(|| self.listed(Self::argument)).transpose()?;
        let range = is_range(self).then(|| {
            self.in_parentheses(|this| {
                let first = (!this.rest().starts_with(':')).then(|| this.expression()).transpose()?;
                this.expect(":")?;
                Ok(Box::new([first, (!this.rest().starts_with(')')).then(|| this.expression()).transpose()?]))
            })
        });
        Ok(Designator { name, arguments, range: range.transpose()? })
    }

    pub(super) fn control(&mut self) -> Outcome<Box<Control>> {
        let variable = self.name()?;
        let first = self.expect("=").and_then(|()| self.expression())?;
        let last = self.expect(",").and_then(|()| self.expression())?;
        Ok(Box::new(Control { variable, first, last, step: self.eat(",").then(|| self.expression()).transpose()? }))
    }

    /// `one` reads what is not an implied DO.
    pub(super) fn item(&mut self, one: fn(&mut Self) -> Outcome<Expr>) -> Outcome<Item> {
        let has_control = |inner: &str| outermost(inner).any(|(at, c)| c == ',' && is_named(&inner[at + 1..]));
        if !parenthesised(self.rest()).is_some_and(|(inner, _)| has_control(inner)) {
            return one(self).map(Item::One);
        }
        self.in_parentheses(|this| {
            let mut items = Vec::new();
            while !is_named(this.rest()) {
                items.push(this.item(one)?);
                this.expect(",")?;
            }
            Ok(Item::Loop(items, this.control()?))
        })
    }
}
