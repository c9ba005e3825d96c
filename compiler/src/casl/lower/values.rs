//! Expressions and assignments, with their types.

use tactus_bytecode::{Arithmetic, Attribute, Const, Mention, Opcode, Query, Type};

use super::Lower;
use super::names::Variable;
use crate::casl::ast::{self, Ex};
use crate::casl::token::Origin;
use crate::ir::{Expr, Input, Place, Step};
use crate::report::{Outcome, Reported};

pub(super) fn query(what: Query) -> Expr {
    Expr::Compute(Type::Int, Opcode::Query, vec![Input::raw(what)])
}

pub(super) fn attribute(tag: Expr, attribute: Attribute) -> Expr {
    Expr::Compute(attribute.ty(), Opcode::GetAttribute, vec![Input::Value(tag), Input::raw(attribute)])
}

pub(super) fn read(variable: Variable) -> Expr {
    match variable {
        Variable::Place(place) => Expr::Load(place),
        Variable::Bit(word, n) => {
            Expr::Compute(Type::Bits, Opcode::GetBit, vec![Input::Value(read(*word)), Input::Value(n)])
        }
        Variable::Attribute(tag, which) => attribute(tag, which),
        Variable::Key(what) => query(what),
    }
}

/// Two numbers as one type: an INT that meets a NUM becomes one.
pub(super) fn balanced(a: Expr, b: Expr) -> (Type, Expr, Expr) {
    match (a.ty(), b.ty()) {
        (Type::Any, _) | (_, Type::Any) => (Type::Any, a, b),
        (Type::Num, _) | (_, Type::Num) => (Type::Num, a.converted(Type::Num), b.converted(Type::Num)),
        _ => (Type::Int, a, b),
    }
}

