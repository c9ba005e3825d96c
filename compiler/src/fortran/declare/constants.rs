//! Constant expressions, for PARAMETER, bounds, lengths and DATA.

use std::iter::repeat;

use num_complex::Complex64;
use tactus_bytecode::executive::whole_power;
use tactus_bytecode::{Arithmetic, limits};

use super::{Class, Scope, Typed};
use crate::fortran::ast::{Constant, Expr, ExprKind, Operator, Ty};
use crate::report::{Origin, Outcome, Report};

impl Constant {
    pub fn ty(&self) -> Ty {
        match self {
            Constant::Integer(_) => Ty::Integer,
            Constant::Real(_) => Ty::Real,
            Constant::Double(_) => Ty::Double,
            Constant::Complex(..) => Ty::Complex,
            Constant::Logical(_) => Ty::Logical,
            Constant::Character(_) => Ty::Character,
        }
    }

    fn number(&self) -> Option<Complex64> {
        Some(match *self {
            Constant::Integer(value) => f64::from(value).into(),
            Constant::Real(value) => f64::from(value).into(),
            Constant::Double(value) => value.into(),
            Constant::Complex(re, im) => Complex64::new(re.into(), im.into()),
            Constant::Logical(_) | Constant::Character(_) => return None,
        })
    }

    /// `None` if it does not fit.
    fn of_number(ty: Ty, Complex64 { re, im }: Complex64) -> Option<Constant> {
        let real = |value: f64| Some(value as f32).filter(|value| value.is_finite());
        match ty {
            Ty::Integer => (f64::from(re as i32) == re.trunc()).then_some(Constant::Integer(re as i32)),
            Ty::Real => real(re).map(Constant::Real),
            Ty::Double => re.is_finite().then_some(Constant::Double(re)),
            _ => Some(Constant::Complex(real(re)?, real(im)?)),
        }
    }

    /// As an assignment converts.
    pub fn converted(self, to: Typed, origin: Origin, report: &mut Report) -> Outcome<Constant> {
        match (&self, self.number().filter(|_| to.ty <= Ty::Complex), to.length) {
            (_, Some(number), _) => Constant::of_number(to.ty, number)
                .ok_or_else(|| report.error(origin, format!("this is too large for the type {}", to.ty))),
            (Constant::Character(text), _, Some(length)) => {
                let padded: String = text.chars().chain(repeat(' ')).take(length as usize).collect();
                report.allow_copy(origin, &padded.as_str().into()).map(|()| Constant::Character(padded.into()))
            }
            _ if self.ty() == to.ty => Ok(self),
            _ => Err(report.error(origin, format!("{} is wanted here, and this is {}", to.ty, self.ty()))),
        }
    }

    /// The outer `None` is for types that do not go together, and the inner for a result that there is not.
    fn operate(&self, operator: Operator, other: &Constant) -> Option<Option<Constant>> {
        use Constant::{Character, Integer, Logical};
        let result = match (self, operator, other) {
            (&Logical(a), Operator::And, &Logical(b)) => Logical(a && b),
            (&Logical(a), Operator::Or, &Logical(b)) => Logical(a || b),
            (&Logical(a), Operator::Eqv | Operator::Neqv, &Logical(b)) => {
                Logical((a == b) == (operator == Operator::Eqv))
            }
            (Character(a), Operator::Join, Character(b)) if a.len() + b.len() > limits::TEXT_BYTES / 4 => {
                return Some(None);
            }
            (Character(a), Operator::Join, Character(b)) => Character(format!("{a}{b}").into()),
            (Character(a), Operator::Compare(how), Character(b)) => {
                let padded =
                    |text: &str| text.chars().chain(repeat(' ')).take(a.len().max(b.len())).collect::<String>();
                Logical(how.holds(&padded(a), &padded(b)))
            }
            (&Integer(a), Operator::Arithmetic(how), &Integer(b)) => return Some(how.on_ints(a, b).map(Integer)),
            (&Integer(a), Operator::Power, &Integer(b)) => return Some(whole_power(a, b).map(Integer)),
            _ => {
                let (a, b, ty) = (self.number()?, other.number()?, self.ty().max(other.ty()));
                let is_complex = ty == Ty::Complex;
                let number = match (operator, other) {
                    (Operator::Compare(how), _) if !is_complex => return Some(Some(Logical(how.holds(&a.re, &b.re)))),
                    (Operator::Compare(how), _) if how.is_equality() => {
                        return Some(Some(Logical(how.holds(&(a == b), &true))));
                    }
                    (Operator::Arithmetic(Arithmetic::Add), _) => a + b,
                    (Operator::Arithmetic(Arithmetic::Sub), _) => a - b,
                    (Operator::Arithmetic(Arithmetic::Mul), _) => a * b,
                    (Operator::Arithmetic(Arithmetic::Div), _) if is_complex => a / b,
                    (Operator::Arithmetic(Arithmetic::Div), _) => a / b.re,
                    (Operator::Power, _) if !is_complex => a.re.powf(b.re).into(),
                    (Operator::Power, &Integer(power)) => a.powi(power.max(-i32::MAX)),
                    (Operator::Power, _) => a.powc(b),
                    _ => return None,
                };
                return Some(Constant::of_number(ty, number));
            }
        };
        Some(Some(result))
    }
}

