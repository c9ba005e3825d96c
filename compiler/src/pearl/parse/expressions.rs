//! Expressions and constants. Level 1 binds most tightly, and goes from right to left with the monadic operators.

use tactus_bytecode::Comparison;
use tactus_bytecode::stations::Item;

use super::Parser;
use crate::pearl::ast::{Expr, ExprKind, Indexed, Name, Operator};
use crate::pearl::lexer;
use crate::report::{Origin, Outcome};
use crate::tokens::{Parses, Tok, Token};

const LOOSEST: u8 = 7;
const MONADIC: [&str; 12] =
    ["+", "-", "NOT", "ABS", "SIGN", "ROUND", "TOFIXED", "TOFLOAT", "TOBIT", "TOCHAR", "ENTIER", "UPB"];
/// Before a bracket, these are read as functions, so a program may declare its own.
const MONADIC_OF_1990: [&str; 10] = ["SQRT", "SIN", "COS", "TAN", "ATAN", "TANH", "EXP", "LN", "LWB", "TRY"];
const UNITS: [(&str, f64); 3] = [("HRS", 3_600.0), ("MIN", 60.0), ("SEC", 1.0)];

fn dyadic(text: &str) -> Option<(u8, Operator)> {
    use Operator::*;
    Some(match text {
        "**" => (1, Power),
        "UPB" => (1, Upper),
        "LWB" => (1, Lower),
        "FIT" => (1, Fit),
        "*" => (2, Times),
        "/" => (2, Over),
        "//" => (2, Quotient),
        "REM" => (2, Remainder),
        "><" | "CAT" => (2, Join),
        "+" => (3, Plus),
        "-" => (3, Minus),
        "<>" | "CSHIFT" => (3, Rotate),
        "SHIFT" => (3, Shift),
        "<" | "LT" => (4, Compare(Comparison::Lt)),
        ">" | "GT" => (4, Compare(Comparison::Gt)),
        "<=" | "LE" => (4, Compare(Comparison::Le)),
        ">=" | "GE" => (4, Compare(Comparison::Ge)),
        "==" | "=" | "EQ" => (5, Compare(Comparison::Eq)),
        "/=" | "NE" => (5, Compare(Comparison::Ne)),
        "AND" => (6, And),
        "OR" => (7, Or),
        "EXOR" => (7, Exor),
        _ => return None,
    })
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Outcome<Expr> {
        self.binding(LOOSEST)
    }

    pub(super) fn in_brackets(&mut self) -> Outcome<Expr> {
        self.expect("(")?;
        let inner = self.expression()?;
        self.expect(")").map(|()| inner)
    }

    /// With the operators of this level and of tighter ones.
    fn binding(&mut self, loosest: u8) -> Outcome<Expr> {
        self.nested(|this| {
            let start = this.at();
            let mut left = this.operand()?;
            while let Some((level, operator)) = dyadic(&this.peek().text)
                && level <= loosest
            {
                this.deepen()?;
                let Token { text, origin, .. } = this.next();
                let both = Box::new([left, this.binding((level - 1).max(1))?]);
                left =
                    Expr { kind: ExprKind::Dyadic(operator, Name { text, origin }, both), origin: this.since(start) };
            }
            Ok(left)
        })
    }

    fn sees_monadic(&self) -> bool {
        let (word, after) = (&*self.peek().text, self.ahead(1));
        let has_operand = self.is_name(after) || after.kind == Tok::Number || MONADIC[2..].contains(&&*after.text);
        MONADIC.contains(&word)
            || (MONADIC_OF_1990.contains(&word) && (has_operand || (self.is_named && after.is("-"))))
    }

    fn operand(&mut self) -> Outcome<Expr> {
        self.refuse_what_is_left_out()?;
        let start = self.at();
        let kind = match self.peek().kind {
            _ if self.sees_monadic() => {
                let Token { text, origin, .. } = self.next();
                // In PEARL 90, `ENTIER(x) FIT n` is written as if ENTIER were a function.
                let is_function = self.is_named && self.sees("(") && !MONADIC[..3].contains(&&*text);
                let operand = if is_function { self.nested(Self::operand)? } else { self.binding(1)? };
                ExprKind::Monadic(Name { text, origin }, Box::new(operand))
            }
            Tok::Number => self.number()?,
            Tok::String if self.peek().text.ends_with('\'') => ExprKind::Text(self.text()?),
            Tok::String => self.bits()?,
            Tok::Name if self.is_name(self.peek()) => return self.symbol(),
            _ if self.sees("(") => ExprKind::Bracketed(Box::new(self.in_brackets()?)),
            _ if self.sees("PRIO") => {
                return Err(self.left_out(self.peek().origin, "the function PRIO", "keep the priority in a variable"));
            }
            _ => return Err(self.expected("a value")),
        };
        Ok(Expr { kind, origin: self.since(start) })
    }

    /// A name, with its subscripts and its selections.
    pub(super) fn symbol(&mut self) -> Outcome<Expr> {
        self.nested(|this| {
            let (start, name) = (this.at(), this.name()?);
            let mut whole = Expr { origin: name.origin, kind: ExprKind::Name(name) };
            loop {
                let parts = [(". BIT", Item::Bits), (". CHAR", Item::Characters), (". CHARACTER", Item::Characters)];
                let kind = if let Some(item) = this.eat_any(&parts) {
                    this.expect("(")?;
                    let (first, last) = (this.expression()?, this.after(":", Self::expression)?);
                    this.expect(")")
                        .map(|()| ExprKind::Part(Box::new(whole), item, Box::new(first), last.map(Box::new)))?
                } else if this.eat(".") {
                    ExprKind::Component(Box::new(whole), this.name()?)
                } else if this.eat("( )") {
                    ExprKind::Pack(Box::new(whole), Vec::new())
                } else if this.eat("(") {
                    let mut kind = ExprKind::Pack(Box::new(whole), this.list(Self::expression)?);
                    if this.eat(":") {
                        let first = Expr { kind, origin: this.since(start) };
                        kind = ExprKind::Slice(Box::new(first), Box::new(this.expression()?));
                    }
                    this.expect(")").map(|()| kind)?
                } else {
                    return Ok(whole);
                };
                this.deepen()?;
                whole = Expr { kind, origin: this.since(start) };
            }
        })
    }

    pub(super) fn indexed(&mut self) -> Outcome<Indexed> {
        Ok(Indexed { name: self.name()?, index: self.sees("(").then(|| self.in_brackets()).transpose()? })
    }

    pub(super) fn text(&mut self) -> Outcome<String> {
        let Token { text, origin, .. } = self.peek().clone();
        let written = text.strip_prefix('\'').and_then(|text| text.strip_suffix('\''));
        let characters = lexer::characters(written.ok_or_else(|| self.expected("a text"))?);
        self.pass(1);
        let characters = characters.ok_or_else(|| self.report.error(origin, "each code in a text has two digits"))?;
        self.within_limit(characters, origin)
    }

    fn bits(&mut self) -> Outcome<ExprKind> {
        let Token { text, origin, .. } = self.next();
        let (digits, kind) = text[1..].rsplit_once('\'').expect("the grammar has matched a closing mark");
        let each: u32 = kind[1..].parse().unwrap_or(1);
        if let Some(wrong) = digits.chars().find(|digit| !digit.is_digit(1 << each)) {
            return Err(self.report.error(origin, format!("`{}` is no digit of {kind}", wrong.escape_debug())));
        }
        match (digits.len().saturating_mul(each as usize), u64::from_str_radix(digits, 1 << each)) {
            (length @ 1..=64, Ok(bits)) => Ok(ExprKind::Bits(bits, length as u32)),
            _ => Err(self.report.error(origin, "a bit string has from 1 to 64 bits")),
        }
    }

    pub(super) fn plain_number(&mut self) -> Outcome<ExprKind> {
        let Token { text, origin, .. } = self.next();
        let number = match text.strip_suffix(['B', 'b']) {
            Some(digits) => i64::from_str_radix(digits, 2).ok().map(|whole| ExprKind::Whole(whole, None)),
            None if text.contains(['.', 'E', 'e']) => {
                text.parse().ok().filter(|real: &f64| real.is_finite()).map(|real| ExprKind::Real(real, None))
            }
            None => text.parse().ok().map(|whole| ExprKind::Whole(whole, None)),
        };
        number.ok_or_else(|| self.report.error(origin, "this number is too large"))
    }

    fn amount(&mut self) -> Outcome<(f64, Origin)> {
        let origin = self.peek().origin;
        match self.plain_number()? {
            ExprKind::Whole(whole, _) => Ok((whole as f64, origin)),
            ExprKind::Real(real, _) => Ok((real, origin)),
            _ => unreachable!("a number is whole or real"),
        }
    }

    fn clock(&mut self) -> Outcome<ExprKind> {
        let mut seconds = 0.0;
        for (unit, length) in UNITS {
            let (amount, origin) = self.amount()?;
            if (unit != "HRS" && amount >= 60.0) || (unit != "SEC" && amount.fract() != 0.0) {
                let message = "a time of day has whole hours and minutes, and minutes and seconds below 60";
                return Err(self.report.error(origin, message));
            }
            seconds += if unit == "HRS" { amount % 24.0 } else { amount } * length;
            self.pass(usize::from(unit != "SEC"));
        }
        Ok(ExprKind::Time(Item::Clock, seconds))
    }

    fn number(&mut self) -> Outcome<ExprKind> {
        let is_number = |this: &Self, by: usize| this.ahead(by).kind == Tok::Number;
        if self.ahead(1).is(":") && is_number(self, 2) && self.ahead(3).is(":") && is_number(self, 4) {
            return self.clock();
        }
        let (start, mut duration) = (self.at(), None);
        for (unit, length) in UNITS {
            if is_number(self, 0) && self.ahead(1).is(unit) {
                *duration.get_or_insert(0.0) += self.amount()?.0 * length;
                self.pass(1);
            }
        }
        if let Some(seconds) = duration {
            let origin = self.since(start);
            let too_long = || self.report.error(origin, "this duration is too long");
            return f64::is_finite(seconds).then_some(ExprKind::Time(Item::Duration, seconds)).ok_or_else(too_long);
        }
        let mut number = self.plain_number()?;
        if let (ExprKind::Whole(_, precision) | ExprKind::Real(_, precision), true) = (&mut number, self.eat("(")) {
            *precision = Some(self.peek().text.parse().map_err(|_| self.expected("a precision"))?);
            self.pass(1);
            self.expect(")")?;
        }
        Ok(number)
    }
}
