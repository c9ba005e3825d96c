//! Expressions.

use std::mem::discriminant;

use tactus_bytecode::{Arithmetic, Const, DoubleOperation, Function, Opcode, Type, WholeOperation};

use super::Lower;
use super::places::{plus, whole};
use crate::builder::{Builds, apply, inputs, on_doubles};
use crate::fortran::ast::{self, Constant, Designator, ExprKind, Operator, Ty};
use crate::fortran::declare::Class;
use crate::ir::{Expr, Input};
use crate::report::{Origin, Outcome, Reported};

/// Operators in a row, after which what they have come to is stored, so that no tree is deep.
const LONGEST_RUN: usize = 4;

#[derive(Clone)]
pub(super) struct Value {
    pub ty: Ty,
    pub first: Expr,
    /// The imaginary part, or the length of characters.
    pub second: Expr,
}

/// The operands from the first on, and the operators between them. Later ones bind less tightly.
#[derive(Clone, Copy)]
pub(super) struct Chain<'a> {
    pub first: &'a ast::Expr,
    rest: &'a [(Operator, ast::Expr)],
}

impl<'a> Chain<'a> {
    pub fn of(first: &'a ast::Expr) -> Chain<'a> {
        if let ExprKind::Chain(first, rest) = &first.kind { Chain { first, rest } } else { Chain { first, rest: &[] } }
    }

    pub(super) fn origin(self) -> Origin {
        self.rest.last().map_or(self.first.origin, |(_, last)| self.first.origin.to(last.origin))
    }

    /// What stands before the last operators that are alike, and those with their operands.
    pub(super) fn split(self) -> (Chain<'a>, &'a [(Operator, ast::Expr)]) {
        let mut kinds = self.rest.iter().rev().map(|(operator, _)| discriminant(operator));
        let last = kinds.next().filter(|_| !matches!(self.rest.last(), Some((Operator::Compare(_), _))));
        let (before, run) =
            self.rest.split_at(self.rest.len().saturating_sub(1 + kinds.take_while(|it| Some(*it) == last).count()));
        (if before.is_empty() { Chain::of(self.first) } else { Chain { rest: before, ..self } }, run)
    }
}

pub(super) fn on_ints(how: WholeOperation, a: impl Into<Expr>, b: impl Into<Expr>) -> Expr {
    Expr::Compute(Type::Int, Opcode::OnInts, inputs![Input::raw(how), a.into(), b.into()])
}

/// Between INT, NUM and DOUBLE. A whole number is what is left without the fraction.
pub(super) fn convert(number: Expr, to: Type) -> Expr {
    match (number.ty(), to, number) {
        (Type::Num, Type::Double, Expr::Const(Const::Num(known))) => Expr::double(known.0.into()),
        (Type::Num, Type::Double, number) => Expr::Compute(to, Opcode::NumToDouble, inputs![number]),
        (Type::Double, Type::Num, number) => Expr::Compute(to, Opcode::DoubleToNum, inputs![number]),
        (Type::Num | Type::Double, Type::Int, number) => {
            Expr::Compute(to, Opcode::Truncate, inputs![convert(number, Type::Double)])
        }
        (.., number) => number.converted(to),
    }
}

impl Value {
    pub fn of(ty: Ty, first: Expr) -> Value {
        Value { ty, first, second: 0.into() }
    }

    pub fn complex(first: Expr, second: Expr) -> Value {
        Value { ty: Ty::Complex, first, second }
    }

    pub fn characters(first: Expr, second: Expr) -> Value {
        Value { ty: Ty::Character, first, second }
    }

    /// From one type of number to another.
    pub fn to(self, ty: Ty) -> Value {
        match ty {
            _ if ty == self.ty => self,
            Ty::Complex => Value::complex(convert(self.first, Type::Num), Expr::num(0.0)),
            _ => Value::of(ty, convert(self.first, ty.stored())),
        }
    }
}

impl From<&Constant> for Value {
    fn from(constant: &Constant) -> Value {
        match *constant {
            Constant::Integer(number) => Value::of(Ty::Integer, number.into()),
            Constant::Real(number) => Value::of(Ty::Real, Expr::num(number)),
            Constant::Double(number) => Value::of(Ty::Double, number.into()),
            Constant::Complex(real, imaginary) => Value::complex(Expr::num(real), Expr::num(imaginary)),
            Constant::Logical(is_true) => Value::of(Ty::Logical, i32::from(is_true).into()),
            Constant::Character(ref text) => Value::characters((&**text).into(), (text.chars().count() as i32).into()),
        }
    }
}

impl Lower<'_, '_> {
    pub(super) fn wrong_type(&mut self, origin: Origin, wanted: impl std::fmt::Display, found: Ty) -> Reported {
        // A declaration that could not be read may have given it the right type.
        if self.scope.unit.is_damaged {
            Reported
        } else {
            self.report.error(origin, format!("{wanted} is wanted here, and this is {found}"))
        }
    }

