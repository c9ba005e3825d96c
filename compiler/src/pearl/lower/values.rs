//! Expressions, and the rules by which a value is given to a variable.
//!
//! A FIXED may be held as an INT, a LONG or a whole DOUBLE, whatever its precision, until it is stored. A BIT has its
//! last bit lowest. A CHAR may lack its final blanks. Times are in seconds.

use tactus_bytecode::stations::Item;
use tactus_bytecode::{Comparison, Const, DoubleOperation, Exception, Function, Type};

use super::Lower;
use super::modes::{Mode, NARROW, Simple};
use super::names::Symbol;
use super::numbers::{compared, known, on_reals, precision_of, whole};
use super::strings::lengthened;
use crate::builder::{Builds, apply, is};
use crate::ir::{Cond, Expr};
use crate::pearl::ast::{self, ExprKind, Name};
use crate::report::{Origin, Outcome, Reported};

#[derive(Clone)]
pub(super) enum Form {
    Expr(Expr),
    /// Of a BIT(1).
    Cond(Cond),
}

#[derive(Clone)]
pub(super) struct Value {
    pub form: Form,
    pub mode: Simple,
    pub origin: Origin,
}

impl Value {
    pub fn new(expr: Expr, mode: Simple, origin: Origin) -> Value {
        Value { form: Form::Expr(expr), mode, origin }
    }

    pub fn truth(condition: Cond, origin: Origin) -> Value {
        let form = if let Cond::Const(holds) = condition {
            Form::Expr(i32::from(holds).into())
        } else {
            Form::Cond(condition)
        };
        Value { form, mode: Simple::TRUTH, origin }
    }

    pub fn known(&self) -> Option<i64> {
        if let Form::Expr(expr) = &self.form { known(expr) } else { None }
    }

    pub fn ty(&self) -> Type {
        if let Form::Expr(expr) = &self.form { expr.ty() } else { Type::Int }
    }

    /// Of a BIT(1).
    pub fn condition(self) -> Cond {
        match self.form {
            Form::Expr(expr) => compared(expr, Comparison::Ne, 0.into()),
            Form::Cond(condition) => condition,
        }
    }

    /// A number with no precision of its own is shown without one.
    pub fn in_words(&self) -> String {
        if self.mode.least == 0 { self.mode.item.to_string() } else { self.mode.to_string() }
    }
}

/// Times are kept to the microsecond, so that sums of them compare as people expect.
pub(super) fn time(seconds: Expr, item: Item) -> Expr {
    let rounded = |seconds: Expr| on_reals(DoubleOperation::Round, seconds, 6.0);
    let of_day = |seconds: Expr| on_reals(DoubleOperation::Modulo, seconds, 86_400.0);
    if item == Item::Clock { rounded(of_day(rounded(seconds))) } else { rounded(seconds) }
}

