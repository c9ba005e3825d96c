//! Conditions, and the lists of bits and tags that they and the plant statements take.

use tactus_bytecode::{Attribute, Comparison, Const, Opcode, Type};

use super::Lower;
use super::values::balanced;
use crate::casl::ast::{self, Ex};
use crate::casl::token::Origin;
use crate::ir::{Cond, Expr, Input};
use crate::report::{Each, Outcome, Reported};

impl Lower<'_> {
    pub(super) fn condition(&mut self, expr: &ast::Expr) -> Outcome<Cond> {
        match &expr.kind {
            Ex::And(parts) => self.each(parts, Self::condition).map(Cond::And),
            Ex::Or(parts) => self.each(parts, Self::condition).map(Cond::Or),
            Ex::Compare(a, how, b) => self.comparison(a, *how, b),
            Ex::Is(a, how, b) => {
                let (a, b) = (self.bits(a), self.bits(b));
                Ok(Cond::Compare(a?, *how, b?))
            }
            Ex::All { bits, on, negated } => {
                let all = self.all(bits, *on)?;
                Ok(if *negated { Cond::Not(Box::new(all)) } else { all })
            }
            Ex::Broken => Err(Reported),
            _ => {
                self.value_or_array(expr)?;
                let text = self.report.text(expr.origin);
                let hint = format!("compare it with something, as in {text} > 0 or {text} IS 1");
                Err(self.report.error_with(
                    expr.origin,
                    format!("expected a condition, found the value `{text}`"),
                    hint,
                ))
            }
        }
    }

    fn comparison(&mut self, left: &ast::Expr, how: Comparison, right: &ast::Expr) -> Outcome<Cond> {
        let (a, b) = (self.value(left), self.value(right));
        let (a, b) = (a?, b?);
        let ordered = |ty: Type| ty.is_number() || ty == Type::Any;
        match (a.ty(), b.ty()) {
            (x, y) if ordered(x) && ordered(y) => {
                let (_, a, b) = balanced(a, b);
                Ok(Cond::Compare(a, how, b))
            }
            (x, y) if how.is_equality() && (x.stored_like(y) || x == Type::Any || y == Type::Any) => {
                Ok(Cond::Compare(a, how, b))
            }
            (x, y) if how.is_equality() && !ordered(x) && !ordered(y) => {
                Err(self.mismatch(right.origin, y, &format!("what a {x} is compared with"), &x.to_string()))
            }
            (x, y) => {
                let (side, ty) = if ordered(x) { (right, y) } else { (left, x) };
                Err(self.mismatch(side.origin, ty, &format!("each side of this `{how}`"), "INT or NUM"))
            }
        }
    }

    fn all(&mut self, list: &ast::Expr, on: bool) -> Outcome<Cond> {
        let mut bits = self.bit_list(list)?;
        // A BITS variable alone is a list of its 32 bits.
        let is_word = |bit: &mut Expr| match &*bit {
            Expr::Load(place) => place.shape().len.is_none() && bit.ty().is_whole(),
            _ => matches!(&list.kind, Ex::Dot(_, name) if Attribute::named(&name.text) == Some(Attribute::Stat)),
        };
        Ok(match (bits.len() == 1).then(|| bits.pop_if(is_word)).flatten() {
            Some(word) => Cond::Compare(word, Comparison::Eq, Expr::int(-i32::from(on))),
            None => Cond::All(on, bits),
        })
    }

    /// One word of bits: an INT or BITS as it is, and a tag, an array or a list packed.
    pub(super) fn bits(&mut self, expr: &ast::Expr) -> Outcome<Expr> {
        if let Ex::List(_) = expr.kind {
            let bits = self.bit_list(expr)?;
            return self.pack(bits, expr.origin);
        }
        match self.value_or_array(expr).and_then(|value| self.packed_if_array(value, expr.origin))? {
            value if value.ty().is_whole() => Ok(value),
            value if matches!(value.ty(), Type::Tag | Type::Any) => {
                self.assignable(value, expr.origin, Type::Bits, "IS")
            }
            value => Err(self.mismatch(expr.origin, value.ty(), "each side of IS and ISNT", "BITS")),
        }
    }

    pub(super) fn packed_if_array(&mut self, value: Expr, origin: Origin) -> Outcome<Expr> {
        match value.shape().len {
            Some(_) => self.bit(value, origin).and_then(|bits| self.pack(vec![bits], origin)),
            None => Ok(value),
        }
    }

    fn pack(&mut self, bits: Vec<Expr>, origin: Origin) -> Outcome<Expr> {
        let count: u64 = bits.iter().map(|bit| u64::from(bit.shape().items())).sum();
        if count > 32 {
            let message = format!("this is {count} bits, and BITS holds 32");
            return Err(self.report.error_with(origin, message, "ALLON and ALLOFF take a list of any length"));
        }
        Ok(Expr::Compute(Type::Bits, Opcode::Pack, vec![Input::List(bits)]))
    }

    pub(super) fn bit_list(&mut self, list: &ast::Expr) -> Outcome<Vec<Expr>> {
        self.each(list.members(), |this, member| {
            this.value_or_array(member).and_then(|bit| this.bit(bit, member.origin))
        })
    }

    fn bit(&mut self, value: Expr, origin: Origin) -> Outcome<Expr> {
        match (&value, value.ty()) {
            (Expr::Const(Const::Int(given @ (..0 | 2..))), _) => {
                Err(self.report.error(origin, format!("a list packs single bits, and {given} is not 0 or 1")))
            }
            (_, Type::Int | Type::Bits | Type::Tag | Type::Any) => Ok(value),
            (_, ty) => Err(self.mismatch(origin, ty, "a member of a bit list", "BITS or a tag")),
        }
    }

    /// Tags, and whole arrays of them.
    pub(super) fn tag_list(&mut self, list: &ast::Expr) -> Outcome<Vec<Expr>> {
        self.each(list.members(), |this, member| match this.value_or_array(member)? {
            tags if matches!(tags.ty(), Type::Tag | Type::Any) => Ok(tags),
            other => Err(this.mismatch(member.origin, other.ty(), "a member of this list", "a tag")),
        })
    }
}