    pub(super) fn of_type(&mut self, expr: &ast::Expr, ty: Ty) -> Outcome<Value> {
        let value = self.value(expr)?;
        if value.ty == ty { Ok(value) } else { Err(self.wrong_type(expr.origin, ty, value.ty)) }
    }

    pub(super) fn integer(&mut self, expr: &ast::Expr) -> Outcome<Expr> {
        self.of_type(expr, Ty::Integer).map(|value| value.first)
    }

    /// As an assignment converts.
    pub(super) fn assignable(&mut self, value: Value, ty: Ty, origin: Origin) -> Outcome<Value> {
        if value.ty == ty || value.ty.max(ty) <= Ty::Complex {
            Ok(value.to(ty))
        } else {
            Err(self.wrong_type(origin, ty, value.ty))
        }
    }

    /// In a form that can be used many times.
    pub(super) fn steady(&mut self, Value { ty, first, second }: Value) -> Value {
        Value { ty, first: self.once(first), second: self.once(second) }
    }

    pub(super) fn complex_function(&mut self, function: Function, with: Vec<Value>) -> Value {
        let with: Vec<Expr> =
            with.into_iter().flat_map(|it| [it.first, it.second]).map(|part| self.once(part)).collect();
        let part = |part: i32| apply(Type::Num, function, [part.into()].into_iter().chain(with.clone()));
        Value::complex(part(0), part(1))
    }

    fn arithmetic(&mut self, a: Value, how: Arithmetic, b: Value) -> Value {
        let on = |a: Expr, b: Expr| {
            if a.ty() == Type::Double {
                on_doubles(DoubleOperation::ALL[how as usize], a, b)
            } else {
                Expr::arithmetic(a.ty(), how, a, b)
            }
        };
        match (a.ty, how) {
            (Ty::Complex, Arithmetic::Mul) => {
                let (Value { first: a, second: b, .. }, Value { first: c, second: d, .. }) =
                    (self.steady(a), self.steady(b));
                Value::complex(a.clone() * c.clone() - b.clone() * d.clone(), a * d + b * c)
            }
            (Ty::Complex, Arithmetic::Div) => self.complex_function(Function::ComplexQuotient, vec![a, b]),
            (Ty::Complex, _) => Value::complex(on(a.first, b.first), on(a.second, b.second)),
            (ty, _) => Value::of(ty, on(a.first, b.first)),
        }
    }

    fn power(&mut self, a: Value, b: Value) -> Value {
        match a.ty.max(b.ty) {
            _ if b.ty == Ty::Integer && whole(&b.first) == Some(2) => {
                let a = self.steady(a);
                self.arithmetic(a.clone(), Arithmetic::Mul, a)
            }
            Ty::Integer => Value::of(Ty::Integer, apply(Type::Int, Function::WholePower, [a.first, b.first])),
            Ty::Complex => self.complex_function(Function::ComplexPower, vec![a.to(Ty::Complex), b.to(Ty::Complex)]),
            ty => Value::of(
                Ty::Double,
                on_doubles(DoubleOperation::Power, a.to(Ty::Double).first, b.to(Ty::Double).first),
            )
            .to(ty),
        }
    }

    pub(super) fn mismatch(&mut self, origin: Origin, a: Ty, b: Ty) -> Reported {
        if self.scope.unit.is_damaged {
            return Reported;
        }
        let message = format!("this operator is not for {a} and {b}");
        match (a, b) {
            (Ty::Logical, Ty::Logical) => {
                self.report.error_with(origin, message, ".EQV. and .NEQV. compare LOGICAL values")
            }
            _ => self.report.error(origin, message),
        }
    }

    fn operate(&mut self, a: Value, operator: Operator, b: Value, origin: Origin) -> Outcome<Value> {
        let (ty, flag) = (a.ty.max(b.ty), |it: Value| on_ints(WholeOperation::Unequal, it.first, 0));
        Ok(match (operator, a.ty, b.ty) {
            (Operator::Arithmetic(how), ..) if ty <= Ty::Complex => self.arithmetic(a.to(ty), how, b.to(ty)),
            (Operator::Power, ..) if ty <= Ty::Complex => self.power(a, b),
            (Operator::Join, Ty::Character, Ty::Character) => Value::characters(
                apply(Type::Text, Function::Concatenate, [a.first, b.first]),
                plus(a.second, b.second),
            ),
            (Operator::Eqv, Ty::Logical, Ty::Logical) => {
                Value::of(ty, on_ints(WholeOperation::Equal, flag(a), flag(b)))
            }
            (Operator::Neqv, Ty::Logical, Ty::Logical) => {
                Value::of(ty, on_ints(WholeOperation::Unequal, flag(a), flag(b)))
            }
            (_, a, b) => return Err(self.mismatch(origin, a, b)),
        })
    }