impl Lower<'_> {
    pub(super) fn expr(&mut self, value: Value) -> Expr {
        match value.form {
            Form::Expr(expr) => expr,
            Form::Cond(condition) => {
                let bit = self.keep(0);
                self.when(condition, |this| this.set(bit, 1));
                bit.into()
            }
        }
    }

    pub(super) fn literal(&self, value: i64, origin: Origin) -> Value {
        let (usual, needed) = (self.loose(Item::Whole), precision_of(value));
        let ty = if needed > NARROW { Type::Long } else { Type::Int };
        Value::new(whole(value, ty), Simple { size: usual.size.max(needed), ..usual }, origin)
    }

    pub(super) fn value(&mut self, expr: &ast::Expr) -> Outcome<Value> {
        let origin = expr.origin;
        let of = |expr: Expr, mode: Simple| Value::new(expr, mode, origin);
        Ok(match &expr.kind {
            ExprKind::Whole(value, None) => self.literal(*value, origin),
            ExprKind::Whole(value, Some(precision)) => {
                let mode = self.sized(Item::Whole, *precision, origin)?;
                of(self.convert(self.literal(*value, origin), mode)?, mode)
            }
            ExprKind::Real(value, None) => of((*value).into(), self.loose(Item::Real)),
            ExprKind::Real(value, Some(precision)) => of((*value).into(), self.sized(Item::Real, *precision, origin)?),
            ExprKind::Text(text) => of(text.as_str().into(), Simple::of(Item::Characters, text.chars().count() as u32)),
            ExprKind::Bits(bits, length) => {
                let mode = Simple::of(Item::Bits, *length);
                of(whole(*bits as i64, mode.ty()), mode)
            }
            ExprKind::Time(item, seconds) => of(time((*seconds).into(), *item), Simple::of(*item, 0)),
            ExprKind::Name(name) => self.named(name, None, expr)?,
            ExprKind::Pack(whole, given) => match &whole.kind {
                ExprKind::Name(name) => self.named(name, Some(given), expr)?,
                _ => self.load(expr)?,
            },
            ExprKind::Component(..) => self.load(expr)?,
            ExprKind::Slice(..) => {
                return Err(self.report.error(origin, "a slice of an array can only be transferred"));
            }
            ExprKind::Part(whole, item, first, last) => {
                let whole = self.value(whole)?;
                let part = self.part(whole.mode, *item, first, last.as_deref())?;
                Value { origin, ..self.select(whole, &part) }
            }
            ExprKind::Bracketed(inner) => Value { origin, ..self.value(inner)? },
            ExprKind::Monadic(operator, operand) => self.monadic(operator, operand, origin)?,
            ExprKind::Dyadic(operator, written, both) => self.dyadic(*operator, written, both, origin)?,
            ExprKind::Broken => return Err(Reported),
        })
    }

    fn named(&mut self, name: &Name, given: Option<&[ast::Expr]>, expr: &ast::Expr) -> Outcome<Value> {
        if let Some(supplied) =
            self.find(&name.text).is_none().then(|| self.supplied(name, given, expr.origin)).flatten()
        {
            return supplied;
        }
        match self.symbol(name)? {
            Symbol::Constant(value) if given.is_none() => {
                if let Form::Expr(constant) = &value.form {
                    self.report.allow_copy(expr.origin, constant)?;
                }
                Ok(Value { origin: expr.origin, ..value })
            }
            Symbol::Procedure(procedure) => {
                let result = self.invoke(name, &procedure, given.unwrap_or_default())?;
                let missing = || self.report.error_with(name.origin, format!("{name} returns nothing"), "CALL it");
                result.map(|value| Value { origin: expr.origin, ..value }).ok_or_else(missing)
            }
            Symbol::Object(_) | Symbol::Constant(_) => self.load(expr),
            other => Err(self.is_not(name, &other, "a value")),
        }
    }

    fn load(&mut self, expr: &ast::Expr) -> Outcome<Value> {
        let object = self.object(expr)?;
        let mode = self.simple(&object, expr.origin)?;
        let items = self.items(&object.stores[0]);
        Ok(Value::new(items.item(object.first(1)), mode, expr.origin))
    }

    pub(super) fn wrong_type(&mut self, given: &Value, wanted: &str) -> Reported {
        let message = format!("a {wanted} is wanted here, and not a {}", given.in_words());
        let hint = match (wanted.split('(').next().unwrap_or(wanted), given.mode.item) {
            ("FIXED", Item::Real) => "ROUND or ENTIER makes a FIXED of it; `//` divides whole numbers",
            ("FIXED", Item::Bits | Item::Characters) => "TOFIXED makes a FIXED of it",
            ("DURATION", Item::Whole | Item::Real) => "give its unit, as in `5 SEC` or `N * 1 SEC`",
            ("CLOCK", _) => "a time of day is written as 9:30:00",
            ("BIT", Item::Whole) => "compare it, as in `N /= 0`; bits are written as '1'B",
            _ => return self.report.error(given.origin, message),
        };
        self.report.error_with(given.origin, message, hint)
    }

    pub(super) fn typed(&mut self, expr: &ast::Expr, item: Item) -> Outcome<Value> {
        let value = self.value(expr)?;
        if value.mode.item == item { Ok(value) } else { Err(self.wrong_type(&value, item.name())) }
    }

    pub(super) fn condition(&mut self, expr: &ast::Expr) -> Outcome<Cond> {
        match self.value(expr)? {
            value @ Value { mode: Simple { item: Item::Bits, size: 1, .. }, .. } => Ok(value.condition()),
            other => Err(self.wrong_type(&other, "BIT(1)")),
        }
    }

    /// A FIXED, as an INT.
    pub(super) fn index(&mut self, expr: &ast::Expr) -> Outcome<Expr> {
        self.typed(expr, Item::Whole).map(|value| self.number(value, Type::Int))
    }

    pub(super) fn number(&mut self, value: Value, ty: Type) -> Expr {
        let expr = self.expr(value);
        self.as_type(expr, ty)
    }

    pub(super) fn not_constant(&mut self, origin: Origin) -> Reported {
        self.report.error_with(
            origin,
            "a constant is wanted here",
            "it may be made of literals and of INV names above it",
        )
    }

    pub(super) fn constant_index(&mut self, expr: &ast::Expr) -> Outcome<i32> {
        match self.typed(expr, Item::Whole).map(|value| self.number(value, Type::Long))? {
            Expr::Const(Const::Long(value)) => {
                i32::try_from(value).map_err(|_| self.report.error(expr.origin, "this number is too large"))
            }
            _ => Err(self.not_constant(expr.origin)),
        }
    }

    /// As an assignment converts.
    pub(super) fn convert(&mut self, value: Value, to: Simple) -> Outcome<Expr> {
        let (from, origin) = (value.mode, value.origin);
        if (to.item, from.item) == (Item::Real, Item::Whole) {
            return Ok(self.number(value, Type::Double));
        } else if to.item != from.item {
            return Err(self.wrong_type(&value, &to.to_string()));
        } else if from.least > to.size {
            let hint = match to.item {
                Item::Bits | Item::Characters => {
                    format!("make that longer, or take a part, as in `.{}(1:{})`", to.item, to.size)
                }
                _ => {
                    "give that more precision, or write `(value) FIT variable`, which is checked as it runs".to_owned()
                }
            };
            return Err(self.report.error_with(origin, format!("a {from} does not fit a {to}"), hint));
        }
        let expr = self.expr(value);
        Ok(match to.item {
            Item::Whole => match known(&expr).filter(|&value| precision_of(value) > to.size) {
                Some(value) => {
                    let hint = format!("it needs a precision of {}", precision_of(value));
                    return Err(self.report.error_with(origin, format!("{value} does not fit a {to}"), hint));
                }
                None => self.within_precision(expr, to.size, to.ty()),
            },
            Item::Bits => lengthened(expr, from.size, to.size),
            Item::Characters if from.size > to.size => {
                let text = self.once(expr);
                let length = apply(Type::Double, Function::Length, [text.clone()]);
                let why = format!("the text is too long for a {to}");
                self.signal_if(is(length, Comparison::Gt, f64::from(to.size)), Exception::AssignedTextOverflow, &why);
                text
            }
            _ => expr,
        })
    }

    pub(super) fn assign(&mut self, left: &ast::Expr, right: &ast::Expr) -> Outcome<()> {
        let destination = self.destination(left);
        if let Ok(to) = &destination
            && let Mode::Struct(_) = to.object.mode
        {
            let from = self.object(right)?;
            return self.copy_structure(&to.object, &from, right.origin);
        }
        let (value, destination) = (self.value(right), destination?);
        let mode = self.mode_of(&destination, left.origin)?;
        self.convert(value?, mode).map(|expr| self.store(&destination, expr))
    }
}
