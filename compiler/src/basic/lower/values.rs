//! Expressions, conditions and assignments.

use tactus_bytecode::{Comparison, Diagnostic, DoubleFunction, DoubleOperation, Exception, Function, Type};

use super::names::Symbol;
use super::{Lower, counted, functions};
use crate::basic::ast::{self, ExprKind, Name};
use crate::builder::{Builds, apply, is, of_double, on_doubles};
use crate::ir::{Cond, Expr, Mark};
use crate::report::{Each, Origin, Outcome, Reported};

/// What a variable starts as.
pub(super) fn blank(ty: Type) -> Expr {
    if ty == Type::Text { "".into() } else { 0.0.into() }
}

pub(super) fn in_words(ty: Type) -> &'static str {
    if ty == Type::Text { "a text" } else { "a number" }
}

/// Of two numbers or two texts.
pub(super) fn compared(a: Expr, how: Comparison, b: Expr) -> Cond {
    if a.ty() == Type::Text { is(apply(Type::Int, Function::Compare, [a, b]), how, 0) } else { is(a, how, b) }
}

/// Where a value is to go.
pub(super) struct Destination {
    pub symbol: Symbol,
    pub place: Expr,
    /// The first and last of the characters that it replaces.
    pub part: Option<[Expr; 2]>,
}

impl Destination {
    pub fn ty(&self) -> Type {
        self.symbol.items.shape.ty
    }
}

