//! The intrinsic functions, and the functions for bits. Those of numbers are worked out in DOUBLE PRECISION.

use tactus_bytecode::{Comparison, DoubleFunction, DoubleOperation, Function, Type, WholeOperation};

use super::places::whole;
use super::values::{Value, convert, on_ints};
use super::{Lower, counted};
use crate::builder::{Builds, apply, is, of_double, on_doubles};
use crate::fortran::ast::{Name, Ty};
use crate::ir::Expr;
use crate::report::{Each, Origin, Outcome};

#[derive(Clone, Copy, PartialEq)]
enum How {
    Convert,
    MakeComplex,
    Code,
    Character,
    Nearest,
    Abs,
    Remainder,
    Sign,
    Difference,
    Product,
    Extreme(DoubleOperation),
    Length,
    Index,
    Imaginary,
    Conjugate,
    Math(DoubleFunction),
    Angle,
    Lexical(Comparison),
    Bits(WholeOperation),
    Not,
    Shift(Function),
    /// With the word that has only that bit.
    Bit(WholeOperation),
    ClearBit,
    TestBit,
}

/// Its name; the types that its arguments may have, of which the first is the one that it has as an argument itself;
/// what it does; and the type of its result, unless that is the arguments'.
pub(super) struct Intrinsic(&'static str, &'static [Ty], How, Option<Ty>);

const I: &[Ty] = &[Ty::Integer];
const R: &[Ty] = &[Ty::Real];
const D: &[Ty] = &[Ty::Double];
const C: &[Ty] = &[Ty::Complex];
const T: &[Ty] = &[Ty::Character];
const RD: &[Ty] = &[Ty::Real, Ty::Double];
const RDC: &[Ty] = &[Ty::Real, Ty::Double, Ty::Complex];
const RDI: &[Ty] = &[Ty::Real, Ty::Double, Ty::Integer];
const ANY: &[Ty] = &[Ty::Real, Ty::Double, Ty::Integer, Ty::Complex];

#[rustfmt::skip]
static ALL: &[Intrinsic] = {
    use DoubleFunction as F;
    use DoubleOperation::{Max, Min};
    use How::*;
    use Intrinsic as Is;
    use WholeOperation::{And, Or, Xor};
    const INT: Option<Ty> = Some(Ty::Integer);
    const REAL: Option<Ty> = Some(Ty::Real);
    const DOUBLE: Option<Ty> = Some(Ty::Double);
    const LOGICAL: Option<Ty> = Some(Ty::Logical);
    &[
        Is("INT", ANY, Convert, INT), Is("IFIX", R, Convert, INT), Is("IDINT", D, Convert, INT),
        Is("REAL", ANY, Convert, REAL), Is("FLOAT", I, Convert, REAL), Is("SNGL", D, Convert, REAL),
        Is("DBLE", ANY, Convert, DOUBLE), Is("CMPLX", ANY, MakeComplex, Some(Ty::Complex)),
        Is("ICHAR", T, Code, INT), Is("CHAR", I, Character, Some(Ty::Character)),
        Is("AINT", RD, Math(F::WholePart), None), Is("DINT", D, Math(F::WholePart), None),
        Is("ANINT", RD, Nearest, None), Is("DNINT", D, Nearest, None),
        Is("NINT", RD, Nearest, INT), Is("IDNINT", D, Nearest, INT),
        Is("ABS", ANY, Abs, None), Is("IABS", I, Abs, None), Is("DABS", D, Abs, None), Is("CABS", C, Abs, REAL),
        Is("MOD", &[Ty::Integer, Ty::Real, Ty::Double], Remainder, None), Is("AMOD", R, Remainder, None),
        Is("DMOD", D, Remainder, None),
        Is("SIGN", RDI, Sign, None), Is("ISIGN", I, Sign, None), Is("DSIGN", D, Sign, None),
        Is("DIM", RDI, Difference, None), Is("IDIM", I, Difference, None), Is("DDIM", D, Difference, None),
        Is("DPROD", R, Product, DOUBLE),
        Is("MAX", RDI, Extreme(Max), None), Is("MAX0", I, Extreme(Max), None), Is("AMAX1", R, Extreme(Max), None),
        Is("DMAX1", D, Extreme(Max), None), Is("AMAX0", I, Extreme(Max), REAL), Is("MAX1", R, Extreme(Max), INT),
        Is("MIN", RDI, Extreme(Min), None), Is("MIN0", I, Extreme(Min), None), Is("AMIN1", R, Extreme(Min), None),
        Is("DMIN1", D, Extreme(Min), None), Is("AMIN0", I, Extreme(Min), REAL), Is("MIN1", R, Extreme(Min), INT),
        Is("LEN", T, Length, INT), Is("INDEX", T, Index, INT),
        Is("AIMAG", C, Imaginary, REAL), Is("CONJG", C, Conjugate, None),
        Is("SQRT", RDC, Math(F::Sqrt), None), Is("DSQRT", D, Math(F::Sqrt), None), Is("CSQRT", C, Math(F::Sqrt), None),
        Is("EXP", RDC, Math(F::Exp), None), Is("DEXP", D, Math(F::Exp), None), Is("CEXP", C, Math(F::Exp), None),
        Is("LOG", RDC, Math(F::Log), None), Is("ALOG", R, Math(F::Log), None), Is("DLOG", D, Math(F::Log), None),
        Is("CLOG", C, Math(F::Log), None),
        Is("LOG10", RD, Math(F::Log10), None), Is("ALOG10", R, Math(F::Log10), None), Is("DLOG10", D, Math(F::Log10), None),
        Is("SIN", RDC, Math(F::Sin), None), Is("DSIN", D, Math(F::Sin), None), Is("CSIN", C, Math(F::Sin), None),
        Is("COS", RDC, Math(F::Cos), None), Is("DCOS", D, Math(F::Cos), None), Is("CCOS", C, Math(F::Cos), None),
        Is("TAN", RD, Math(F::Tan), None), Is("DTAN", D, Math(F::Tan), None),
        Is("ASIN", RD, Math(F::Asin), None), Is("DASIN", D, Math(F::Asin), None),
        Is("ACOS", RD, Math(F::Acos), None), Is("DACOS", D, Math(F::Acos), None),
        Is("ATAN", RD, Math(F::Atan), None), Is("DATAN", D, Math(F::Atan), None),
        Is("ATAN2", RD, Angle, None), Is("DATAN2", D, Angle, None),
        Is("SINH", RD, Math(F::Sinh), None), Is("DSINH", D, Math(F::Sinh), None),
        Is("COSH", RD, Math(F::Cosh), None), Is("DCOSH", D, Math(F::Cosh), None),
        Is("TANH", RD, Math(F::Tanh), None), Is("DTANH", D, Math(F::Tanh), None),
        Is("LGE", T, Lexical(Comparison::Ge), LOGICAL), Is("LGT", T, Lexical(Comparison::Gt), LOGICAL),
        Is("LLE", T, Lexical(Comparison::Le), LOGICAL), Is("LLT", T, Lexical(Comparison::Lt), LOGICAL),
        Is("IOR", I, Bits(Or), None), Is("IAND", I, Bits(And), None), Is("IEOR", I, Bits(Xor), None), Is("NOT", I, Not, None),
        Is("ISHL", I, Shift(Function::LogicalShift), None), Is("ISHA", I, Shift(Function::ArithmeticShift), None),
        Is("ISHC", I, Shift(Function::CircularShift), None),
        Is("BTEST", I, TestBit, LOGICAL), Is("IBSET", I, Bit(Or), None), Is("IBCLR", I, ClearBit, None),
        Is("IBCHNG", I, Bit(Xor), None),
    ]
};

