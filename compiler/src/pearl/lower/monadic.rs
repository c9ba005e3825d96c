//! The monadic operators, and the functions that PEARL 90 supplies.

use tactus_bytecode::stations::Item;
use tactus_bytecode::{Comparison, DoubleFunction, DoubleOperation, Function, Type, WholeOperation};

use super::Lower;
use super::modes::{NARROW, Simple};
use super::numbers::{compared, known, known_real, of_real, on_reals, on_wholes, pattern, whole, with_constant};
use super::strings::mask;
use super::values::Value;
use crate::builder::{Builds, apply};
use crate::ir::{Cond, Expr};
use crate::pearl::ast::{self, Name};
use crate::report::{Origin, Outcome};

fn mathematical(name: &str) -> Option<DoubleFunction> {
    use DoubleFunction::*;
    let all = [
        ("SQRT", Sqrt),
        ("SIN", Sin),
        ("COS", Cos),
        ("TAN", Tan),
        ("ATAN", Atan),
        ("TANH", Tanh),
        ("EXP", Exp),
        ("LN", Log),
    ];
    all.into_iter().find(|&(own, _)| own == name).map(|(_, function)| function)
}

impl Lower<'_> {
    /// `None` if it is not one of them.
    pub(super) fn supplied(
        &mut self,
        name: &Name,
        given: Option<&[ast::Expr]>,
        origin: Origin,
    ) -> Option<Outcome<Value>> {
        let is_monadic = mathematical(&name.text).is_some() || matches!(&*name.text, "LWB" | "TRY");
        Some(match (&*name.text, given.unwrap_or_default()) {
            ("NOW", []) => Ok(Value::new(apply(Type::Double, Function::Time, []), Simple::CLOCK, origin)),
            ("DATE", []) => {
                let digits = self.keep(apply(Type::Text, Function::DateText, []));
                let part = |first: i32, last: i32| {
                    apply(Type::Text, Function::Slice, [digits.into(), first.into(), last.into()])
                };
                let parts = [part(1, 4), "-".into(), part(5, 6), "-".into(), part(7, 8)];
                Ok(Value::new(
                    apply(Type::Text, Function::Concatenate, parts),
                    Simple::of(Item::Characters, 10),
                    origin,
                ))
            }
            (_, [operand]) if is_monadic => self.monadic(name, operand, origin),
            _ if is_monadic => Err(self.report.error(origin, format!("{name} takes one value, as in {name}(X)"))),
            _ => return None,
        })
    }

    pub(super) fn monadic(&mut self, operator: &Name, operand: &ast::Expr, origin: Origin) -> Outcome<Value> {
        match &*operator.text {
            "UPB" | "LWB" => return self.bound(None, operand, &*operator.text == "UPB", origin),
            "TRY" => return self.try_request(operand, origin),
            _ => {}
        }
        let value = self.value(operand)?;
        let (mode, fixed, float) = (value.mode, self.loose(Item::Whole), self.loose(Item::Real));
        let is_signed = mode.is_number() || mode.item == Item::Duration;
        let (expr, mode) = match (&*operator.text, mode.item) {
            ("+", _) if is_signed => (self.expr(value), mode),
            ("-", Item::Whole) if mode.least == 0 && value.known().is_some_and(|it| it > i64::MIN) => {
                return Ok(self.literal(-value.known().unwrap_or(0), origin));
            }
            ("-", _) if is_signed => (negated(self.expr(value)), mode),
            ("ABS", _) if is_signed => (self.absolute(value), mode),
            ("SIGN", _) if is_signed => {
                let sign = of_real(DoubleFunction::Sign, self.number(value, Type::Double));
                (
                    if known_real(&sign).is_some() { self.as_type(sign, Type::Int) } else { sign.converted(Type::Int) },
                    fixed,
                )
            }
            ("NOT", Item::Bits) if mode.size == 1 && value.known().is_none() => {
                return Ok(Value::truth(Cond::Not(Box::new(value.condition())), origin));
            }
            ("NOT", Item::Bits) => (with_constant(WholeOperation::Xor, self.expr(value), mask(mode.size)), mode),
            ("ENTIER", Item::Real) => (of_real(DoubleFunction::Floor, self.expr(value)), fixed),
            ("ROUND", Item::Real) => {
                let number = self.expr(value);
                let number = self.once(number);
                let size = on_reals(DoubleOperation::Round, of_real(DoubleFunction::Abs, number.clone()), 0.0);
                (on_reals(DoubleOperation::Mul, size, of_real(DoubleFunction::Sign, number)), fixed)
            }
            ("TOFLOAT", Item::Whole) => (self.number(value, Type::Double), float),
            ("TOFIXED", Item::Characters) if mode.size == 1 => (self.code_of(value), fixed),
            // These two lengths are the machine's words, and their first bit is the sign.
            ("TOFIXED", Item::Bits) if mode.size == NARROW + 1 => (pattern(self.expr(value), Type::Int), fixed),
            ("TOFIXED", Item::Bits) => {
                (self.expr(value), Simple { size: mode.size.clamp(fixed.size.min(63), 63), ..fixed })
            }
            ("TOBIT", Item::Whole) => {
                let (number, bits) = (self.expr(value), Simple::of(Item::Bits, mode.size + 1));
                let number = self.within_precision(number, mode.size, bits.ty());
                (with_constant(WholeOperation::And, number, mask(bits.size)), bits)
            }
            ("TOCHAR", Item::Whole) => {
                let code = self.number(value, Type::Int);
                let constant = known(&code).and_then(|code| char::from_u32(code as u32));
                let text = constant
                    .map_or_else(|| apply(Type::Text, Function::Character, [code]), |it| (&*it.to_string()).into());
                (text, Simple::of(Item::Characters, 1))
            }
            (name, item) => match mathematical(name).filter(|_| mode.is_number()) {
                Some(function) => {
                    (of_real(function, self.number(value, Type::Double)), if item == Item::Real { mode } else { float })
                }
                None => return Err(self.report.error(origin, format!("{operator} is not for a {}", value.in_words()))),
            },
        };
        Ok(Value::new(expr, mode, origin))
    }

    fn absolute(&mut self, value: Value) -> Expr {
        let number = self.expr(value);
        match (known(&number), number.ty()) {
            (_, Type::Double) => of_real(DoubleFunction::Abs, number),
            (Some(0..), _) => number,
            (Some(_), _) => negated(number),
            (None, ty) => {
                let kept = self.keep(number);
                let is_negative = compared(kept.into(), Comparison::Lt, whole(0, ty));
                self.when(is_negative, |this| this.set(kept, negated(kept.into())));
                kept.into()
            }
        }
    }
}

fn negated(number: Expr) -> Expr {
    match number.ty() {
        Type::Double => of_real(DoubleFunction::Negate, number),
        ty => on_wholes(WholeOperation::ExactSub, whole(0, ty), number),
    }
}