impl Scope<'_> {
    /// `counters` are those of the implied DOs that it is in, the innermost last.
    pub(super) fn evaluate(&self, expr: &Expr, counters: &[(&str, i32)], report: &mut Report) -> Outcome<Constant> {
        let origin = expr.origin;
        let mut inner = |expr: &Expr| self.evaluate(expr, counters, report);
        let (first, rest) = match &expr.kind {
            ExprKind::Constant(value) => return Ok(value.clone()),
            ExprKind::Group(expr) => return inner(expr),
            ExprKind::Complex(parts) => {
                let parts =
                    [inner(&parts[0])?, inner(&parts[1])?].map(|it| it.number().filter(|_| it.ty() < Ty::Complex));
                let value = parts[0].zip(parts[1]).map(|(re, im)| Complex64::new(re.re, im.re));
                let value = value.and_then(|value| Constant::of_number(Ty::Complex, value));
                return value
                    .ok_or_else(|| report.error(origin, "the parts of a COMPLEX constant are INTEGER or REAL"));
            }
            ExprKind::Signed(negative, expr) => {
                let how = if *negative { Arithmetic::Sub } else { Arithmetic::Add };
                (Constant::Integer(0), vec![(Operator::Arithmetic(how), inner(expr)?)])
            }
            ExprKind::Not(expr) => (Constant::Logical(true), vec![(Operator::Neqv, inner(expr)?)]),
            ExprKind::Chain(first, rest) => {
                (inner(first)?, rest.iter().map(|(operator, it)| Ok((*operator, inner(it)?))).collect::<Outcome<_>>()?)
            }
            ExprKind::Name(_) | ExprKind::Return(_) => {
                let name = expr.name().map_or("", |name| &name.text);
                return match (counters.iter().rfind(|(it, _)| *it == name), self.symbols.get(name).map(|it| &it.class))
                {
                    (Some(&(_, value)), _) => Ok(Constant::Integer(value)),
                    (_, Some(Class::Parameter(value))) => Ok(value.clone()),
                    _ => {
                        Err(report.error_with(origin, "a constant is wanted here", "PARAMETER gives a constant a name"))
                    }
                };
            }
        };
        rest.iter().try_fold(first, |a, (operator, b)| match a.operate(*operator, b) {
            Some(result) => result.ok_or_else(|| report.error(origin, "this overflows, or divides by zero")),
            None => Err(report.error(origin, format!("this operator is not for {} and {}", a.ty(), b.ty()))),
        })
    }

    pub fn constant(&self, expr: &Expr, report: &mut Report) -> Outcome<Constant> {
        self.evaluate(expr, &[], report)
    }

    pub(super) fn counted(&self, expr: &Expr, counters: &[(&str, i32)], report: &mut Report) -> Outcome<i32> {
        match self.evaluate(expr, counters, report)? {
            Constant::Integer(value) => Ok(value),
            other => Err(report.error(expr.origin, format!("INTEGER is wanted here, and this is {}", other.ty()))),
        }
    }

    pub(super) fn whole(&self, expr: &Expr, report: &mut Report) -> Outcome<i32> {
        self.counted(expr, &[], report)
    }
}
