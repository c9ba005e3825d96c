//! Expressions and conditions. From the loosest: OR, AND, NOT, relations, `&`, `+` and `-`, `*` and `/`, `^`.

use tactus_bytecode::{Comparison, DoubleOperation};

use super::Parser;
use crate::basic::ast::{Expr, ExprKind, Usage};
use crate::report::Outcome;
use crate::tokens::{Parses, Tok, Token};

pub(super) const RELATIONS: [(&str, Comparison); 9] = [
    ("=", Comparison::Eq),
    ("<>", Comparison::Ne),
    ("><", Comparison::Ne),
    ("<", Comparison::Lt),
    (">", Comparison::Gt),
    ("<=", Comparison::Le),
    ("=<", Comparison::Le),
    (">=", Comparison::Ge),
    ("=>", Comparison::Ge),
];

const RELATION: u8 = 3;
const PRODUCT: u8 = 6;
const POWER: u8 = 7;

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Outcome<Expr> {
        self.binding(1)
    }

    /// How tightly the operator that comes next binds, or 0.
    fn level(&self) -> u8 {
        match &*self.peek().text {
            "OR" => 1,
            "AND" => 2,
            "&" => 4,
            "+" | "-" => 5,
            "*" | "/" => PRODUCT,
            "^" => POWER,
            other if RELATIONS.iter().any(|&(mark, _)| mark == other) => RELATION,
            _ => 0,
        }
    }

    /// With the operators that bind at least so tightly. Each level goes from left to right, `^` too.
    fn binding(&mut self, least: u8) -> Outcome<Expr> {
        self.nested(|this| {
            let start = this.cursor.at;
            let mut left = this.operand(least)?;
            while let level = this.level()
                && level >= least
            {
                this.deepen()?;
                let operator = this.next().text;
                let both = Box::new([left, this.binding(level + 1)?]);
                let kind = match (&*operator, RELATIONS.iter().find(|(mark, _)| *mark == &*operator)) {
                    (_, Some(&(_, how))) => ExprKind::Compare(how, both),
                    ("OR", _) => ExprKind::Or(both),
                    ("AND", _) => ExprKind::And(both),
                    ("&", _) => ExprKind::Join(both),
                    (mark, _) => ExprKind::Arithmetic(DoubleOperation::named(mark).expect("it has a level"), both),
                };
                left = Expr { kind, origin: this.since(start) };
            }
            Ok(left)
        })
    }

    fn operand(&mut self, least: u8) -> Outcome<Expr> {
        let start = self.cursor.at;
        let Token { kind, .. } = *self.peek();
        let kind = match kind {
            Tok::Number => ExprKind::Number(self.next().text.parse().expect("the grammar has matched a number")),
            Tok::String => ExprKind::Text(self.string()?),
            Tok::Name if self.eat("NOT") => ExprKind::Not(Box::new(self.binding(RELATION)?)),
            Tok::Name => return self.reference(Usage::Read),
            _ if self.eat("-") => match self.binding(least.max(PRODUCT))? {
                Expr { kind: ExprKind::Number(number), .. } => ExprKind::Number(-number),
                other => ExprKind::Negate(Box::new(other)),
            },
            _ if self.eat("+") => ExprKind::Bracketed(Box::new(self.binding(least.max(PRODUCT))?)),
            _ if self.eat("(") => {
                let inner = self.expression()?;
                self.expect(")").map(|()| ExprKind::Bracketed(Box::new(inner)))?
            }
            _ => return Err(self.expected("a value")),
        };
        Ok(Expr { kind, origin: self.since(start) })
    }

    /// A name with what it has in brackets.
    pub(super) fn reference(&mut self, usage: Usage) -> Outcome<Expr> {
        let (start, name) = (self.cursor.at, self.word()?);
        if let Some(subscripts) = self.empty_brackets() {
            self.used(&name, subscripts, Usage::Passed);
            return Ok(Expr { kind: ExprKind::Array(name), origin: self.since(start) });
        }
        let (mut arguments, mut first): (Vec<Expr>, Option<Expr>) = (Vec::new(), None);
        if self.eat("(") {
            arguments = self.list(Self::expression)?;
            if arguments.len() == 1 && self.peek().is(":") {
                first = arguments.pop();
            } else {
                self.expect(")")?;
                first = if name.text.ends_with('$') { self.after("(", Self::expression)? } else { None };
            }
        }
        self.used(&name, arguments.len(), usage);
        let whole = Expr { kind: ExprKind::Name(name, arguments), origin: self.since(start) };
        let Some(first) = first else { return Ok(whole) };
        self.expect(":")?;
        let last = self.expression()?;
        self.expect(")")?;
        Ok(Expr { kind: ExprKind::Slice(Box::new([whole, first, last])), origin: self.since(start) })
    }

    /// What is assigned to.
    pub(super) fn variable(&mut self) -> Outcome<Expr> {
        if self.peek().kind == Tok::Name { self.reference(Usage::Written) } else { Err(self.expected("a variable")) }
    }

    /// Of a CALL, which may change it if it is a variable.
    pub(super) fn argument(&mut self) -> Outcome<Expr> {
        let argument = self.expression()?;
        if let (ExprKind::Name(..), Some(last)) = (&argument.kind, self.uses.last_mut()) {
            last.usage = Usage::Passed;
        }
        Ok(argument)
    }
}