impl Lower<'_> {
    /// A single value of any type.
    pub(super) fn value(&mut self, expr: &ast::Expr) -> Outcome<Expr> {
        let value = self.value_or_array(expr)?;
        if value.shape().len.is_some() {
            let text = self.report.text(expr.origin);
            let hint = format!("name one of its items, as in {text}(1)");
            return Err(self.report.error_with(expr.origin, format!("`{text}` is a whole array"), hint));
        }
        Ok(value)
    }

    pub(super) fn value_or_array(&mut self, expr: &ast::Expr) -> Outcome<Expr> {
        Ok(match &expr.kind {
            Ex::Int(value) => Expr::int(*value),
            Ex::Num(value) => Expr::num(*value),
            Ex::Text(text) => Expr::Const(Const::Text(text.clone())),
            Ex::Tag(key) => {
                self.report.mention(Mention::Tag(key.to_string()), expr.origin);
                Expr::Const(Const::Tag(key.to_string()))
            }
            Ex::Negate(inner) => match self.number(inner, "what follows a sign")? {
                Expr::Const(Const::Int(value)) if value != i32::MIN => Expr::int(-value),
                Expr::Const(Const::Num(value)) => Expr::num(0.0 - value.0),
                value => {
                    let (ty, zero, value) = balanced(Expr::int(0), value);
                    Expr::arithmetic(ty, Arithmetic::Sub, zero, value)
                }
            },
            Ex::Convert(ty, inner) => self.number(inner, &format!("what follows {ty}"))?.converted(*ty),
            Ex::Arithmetic(a, how, b) => {
                let what = "an operand of arithmetic";
                let (a, b) = (self.number(a, what), self.number(b, what));
                let (ty, a, b) = balanced(a?, b?);
                Expr::arithmetic(ty, *how, a, b)
            }
            Ex::List(_) => self.bits(expr)?,
            Ex::Compare(..) | Ex::Is(..) | Ex::All { .. } | Ex::And(_) | Ex::Or(_) => {
                let hint = "a condition goes after IF, ELSEIF, IFNOT or WHILE";
                return Err(self.report.error_with(expr.origin, "expected a value, found a condition", hint));
            }
            Ex::X(_) | Ex::Key(_) | Ex::Name(_) | Ex::Subscript(..) | Ex::Dot(..) | Ex::Broken => {
                read(self.variable(expr)?)
            }
        })
    }

    pub(super) fn mismatch(&mut self, origin: Origin, found: Type, what: &str, wanted: &str) -> Reported {
        let text = self.report.text(origin);
        let message = format!("{what} must be {wanted}, but `{text}` is {found}");
        let numeric = wanted.contains("INT") || wanted.contains("NUM");
        let hint = match found {
            Type::Num if wanted == "INT" => format!("INT rounds it, as in INT ({text})"),
            Type::Tag if numeric => format!("name an attribute, as in {text}.MVE"),
            Type::Bits if numeric => "BITS are not numbers; test them with IS or ISNT".to_owned(),
            _ if wanted == "MESS" => "PRINT writes a value, and WRITE 255 makes a text of it".to_owned(),
            _ => return self.report.error(origin, message),
        };
        self.report.error_with(origin, message, hint)
    }

    /// A value of this type, or one whose type is not known until it runs.
    pub(super) fn typed(&mut self, expr: &ast::Expr, ty: Type, what: &str) -> Outcome<Expr> {
        match self.value(expr)? {
            value if value.ty() == ty || value.ty() == Type::Any => Ok(value),
            value => Err(self.mismatch(expr.origin, value.ty(), what, &ty.to_string())),
        }
    }

    pub(super) fn number(&mut self, expr: &ast::Expr, what: &str) -> Outcome<Expr> {
        match self.value(expr)? {
            value if value.ty().is_number() || value.ty() == Type::Any => Ok(value),
            value => Err(self.mismatch(expr.origin, value.ty(), what, "INT or NUM")),
        }
    }

    /// An INT, for certain.
    pub(super) fn whole(&mut self, expr: &ast::Expr, what: &str) -> Outcome<Expr> {
        self.typed(expr, Type::Int, what).map(as_whole)
    }

    /// The value converted as an assignment to `target`, of type `ty`, converts it.
    pub(super) fn assignable(&mut self, value: Expr, origin: Origin, ty: Type, target: &str) -> Outcome<Expr> {
        match (ty, value.ty()) {
            (Type::Any, _) => Ok(value),
            (Type::Bits, Type::Tag) => Ok(attribute(value, Attribute::Opn)),
            (_, Type::Any) | (Type::Bits, Type::Int) => Ok(value.converted(ty)),
            (_, found) if found == ty || (found.is_number() && ty.is_number()) => Ok(value.converted(ty)),
            (_, found) => Err(self.mismatch(origin, found, &format!("a value for {target}"), &ty.to_string())),
        }
    }

    /// A value for something of type `ty`. For BITS, a whole array is a list of bits.
    pub(super) fn value_for(&mut self, expr: &ast::Expr, ty: Type, target: &str) -> Outcome<Expr> {
        let value = match ty {
            Type::Bits | Type::Any => {
                self.value_or_array(expr).and_then(|value| self.packed_if_array(value, expr.origin))?
            }
            _ => self.value(expr)?,
        };
        self.assignable(value, expr.origin, ty, target)
    }

    pub(super) fn assignment(&mut self, target: &ast::Expr, value: &ast::Expr) -> Outcome<()> {
        let variable = self.writable(target).inspect_err(|_| drop(self.value_or_array(value)))?;
        let converted = self.value_for(value, variable.shape().ty, &self.report.text(target.origin))?;
        if let (Variable::Attribute(..), ty @ (Type::Text | Type::Tag), Type::Any) =
            (&variable, converted.ty(), variable.shape().ty)
        {
            return Err(self.mismatch(value.origin, ty, "an output", "BITS, INT or NUM"));
        }
        self.write(variable, converted);
        Ok(())
    }

    /// A single variable that can be written.
    pub(super) fn writable(&mut self, target: &ast::Expr) -> Outcome<Variable> {
        let variable = self.variable(target)?;
        let whole = if let Variable::Bit(word, _) = &variable { word } else { &variable };
        let (message, hint) = match whole {
            Variable::Place(place) if place.shape().len.is_some() => return self.value(target).and(Err(Reported)),
            Variable::Attribute(_, attribute) if attribute.is_derived() => {
                (format!("{attribute} cannot be set"), "the plant database works it out from the other attributes")
            }
            Variable::Key(Query::Me) => ("ME cannot be assigned".to_owned(), "it is the number of this job"),
            Variable::Key(Query::Tag) => ("TAG cannot be assigned".to_owned(), "write SETTAG ME value"),
            Variable::Key(Query::Priv) => ("PRIV cannot be assigned".to_owned(), "write SETPRIV ME value"),
            _ => return Ok(variable),
        };
        Err(self.report.error_with(target.origin, message, hint))
    }

    /// The value has the variable's type already.
    pub(super) fn write(&mut self, variable: Variable, value: Expr) {
        match variable {
            Variable::Place(place) => self.emit(Step::Assign(place, value)),
            Variable::Attribute(tag, which) => {
                self.emit(Step::Do(
                    Opcode::SetAttribute,
                    vec![Input::Value(tag), Input::raw(which), Input::Value(value)],
                ));
            }
            Variable::Key(_) => self.emit(Step::Do(Opcode::SetError, vec![Input::Value(value)])),
            Variable::Bit(word, n) => {
                let copy = self.held(read((*word).clone()).converted(Type::Bits));
                self.emit(Step::Do(
                    Opcode::SetBit,
                    vec![Input::Out(copy.clone()), Input::Value(n), Input::Value(value)],
                ));
                self.write(*word, Expr::Load(copy));
            }
        }
    }

    /// Works a value out now, into a temporary.
    pub(super) fn held(&mut self, value: Expr) -> Place {
        let place = self.scalar(value.ty());
        self.emit(Step::Assign(place.clone(), value));
        place
    }
}

pub(super) fn as_whole(value: Expr) -> Expr {
    if value.ty() == Type::Any { Expr::Compute(Type::Int, Opcode::Whole, vec![Input::Value(value)]) } else { value }
}