pub(super) fn find(name: &str) -> Option<&'static Intrinsic> {
    ALL.iter().find(|it| it.0 == name)
}

impl Intrinsic {
    /// Of FORTRAN 77 itself.
    pub fn is_standard(&self) -> bool {
        !matches!(self.2, How::Bits(_) | How::Not | How::Shift(_) | How::Bit(_) | How::ClearBit | How::TestBit)
    }

    /// The fewest arguments, and the most.
    fn arity(&self) -> (usize, usize) {
        use How::*;
        match self.2 {
            Convert | Code | Character | Nearest | Abs | Length | Imaginary | Conjugate | Math(_) | Not => (1, 1),
            MakeComplex => (1, 2),
            Extreme(_) => (2, usize::MAX),
            _ => (2, 2),
        }
    }

    /// Its result and its arguments, if it can be an argument itself.
    pub fn as_procedure(&self) -> Option<(Option<Ty>, Vec<Ty>)> {
        let Intrinsic(_, types, how, result) = *self;
        let can = !matches!(
            how,
            How::Convert | How::MakeComplex | How::Code | How::Character | How::Extreme(_) | How::Lexical(_)
        );
        can.then(|| (result.or(Some(types[0])), vec![types[0]; self.arity().0]))
    }
}

impl Lower<'_, '_> {
    fn check_arguments(
        &mut self,
        name: &Name,
        it @ Intrinsic(_, types, how, _): &Intrinsic,
        with: &[(Value, Origin)],
    ) -> Outcome<()> {
        let (least, most) = it.arity();
        if !(least..=most).contains(&with.len()) {
            let more = if most == usize::MAX {
                " or more"
            } else if most > least {
                " or two"
            } else {
                ""
            };
            return Err(self.report.error(
                name.origin,
                format!("{name} takes {}{more}, and is given {}", counted(least, "argument"), with.len()),
            ));
        }
        let first = with[0].0.ty;
        self.each(with, |this, &(Value { ty, ref second, .. }, origin)| match how {
            How::MakeComplex if with.len() == 2 && ty >= Ty::Complex => {
                Err(this.wrong_type(origin, "a part of a COMPLEX", ty))
            }
            _ if !types.contains(&ty) => {
                Err(this.wrong_type(origin, types.iter().map(Ty::to_string).collect::<Vec<String>>().join(" or "), ty))
            }
            How::Code if whole(second).is_some_and(|length| length != 1) => {
                Err(this.report.error(origin, "ICHAR takes one character"))
            }
            _ if ty != first
                && !(RD.contains(&ty) && RD.contains(&first))
                && *how != How::MakeComplex
                && types.contains(&first) =>
            {
                Err(this.wrong_type(origin, format_args!("another {first}"), ty))
            }
            _ => Ok(()),
        })
        .map(drop)
    }