    pub(super) fn chain(&mut self, chain: Chain<'_>) -> Outcome<Value> {
        self.deeper(chain.origin(), |this| match chain.split() {
            (_, []) => this.operand(chain.first),
            (_, [(Operator::And | Operator::Or | Operator::Compare(_), _), ..]) => {
                this.truth(|this, past| this.test_chain(chain, false, past))
            }
            (before, run) => this.run(before, run),
        })
    }

    fn run(&mut self, before: Chain<'_>, run: &[(Operator, ast::Expr)]) -> Outcome<Value> {
        let mut so_far = self.chain(before);
        for (at, (operator, operand)) in run.iter().enumerate() {
            let (next, origin) = (self.value(operand), before.origin().to(operand.origin));
            so_far = so_far.and_then(|so_far| self.operate(so_far, *operator, next?, origin));
            so_far = so_far.map(|it| if at % LONGEST_RUN == LONGEST_RUN - 1 { self.steady(it) } else { it });
        }
        so_far
    }

    pub(super) fn value(&mut self, expr: &ast::Expr) -> Outcome<Value> {
        self.chain(Chain::of(expr))
    }

    fn operand(&mut self, expr: &ast::Expr) -> Outcome<Value> {
        match &expr.kind {
            ExprKind::Constant(constant) => {
                let value = Value::from(constant);
                self.report.allow_copy(expr.origin, &value.first).map(|()| value)
            }
            ExprKind::Complex(_) => self.scope.constant(expr, self.report).map(|constant| (&constant).into()),
            ExprKind::Name(designator) => self
                .named(designator)
                .and_then(|value| self.report.allow_copy(expr.origin, &value.first).map(|()| value)),
            ExprKind::Group(inner) => self.value(inner),
            ExprKind::Chain(..) => self.value(expr),
            ExprKind::Not(_) => self.truth(|this, past| this.test(expr, false, past)),
            ExprKind::Signed(is_negative, inner) => match self.value(inner)? {
                value if value.ty > Ty::Complex => Err(self.wrong_type(inner.origin, "a number", value.ty)),
                value if *is_negative => {
                    Ok(self.arithmetic(Value::of(Ty::Integer, 0.into()).to(value.ty), Arithmetic::Sub, value))
                }
                value => Ok(value),
            },
            ExprKind::Return(_) => Err(self.report.error(expr.origin, "a label can be an argument only of a CALL")),
        }
    }

    /// Whether it is a variable, an array or a part of one.
    pub(super) fn is_data(&self, Designator { name, arguments, .. }: &Designator) -> bool {
        let symbol = self.scope.symbols.get(&name.text);
        let is_variable = symbol.is_none_or(|it| matches!(it.class, Class::Variable | Class::Common | Class::Result));
        let is_stored =
            |it: &crate::fortran::declare::Symbol<'_>| it.home.is_some() && !matches!(it.class, Class::Result);
        let is_function = arguments.is_some() && symbol.is_none_or(|it| it.bounds.is_empty() && !is_stored(it));
        self.formula_argument(name).is_some() || (is_variable && !is_function)
    }

    fn named(&mut self, designator @ Designator { name, arguments, range }: &Designator) -> Outcome<Value> {
        let stored = match (self.scope.symbols.get(&name.text).map(|it| &it.class), arguments, range) {
            _ if self.is_data(designator) => self.single(designator)?,
            (Some(Class::Parameter(constant)), None, None) => return Ok(constant.into()),
            (Some(Class::Parameter(constant)), None, Some(range)) => {
                let whole = self.lodge(constant.into());
                self.substring(name, whole, range)?
            }
            (Some(Class::Parameter(_)), ..) => {
                return Err(self.report.error(name.origin, format!("{name} is a constant, and takes no arguments")));
            }
            (_, Some(arguments), None) => return self.function(name, arguments),
            (_, Some(_), Some(_)) => return Err(self.report.error(name.origin, format!("{name} is not an array"))),
            (_, None, _) => {
                return Err(self
                    .report
                    .error(name.origin, format!("{name} is a procedure, and needs its arguments here")));
            }
        };
        Ok(self.load(&stored))
    }
}
