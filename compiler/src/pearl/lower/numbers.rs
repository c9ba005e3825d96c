//! Arithmetic on the machine's INTs, LONGs and DOUBLEs. What is constant is worked out, unless it would fault.

use tactus_bytecode::{
    Arithmetic, Comparison, Const, DoubleFunction, DoubleOperation, Exception, Function, Opcode, Type, WholeOperation,
};

use super::Lower;
use crate::builder::{Builds, apply, inputs, is, of_double, on_doubles};
use crate::ir::{Cond, Expr, Input};

/// As an INT, it is cut to 32 bits.
pub(super) fn whole(value: i64, ty: Type) -> Expr {
    Expr::Const(if ty == Type::Long { Const::Long(value) } else { Const::Int(value as i32) })
}

pub(super) fn known(expr: &Expr) -> Option<i64> {
    match *expr {
        Expr::Const(Const::Int(value)) => Some(value.into()),
        Expr::Const(Const::Long(value)) => Some(value),
        _ => None,
    }
}

pub(super) fn known_real(expr: &Expr) -> Option<f64> {
    if let Expr::Const(Const::Double(value)) = expr { Some(value.0) } else { None }
}

/// The least precision that holds it.
pub(super) fn precision_of(value: i64) -> u32 {
    i64::BITS - (if value < 0 { !value } else { value }).leading_zeros()
}

/// Of two INTs or two LONGs.
pub(super) fn on_wholes(how: WholeOperation, a: Expr, b: Expr) -> Expr {
    use WholeOperation::{ExactAdd, ExactDiv, ExactMul, ExactSub};
    let (ty, both) = (a.ty(), known(&a).zip(known(&b)));
    let result = both.and_then(|(a, b)| match ty {
        Type::Long => how.on_longs(a, b),
        _ => how.on_ints(a as i32, b as i32).map(i64::from),
    });
    let checked = [ExactAdd, ExactSub, ExactMul, ExactDiv].iter().position(|&it| it == how);
    match (result, ty, checked) {
        (Some(result), ..) => whole(result, ty),
        (_, Type::Long, _) => Expr::Compute(ty, Opcode::OnLongs, inputs![Input::raw(how), a, b]),
        (.., Some(at)) => Expr::arithmetic(ty, Arithmetic::ALL[at], a, b),
        _ => Expr::Compute(ty, Opcode::OnInts, inputs![Input::raw(how), a, b]),
    }
}

pub(super) fn with_constant(how: WholeOperation, a: Expr, b: i64) -> Expr {
    use WholeOperation::{ExactAdd, ExactMul, ExactSub, Left, UnsignedRight};
    match (how, b, a.ty()) {
        (ExactAdd | ExactSub | Left | UnsignedRight, 0, _) | (ExactMul, 1, _) => a,
        (.., ty) => on_wholes(how, a, whole(b, ty)),
    }
}

/// A power is left to the machine that runs it, whose result may differ in its last digit.
pub(super) fn on_reals(how: DoubleOperation, a: Expr, b: impl Into<Expr>) -> Expr {
    let b = b.into();
    let result =
        known_real(&a).zip(known_real(&b)).filter(|_| how != DoubleOperation::Power).map(|(a, b)| how.apply(a, b));
    result.filter(|result| result.is_finite()).map_or_else(|| on_doubles(how, a, b), Expr::double)
}

pub(super) fn of_real(how: DoubleFunction, a: Expr) -> Expr {
    let result = known_real(&a).filter(|_| how <= DoubleFunction::Sqrt).map(|a| how.apply(a));
    result.filter(|result| result.is_finite()).map_or_else(|| of_double(how, a), Expr::double)
}

/// The low bits of a LONG, or an INT without a sign.
pub(super) fn pattern(bits: Expr, ty: Type) -> Expr {
    match (known(&bits), bits.ty(), ty) {
        (Some(bits), ..) => whole(bits, ty),
        (_, Type::Long, Type::Int) => Expr::Compute(ty, Opcode::Narrow, inputs![bits]),
        (_, Type::Int, Type::Long) => Expr::Compute(ty, Opcode::Widen, inputs![bits, Input::raw(false)]),
        _ => bits,
    }
}

/// Of two values of one type.
pub(super) fn compared(a: Expr, how: Comparison, b: Expr) -> Cond {
    if let Some((a, b)) = known(&a).zip(known(&b)) {
        return Cond::Const(how.holds(&a, &b));
    }
    let (operation, a, b) = match how {
        _ if a.ty() != Type::Long => return is(a, how, b),
        Comparison::Eq => (WholeOperation::Equal, a, b),
        Comparison::Ne => (WholeOperation::Unequal, a, b),
        Comparison::Lt => (WholeOperation::Below, a, b),
        Comparison::Le => (WholeOperation::AtMost, a, b),
        Comparison::Gt | Comparison::Ge => return compared(b, how.mirrored(), a),
    };
    is(pattern(on_wholes(operation, a, b), Type::Int), Comparison::Ne, 0)
}

/// `value` must bear being used twice.
pub(super) fn is_outside(value: &Expr, [low, high]: [i64; 2]) -> Cond {
    let beyond = |how: Comparison, bound: i64| compared(value.clone(), how, whole(bound, value.ty()));
    Cond::Or(vec![beyond(Comparison::Lt, low), beyond(Comparison::Gt, high)])
}

impl Lower<'_> {
    /// The same number in another type. A DOUBLE that is to be whole is so already.
    pub(super) fn as_type(&mut self, number: Expr, ty: Type) -> Expr {
        let exact = known(&number).or(known_real(&number).filter(|it| it.abs() < 9e18).map(|it| it as i64));
        match (number.ty(), ty, exact) {
            (from, ..) if from == ty => number,
            (_, Type::Double, Some(value)) => Expr::double(value as f64),
            (.., Some(value)) if ty == Type::Long || i32::try_from(value).is_ok() => whole(value, ty),
            (Type::Int, Type::Long, _) => Expr::Compute(ty, Opcode::Widen, inputs![number, Input::raw(true)]),
            (Type::Long, Type::Int, _) => self.within_precision(number, super::modes::NARROW, ty),
            (Type::Long, ..) => apply(ty, Function::DoubleOf, [number]),
            (_, Type::Long, _) => apply(ty, Function::LongOf, [number]),
            (Type::Double, ..) => {
                let (number, [low, high]) = (self.once(number), [i32::MIN, i32::MAX].map(f64::from));
                let is_outside =
                    Cond::Or(vec![is(number.clone(), Comparison::Lt, low), is(number.clone(), Comparison::Gt, high)]);
                self.signal_if(is_outside, Exception::Precision, "the value does not fit a FIXED(31)");
                number.converted(ty)
            }
            _ => number.converted(ty),
        }
    }

    /// A whole number in a type, once it is known to fit a precision.
    pub(super) fn within_precision(&mut self, number: Expr, precision: u32, ty: Type) -> Expr {
        let number = if number.ty() == Type::Long { number } else { self.as_type(number, ty) };
        let room = if number.ty() == Type::Long { 63 } else { super::modes::NARROW };
        if precision >= room || known(&number).is_some_and(|value| precision_of(value) <= precision) {
            return pattern(number, ty);
        }
        let (number, [low, high]) = (self.once(number), [-1 << precision, (1 << precision) - 1]);
        let why = format!("the value does not fit a FIXED({precision}), which is from {low} to {high}");
        self.signal_if(is_outside(&number, [low, high]), Exception::Precision, &why);
        pattern(number, ty)
    }
}