impl Lower<'_> {
    pub(super) fn number(&mut self, expr: &ast::Expr) -> Outcome<Expr> {
        self.typed(expr, Type::Double)
    }

    pub(super) fn text(&mut self, expr: &ast::Expr) -> Outcome<Expr> {
        self.typed(expr, Type::Text)
    }

    /// The nearest INT.
    pub(super) fn index(&mut self, expr: &ast::Expr) -> Outcome<Expr> {
        Ok(self.number(expr)?.converted(Type::Int))
    }

    pub(super) fn typed(&mut self, expr: &ast::Expr, ty: Type) -> Outcome<Expr> {
        let value = self.value(expr)?;
        if value.ty() == ty { Ok(value) } else { Err(self.wrong_type(expr.origin, ty)) }
    }

    pub(super) fn wrong_type(&mut self, origin: Origin, wanted: Type) -> Reported {
        let (given, hint) = match wanted {
            Type::Text => (Type::Double, "STR$ turns a number into a text"),
            _ => (Type::Text, "VAL turns a text into a number, `&` joins texts, and the name of a text ends in `$`"),
        };
        self.report.error_with(
            origin,
            format!("{} is wanted here, and not {}", in_words(wanted), in_words(given)),
            hint,
        )
    }

    fn both(&mut self, [a, b]: &[ast::Expr; 2], ty: Type) -> Outcome<[Expr; 2]> {
        let (a, b) = (self.typed(a, ty), self.typed(b, ty));
        Ok([a?, b?])
    }

    pub(super) fn value(&mut self, expr: &ast::Expr) -> Outcome<Expr> {
        Ok(match &expr.kind {
            ExprKind::Number(number) if number.is_finite() => (*number).into(),
            ExprKind::Number(number) => {
                self.report.warn(expr.origin, "this number is too large, and causes exception 1001");
                Expr::from(f64::MAX) * 2_f64.copysign(*number)
            }
            ExprKind::Text(text) => text.as_str().into(),
            ExprKind::Name(name, arguments) => self.named(name, arguments)?,
            ExprKind::Slice(parts) => {
                let (text, first, last) = (self.text(&parts[0]), self.number(&parts[1]), self.number(&parts[2]));
                apply(Type::Text, Function::Slice, [text?, first?, last?])
            }
            ExprKind::Bracketed(inner) => self.value(inner)?,
            ExprKind::Negate(inner) => of_double(DoubleFunction::Negate, self.number(inner)?),
            ExprKind::Arithmetic(how, both) => self.arithmetic(*how, both)?,
            ExprKind::Join(both) => apply(Type::Text, Function::Concatenate, self.both(both, Type::Text)?),
            ExprKind::Array(name) => {
                return Err(self.report.error(expr.origin, format!("one item of {name} is wanted here")));
            }
            ExprKind::Compare(..) | ExprKind::Not(_) | ExprKind::And(_) | ExprKind::Or(_) => {
                return Err(self.report.error_with(expr.origin, "a condition has no value", "use it in an IF"));
            }
        })
    }

    fn arithmetic(&mut self, how: DoubleOperation, both: &[ast::Expr; 2]) -> Outcome<Expr> {
        self.both(both, Type::Double).map(|[a, b]| on_doubles(how, a, b))
    }

    /// If not, it is a call. Inside a function, its name without values is its result.
    pub(super) fn is_variable(&self, name: &Name, subscripts: usize) -> bool {
        let is_function = || self.procedure(&name.text).is_some() || functions::is_supplied(&name.text, true);
        self.symbol(&name.text).is_some_and(|symbol| subscripts == 0 || symbol.rank() > 0 || !is_function())
    }

    fn named(&mut self, name: &Name, arguments: &[ast::Expr]) -> Outcome<Expr> {
        if self.is_variable(name, arguments.len()) {
            return self.locate(name, arguments).map(|(symbol, place)| symbol.items.item(place));
        }
        match self.procedure(&name.text) {
            Some(function) if function.gives().is_some() => self.invoke(name, &function, arguments)?.ok_or(Reported),
            _ => self.supplied(name, arguments),
        }
    }

    /// A variable or an array, and the place of the item in it.
    pub(super) fn locate(&mut self, name: &Name, subscripts: &[ast::Expr]) -> Outcome<(Symbol, Expr)> {
        let Some(symbol) = self.symbol(&name.text) else {
            return Err(match self.procedure(&name.text) {
                Some(it) if it.takes_nothing() || subscripts.is_empty() => self
                    .report
                    .error(name.origin, format!("{name} is a function: only its own DEF can give it a value")),
                _ => self.report.error_with(name.origin, format!("{name} is not an array"), "declare it with DIM"),
            });
        };
        if symbol.rank() != subscripts.len() {
            let message =
                format!("{name} has {}, and is given {}", counted(symbol.rank(), "subscript"), subscripts.len());
            let first = self.scope.variables.get(&name.text).and_then(|it| self.report.place(it.name.origin));
            return Err(self.report.add(name.origin, Diagnostic::error(message).also(first, "that is settled here")));
        }
        let subscripts = self.each(subscripts, Self::number)?;
        let place = symbol.place(subscripts);
        Ok((symbol, place))
    }

    pub(super) fn destination(&mut self, variable: &ast::Expr) -> Outcome<Destination> {
        match &variable.kind {
            ExprKind::Name(name, subscripts) => {
                self.locate(name, subscripts).map(|(symbol, place)| Destination { symbol, place, part: None })
            }
            ExprKind::Slice(parts) => {
                let (whole, first, last) =
                    (self.destination(&parts[0]), self.number(&parts[1]), self.number(&parts[2]));
                let whole = whole?;
                if whole.ty() != Type::Text {
                    return Err(self.wrong_type(parts[0].origin, Type::Text));
                }
                Ok(Destination { place: self.once(whole.place), part: Some([first?, last?]), ..whole })
            }
            _ => Err(self.report.error(variable.origin, "a variable or one item of an array is wanted here")),
        }
    }

    /// Gives the text, once it is known to be no longer than `most`.
    pub(super) fn fitting(&mut self, text: Expr, most: Option<u32>, otherwise: Exception) -> Expr {
        let Some(most) = most else { return text };
        let text = self.once(text);
        self.raise_if(
            is(apply(Type::Double, Function::Length, [text.clone()]), Comparison::Gt, f64::from(most)),
            otherwise,
        );
        text
    }

    pub(super) fn store(&mut self, Destination { symbol, place, part }: Destination, value: Expr, too_long: Exception) {
        let value = match part {
            Some([first, last]) => {
                apply(Type::Text, Function::Splice, [symbol.items.item(place.clone()), first, last, value])
            }
            None => value,
        };
        let value = self.fitting(value, symbol.most, too_long);
        self.set_item(symbol.items, place, value);
    }

    pub(super) fn assign(&mut self, variables: &[ast::Expr], value: &ast::Expr) -> Outcome<()> {
        let (destinations, given) = (self.each(variables, Self::destination), self.value(value));
        let (mut destinations, mut given) = (destinations?, given?);
        if let Some(other) = destinations.iter().find(|destination| destination.ty() != given.ty()) {
            return Err(self.wrong_type(value.origin, other.ty()));
        } else if destinations.len() > 1 {
            destinations.iter_mut().for_each(|destination| destination.place = self.once(destination.place.clone()));
            given = self.once(given);
        }
        destinations.into_iter().for_each(|it| self.store(it, given.clone(), Exception::AssignedTextOverflow));
        Ok(())
    }

    /// Jumps if the condition has the value `when`. AND and OR stop early.
    pub(super) fn jump_if(&mut self, condition: &ast::Expr, when: bool, to: Mark) -> Outcome<()> {
        match &condition.kind {
            ExprKind::Bracketed(inner) => self.jump_if(inner, when, to),
            ExprKind::Not(inner) => self.jump_if(inner, !when, to),
            ExprKind::And(both) | ExprKind::Or(both) => {
                let (decisive, past) = (matches!(condition.kind, ExprKind::Or(_)), self.mark());
                let first = self.jump_if(&both[0], decisive, if decisive == when { to } else { past });
                let second = self.jump_if(&both[1], when, to);
                self.place(past);
                first.and(second)
            }
            ExprKind::Compare(how, both) => {
                let a = self.value(&both[0])?;
                let b = self.typed(&both[1], a.ty())?;
                self.branch(compared(a, *how, b), when, to);
                Ok(())
            }
            _ => Err(self.report.error_with(
                condition.origin,
                "a condition is wanted here",
                "compare it, as in `X <> 0`",
            )),
        }
    }
}
