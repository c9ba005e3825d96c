//! The dyadic operators on numbers and times, and which operands each operator takes.

use tactus_bytecode::stations::Item;
use tactus_bytecode::{Comparison, DoubleOperation, Exception, Type, WholeOperation};

use super::Lower;
use super::modes::{NARROW, Simple};
use super::numbers::{compared, known, on_reals, on_wholes, precision_of, whole};
use super::values::{Value, time};
use crate::builder::Builds;
use crate::pearl::ast::{self, Name, Operator};
use crate::report::{Origin, Outcome};

fn on_fixed(operator: Operator) -> Option<WholeOperation> {
    Some(match operator {
        Operator::Plus => WholeOperation::ExactAdd,
        Operator::Minus => WholeOperation::ExactSub,
        Operator::Times => WholeOperation::ExactMul,
        Operator::Quotient => WholeOperation::ExactDiv,
        Operator::Remainder => WholeOperation::Rem,
        Operator::Power => WholeOperation::ExactPower,
        _ => return None,
    })
}

fn on_float(operator: Operator) -> Option<DoubleOperation> {
    Some(match operator {
        Operator::Plus => DoubleOperation::Add,
        Operator::Minus => DoubleOperation::Sub,
        Operator::Times => DoubleOperation::Mul,
        Operator::Over => DoubleOperation::Div,
        Operator::Power => DoubleOperation::Power,
        _ => return None,
    })
}

/// Of an operation on a time, if there is one.
fn time_result(operator: Operator, a: Item, b: Item) -> Option<Item> {
    use Item::{Clock, Duration, Real, Whole};
    use Operator::{Minus, Over, Plus, Times};
    match (a, operator, b) {
        (Clock, Plus | Minus, Duration) | (Duration, Plus, Clock) => Some(Clock),
        (Duration, Plus | Minus, Duration) | (Clock, Minus, Clock) => Some(Duration),
        (Duration, Times | Over, Whole | Real) | (Whole | Real, Times, Duration) => Some(Duration),
        (Duration, Over, Duration) => Some(Real),
        _ => None,
    }
}

/// The precision in which two FIXEDs meet. One that has none of its own takes the other's, if it fits that.
fn common_precision(a: &Value, b: &Value) -> Simple {
    let wanted = |it: &Value, other: &Value| match (it.mode.least, other.mode.least, it.ty(), it.known()) {
        (0, 0, Type::Double, _) => 63,
        (0, 1.., _, Some(value)) => precision_of(value),
        (0, 1.., Type::Int | Type::Double, None) => other.mode.size,
        _ => it.mode.size,
    };
    Simple { item: Item::Whole, size: wanted(a, b).max(wanted(b, a)), least: a.mode.least.max(b.mode.least) }
}

impl Lower<'_> {
    pub(super) fn dyadic(
        &mut self,
        operator: Operator,
        written: &Name,
        [a, b]: &[ast::Expr; 2],
        origin: Origin,
    ) -> Outcome<Value> {
        if let Operator::Upper | Operator::Lower = operator {
            return self.bound(Some(a), b, operator == Operator::Upper, origin);
        }
        let (a, b) = (self.value(a), self.value(b));
        let (a, b) = (a?, b?);
        let (left, right, are_numbers) = (a.mode.item, b.mode.item, a.mode.is_number() && b.mode.is_number());
        let result = match (operator, left, right, on_fixed(operator), on_float(operator)) {
            (Operator::Fit, ..) if are_numbers && left == right => {
                let unbound = Value { mode: Simple { least: 0, ..a.mode }, ..a };
                Value::new(self.convert(unbound, b.mode)?, b.mode, origin)
            }
            (_, Item::Whole, Item::Whole, Some(how), _) => self.fixed(how, a, b),
            (.., Some(how)) if are_numbers => {
                let floats = [a.mode, b.mode].into_iter().filter(|mode| mode.item == Item::Real);
                let mode = floats.max_by_key(|mode| mode.least).unwrap_or(self.loose(Item::Real));
                Value::new(on_reals(how, self.number(a, Type::Double), self.number(b, Type::Double)), mode, origin)
            }
            (.., Some(how)) if time_result(operator, left, right).is_some() => {
                let result = on_reals(how, self.number(a, Type::Double), self.number(b, Type::Double));
                match time_result(operator, left, right) {
                    Some(item @ (Item::Clock | Item::Duration)) => {
                        Value::new(time(result, item), Simple::of(item, 0), origin)
                    }
                    _ => Value::new(result, self.loose(Item::Real), origin),
                }
            }
            (Operator::Compare(how), Item::Bits, Item::Bits, ..) if how.is_equality() => self.compare_bits(a, how, b),
            (Operator::Compare(how), Item::Characters, Item::Characters, ..) => self.compare_texts(a, how, b),
            (Operator::Compare(how), ..) if are_numbers || (left == right && left != Item::Bits) => {
                let ty = if (left, right) == (Item::Whole, Item::Whole) {
                    common_precision(&a, &b).ty()
                } else {
                    Type::Double
                };
                let ty = if a.ty() == Type::Double || b.ty() == Type::Double { Type::Double } else { ty };
                Value::truth(compared(self.number(a, ty), how, self.number(b, ty)), origin)
            }
            (Operator::Join, Item::Bits, Item::Bits, ..) | (Operator::Join, Item::Characters, Item::Characters, ..) => {
                self.join(a, b, origin)?
            }
            (Operator::And | Operator::Or | Operator::Exor, Item::Bits, Item::Bits, ..) => self.combine(operator, a, b),
            (Operator::Shift, Item::Bits, Item::Whole, ..) => self.shift(a, b),
            (Operator::Rotate, Item::Bits, Item::Whole, ..) => self.rotate(a, b),
            _ => {
                let message = format!("`{written}` is not for a {} and a {}", a.in_words(), b.in_words());
                return Err(match &*written.text {
                    "<>" => {
                        self.report.error_with(written.origin, message, "`<>` shifts bits round; `/=` is not equal")
                    }
                    _ => self.report.error(written.origin, message),
                });
            }
        };
        Ok(Value { origin, ..result })
    }

    fn fixed(&mut self, how: WholeOperation, a: Value, b: Value) -> Value {
        let (common, origin) = (common_precision(&a, &b), a.origin);
        if let (0, Some(Some(result))) = (common.least, a.known().zip(b.known()).map(|(a, b)| how.on_longs(a, b))) {
            return self.literal(result, origin);
        }
        let is_power = how == WholeOperation::ExactPower;
        let mode = if is_power && a.mode.least > 0 { a.mode } else { common };
        let ty = if mode.size > NARROW { Type::Long } else { Type::Int };
        let (a, mut b) = (self.number(a, ty), self.number(b, ty));
        if is_power && known(&b).is_none_or(|exponent| exponent < 0) {
            b = self.once(b);
            let why = "a FIXED cannot be raised to a negative power";
            self.signal_if(compared(b.clone(), Comparison::Lt, whole(0, ty)), Exception::ZeroToNegativePower, why);
        }
        Value::new(on_wholes(how, a, b), mode, origin)
    }
}