    fn of_complex(&mut self, how: How, value: Value) -> Value {
        let function = match how {
            How::Imaginary => return Value::of(Ty::Real, value.second),
            How::Conjugate => return Value::complex(value.first, Expr::num(0.0) - value.second),
            How::Abs => {
                let [a, b] = [value.first, value.second].map(|part| self.once(convert(part, Type::Double)));
                return Value::of(Ty::Double, of_double(DoubleFunction::Sqrt, a.clone() * a + b.clone() * b))
                    .to(Ty::Real);
            }
            How::Math(DoubleFunction::Sqrt) => Function::ComplexRoot,
            How::Math(DoubleFunction::Exp) => Function::ComplexExp,
            How::Math(DoubleFunction::Log) => Function::ComplexLog,
            How::Math(DoubleFunction::Sin) => Function::ComplexSin,
            _ => Function::ComplexCos,
        };
        self.complex_function(function, vec![value])
    }

    fn of_doubles(&mut self, how: How, with: Vec<Expr>) -> Expr {
        let (a, b) = (with[0].clone(), with[with.len() - 1].clone());
        match how {
            How::Math(function) => of_double(function, a),
            How::Nearest => {
                let a = self.once(a);
                of_double(DoubleFunction::Sign, a.clone())
                    * on_doubles(DoubleOperation::Round, of_double(DoubleFunction::Abs, a), 0.0)
            }
            How::Remainder => on_doubles(DoubleOperation::Remainder, a, b),
            How::Sign => {
                let size = self.keep(of_double(DoubleFunction::Abs, a));
                self.when(is(b, Comparison::Lt, 0.0), |this| this.set(size, Expr::double(0.0) - size));
                size.into()
            }
            How::Difference => on_doubles(DoubleOperation::Max, a - b, 0.0),
            How::Product => a * b,
            How::Extreme(which) => {
                with.into_iter().skip(1).fold(a, |so_far, next| self.keep(on_doubles(which, so_far, next)).into())
            }
            How::Angle => on_doubles(DoubleOperation::Angle, b, a),
            _ => of_double(DoubleFunction::Abs, a),
        }
    }

    pub(super) fn intrinsic(&mut self, name: &Name, it: &Intrinsic, with: Vec<(Value, Origin)>) -> Outcome<Value> {
        self.check_arguments(name, it, &with)?;
        let (&Intrinsic(_, _, how, result), a, b) = (it, with[0].0.clone(), with[with.len() - 1].0.clone());
        let widest = with.iter().map(|(it, _)| it.ty).max();
        let (ty, bit) = (result.or(widest).unwrap_or(a.ty), || apply(Type::Int, Function::Bit, [b.first.clone()]));
        let whole = match how {
            How::MakeComplex if with.len() == 2 => {
                return Ok(Value::complex(a.to(Ty::Real).first, b.to(Ty::Real).first));
            }
            How::Convert | How::MakeComplex => return Ok(a.to(ty)),
            How::Character => {
                return Ok(Value::characters(apply(Type::Text, Function::Character, [a.first]), 1.into()));
            }
            How::Lexical(how) => {
                let holds = self.compare(a, how, b, name.origin)?;
                return self.truth(|this, past| {
                    this.branch(holds, false, past);
                    Ok(())
                });
            }
            How::Code => apply(Type::Double, Function::Ordinal, [a.first]).converted(Type::Int),
            How::Length => a.second,
            How::Index => {
                apply(Type::Double, Function::Position, [a.first, b.first.clone(), 1.into()]).converted(Type::Int)
            }
            How::Remainder if ty == Ty::Integer => on_ints(WholeOperation::Rem, a.first, b.first.clone()),
            How::Bits(how) => on_ints(how, a.first, b.first.clone()),
            How::Not => on_ints(WholeOperation::Xor, a.first, -1),
            How::Shift(function) => apply(Type::Int, function, [a.first, b.first.clone()]),
            How::Bit(how) => on_ints(how, a.first, bit()),
            How::ClearBit => on_ints(WholeOperation::And, a.first, on_ints(WholeOperation::Xor, bit(), -1)),
            How::TestBit => on_ints(WholeOperation::Unequal, on_ints(WholeOperation::And, a.first, bit()), 0),
            _ if a.ty == Ty::Complex => return Ok(self.of_complex(how, a)),
            _ => {
                let with = with.into_iter().map(|(it, _)| it.to(Ty::Double).first).collect();
                return Ok(Value::of(Ty::Double, self.of_doubles(how, with)).to(ty));
            }
        };
        Ok(Value::of(ty, whole))
    }
}
