//! What a name or a subscript stands for, and assignments to it.

use std::rc::Rc;

use tactus_bytecode::{Diagnostic, Opcode, Type, WholeOperation};

use super::declarations::in_data;
use super::expressions::operation;
use super::{Stored, Symbol, Typed};
use crate::ic::USE_A_LIBRARY;
use crate::ic::ast::{self, Binary, CType, ExprKind, Name};
use crate::ic::lower::Lower;
use crate::ic::whole::{BOOL, INT};
use crate::ir::{Expr, Input, Place, Step};
use crate::report::{Outcome, Reported};

fn characters(array: Place, row: Expr, len: u32) -> Typed {
    let inputs = vec![Input::Value(Expr::Load(array)), Input::Value(row), Input::raw(len)];
    Typed { expr: Expr::Compute(Type::Text, Opcode::Characters, inputs), ty: CType::Text }
}

impl Lower<'_> {
    fn undeclared(&mut self, name: &Name) -> Reported {
        let of_c = self.c.body.scopes.iter().chain([&self.c.globals]).flat_map(|scope| scope.keys().cloned());
        let known: Vec<Rc<str>> =
            if self.report.errors() < 200 { of_c.chain(self.immediate_names()).collect() } else { Vec::new() };
        let error = Diagnostic::error(format!("`{}` is not declared", name.text));
        let error = error.hint("declare it in a literal block of this module, or as `immC`");
        self.report.unknown(name.origin, &name.text, error, known.iter().map(|name| &**name))
    }

    /// A function block's names hide those of the literal blocks, and C's own local ones hide both.
    fn c_symbol(&self, name: &str) -> Option<Symbol> {
        let is_local = self.c.body.scopes.iter().any(|scope| scope.contains_key(name));
        self.c.symbol(name).filter(|_| is_local || self.binding(name).is_none()).cloned()
    }

    /// The array that this is the name of.
    pub(super) fn array(&self, expr: &ast::Expr) -> Option<Stored> {
        match self.c_symbol(&expr.name()?.text)? {
            Symbol::Variable(stored) if !stored.lengths.is_empty() => Some(stored),
            _ => None,
        }
    }

    /// An item; or a row of characters, with its length and its place among the rows.
    /// Each subscript is checked against its own length.
    fn item(&mut self, expr: &ast::Expr) -> Outcome<Stored> {
        let (mut inner, mut subscripts) = (expr, Vec::new());
        while let ExprKind::Index(array, index) = &inner.kind {
            subscripts.insert(0, &**index);
            inner = array;
        }
        let Some(array) = self.array(inner) else {
            self.c_value(inner)?;
            return Err(self.report.error_with(inner.origin, "only an array takes a subscript", USE_A_LIBRARY));
        };
        let lengths: Rc<[u32]> = array.lengths.get(subscripts.len()..).unwrap_or(&[0, 0]).into();
        if lengths.len() > usize::from(array.ty.bytes() == 1) {
            return Err(self.report.error(expr.origin, format!("this array takes {} subscripts", array.lengths.len())));
        }
        let mut place: Option<Expr> = None;
        for (subscript, &length) in subscripts.into_iter().zip(&*array.lengths) {
            let index = self.value_as(subscript, CType::Whole(INT))?;
            let from_one = Expr::Compute(Type::Int, Opcode::Index, vec![Input::Value(index), Input::raw(length)]);
            let rows = place.map(|row| {
                operation(
                    WholeOperation::Mul,
                    operation(WholeOperation::Sub, row, Expr::int(1)),
                    Expr::int(length as i32),
                )
            });
            place =
                Some(self.kept(rows.into_iter().fold(from_one, |at, rows| operation(WholeOperation::Add, rows, at))));
        }
        let place = Place::Item(array.place.into(), place.expect("it has a subscript").into());
        Ok(Stored { place, lengths, ..array })
    }

    /// Of a name, or of an item of an array.
    pub(super) fn load(&mut self, expr: &ast::Expr) -> Outcome<Typed> {
        let Some(name) = expr.name() else {
            return self.item(expr).map(|Stored { place, ty, lengths, .. }| match (place, lengths.first()) {
                (Place::Item(array, row), Some(&len)) => characters(*array, *row, len),
                (place, _) => Typed { expr: Expr::Load(place), ty },
            });
        };
        let (expr, ty) = match self.c_symbol(&name.text) {
            Some(Symbol::Constant(number)) => return Ok(Typed::number(number)),
            Some(Symbol::Variable(Stored { place, ty, lengths, .. })) if lengths.is_empty() => (Expr::Load(place), ty),
            Some(Symbol::Variable(Stored { place, ty, lengths, .. })) if ty.bytes() == 1 && lengths.len() == 1 => {
                return Ok(characters(place, Expr::int(1), lengths[0]));
            }
            Some(_) => {
                let message = format!("`{}` by itself is a pointer, and pointers are not supported", name.text);
                return Err(self.report.error_with(name.origin, message, USE_A_LIBRARY));
            }
            None => match self
                .binding_for_c(&name)
                .ok_or_else(|| self.undeclared(&name))
                .and_then(|it| self.read_in_c(&name, it))?
            {
                Ok(field) => (Expr::Load(in_data(field)), CType::Whole(INT)),
                Err(n) => (Expr::Compute(Type::Int, Opcode::GetSignal, vec![Input::raw(n)]), CType::Whole(INT)),
            },
        };
        Ok(Typed { expr, ty })
    }

    fn assignable(&mut self, expr: &ast::Expr) -> Outcome<Stored> {
        let stored = match expr.name().map(|name| (self.c_symbol(&name.text), name)) {
            Some((Some(Symbol::Variable(stored)), _)) => Some(stored),
            Some((None, name)) => {
                let binding = self.binding_for_c(&name).ok_or_else(|| self.undeclared(&name))?;
                let (field, is_bit) = self.assigned_in_c(&name, binding)?;
                _ = self.read_in_c(&name, binding);
                let ty = CType::Whole(if is_bit { BOOL } else { INT });
                Some(Stored { place: in_data(field), ty, lengths: Rc::default(), is_const: false })
            }
            None if matches!(expr.kind, ExprKind::Index(..)) => Some(self.item(expr)?),
            _ => None,
        };
        let refusal = "this cannot be assigned: it is a constant, a whole array, or no variable";
        stored.filter(|it| !it.is_const && it.lengths.is_empty()).ok_or_else(|| self.report.error(expr.origin, refusal))
    }

    /// Gives the new value, or if `gives_old` the old.
    pub(super) fn c_assignment(
        &mut self,
        target: &ast::Expr,
        how: Option<Binary>,
        value: &ast::Expr,
        gives_old: bool,
    ) -> Outcome<Typed> {
        let (stored, given) = (self.assignable(target), self.c_value(value));
        let (Stored { place, ty, .. }, mut new) = (stored?, given?);
        let old = Expr::Load(place.clone());
        let old = if gives_old { self.kept(old) } else { old };
        if let Some(how) = how {
            self.check_divisor(how, value);
            new = self.binary(how, (Typed { expr: old.clone(), ty }, target.origin), (new, value.origin))?;
        } else {
            self.check_fits(value, ty);
        }
        let new = self.as_type(new, ty, value.origin)?;
        self.emit(Step::Assign(place.clone(), new));
        Ok(Typed { expr: if gives_old { old } else { Expr::Load(place) }, ty })
    }
}
