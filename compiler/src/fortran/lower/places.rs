//! Where a value is stored, and how it is read, written and passed.

use tactus_bytecode::{Arithmetic, Comparison, Const, Function, Kind, Opcode, Shape, Type};

use super::Lower;
use super::values::Value;
use crate::builder::{Builds, Local, apply, inputs, is};
use crate::fortran::ast::Ty;
use crate::fortran::declare::Typed;
use crate::ir::{Expr, Input, Place};
use crate::optimise::fold;

/// A value's place among some items. Those are INTs where storage of several types is overlaid.
#[derive(Clone)]
pub(super) struct Stored {
    pub items: Place,
    pub refers: bool,
    pub ty: Ty,
    /// Its first item, from 1; or its first character, from 0.
    pub at: Expr,
    /// Characters in each text, and in the value.
    pub width: Expr,
    pub length: Expr,
    /// The first item of its variable, and the elements there, unless it is a dummy.
    pub extent: (i32, u32),
}

#[derive(Clone)]
pub(super) struct Bounds {
    pub low: Expr,
    pub high: Option<Expr>,
    /// Only the end of the storage limits its subscript.
    pub is_open: bool,
}

/// A copy of overlaid storage that has its own type, with what it held when it was made.
pub(super) struct Loan {
    original: Stored,
    copies: [Stored; 2],
    count: u32,
}

pub(super) fn whole(expr: &Expr) -> Option<i32> {
    if let Some(Const::Int(value)) = fold::constant(expr) { Some(value) } else { None }
}

/// What is not constant in a sum, and what is.
fn split(expr: Expr) -> (Option<Expr>, i32) {
    match expr {
        Expr::Const(Const::Int(k)) => (None, k),
        Expr::Arithmetic(_, Arithmetic::Add, a, b) if let Expr::Const(Const::Int(k)) = *b => (Some(*a), k),
        other => (Some(other), 0),
    }
}

fn joined(varying: Option<Expr>, k: i32) -> Expr {
    varying.map_or(k.into(), |varying| if k == 0 { varying } else { varying + k })
}

/// These two gather the constants of a subscript into one.
pub(super) fn plus(a: Expr, b: impl Into<Expr>) -> Expr {
    let ((a, j), (b, k)) = (split(a), split(b.into()));
    let varying = a.into_iter().chain(b).reduce(|a, b| a + b);
    j.checked_add(k).map_or_else(|| joined(varying.clone(), j) + k, |sum| joined(varying.clone(), sum))
}

pub(super) fn times(a: Expr, b: Expr) -> Expr {
    match (split(a), b) {
        ((a, j), Expr::Const(Const::Int(k))) if let Some(product) = j.checked_mul(k) => {
            joined(a.map(|a| if k == 1 { a } else { a * k }), product)
        }
        ((None, 1), b) => b,
        ((a, j), b) => joined(a, j) * b,
    }
}

/// As one of a list of spans.
pub(super) fn span(local: Local) -> Expr {
    Expr::Load(Place::Var(local.var, Shape { len: Some(1), ..local.shape }))
}

impl Bounds {
    pub fn len(&self) -> Option<Expr> {
        Some(plus(plus(self.high.clone()?, times(self.low.clone(), (-1).into())), 1))
    }
}

impl Stored {
    pub fn of(items: Local, ty: Ty) -> Stored {
        let (at, items, refers) =
            (Expr::int((ty != Ty::Character).into()), Place::Var(items.var, items.shape), items.refers);
        Stored { items, refers, ty, at, width: 1.into(), length: 1.into(), extent: (1, 1) }
    }

    pub fn is_overlaid(&self) -> bool {
        self.items.shape().ty != self.ty.stored()
    }

    /// Items or characters in one value.
    pub(super) fn size(&self) -> Expr {
        match self.ty {
            Ty::Character => self.length.clone(),
            ty => (1 + i32::from(ty == Ty::Complex || (ty == Ty::Double && self.is_overlaid()))).into(),
        }
    }

    /// So many values further on.
    pub(super) fn further(&self, by: Expr) -> Stored {
        Stored { at: plus(self.at.clone(), times(by, self.size())), ..self.clone() }
    }

    pub fn span(&self) -> Input {
        Input::Out(self.items.clone())
    }

    fn place(&self, part: i32) -> Place {
        let item = || Place::Item(Box::new(self.items.clone()), Box::new(plus(self.at.clone(), part)));
        if self.items.shape().len.is_some() { item() } else { self.items.clone() }
    }

    fn item(&self, part: i32) -> Expr {
        match self.refers {
            true => {
                Expr::Compute(self.items.shape().ty, Opcode::GetVia, inputs![self.span(), plus(self.at.clone(), part)])
            }
            false => Expr::Load(self.place(part)),
        }
    }

    /// Unless it is strict, overlaid bits that are no DOUBLE PRECISION number give 0.
    fn value(&self, is_strict: bool) -> Value {
        let real = |part: i32| {
            if self.is_overlaid() { apply(Type::Num, Function::NumOfBits, [self.item(part)]) } else { self.item(part) }
        };
        match self.ty {
            Ty::Character => {
                let place = inputs![self.span(), self.width.clone(), self.at.clone(), self.length.clone()];
                Value::characters(Expr::Compute(Type::Text, Opcode::GetCharacters, place), self.length.clone())
            }
            Ty::Complex => Value::complex(real(0), real(1)),
            Ty::Real => Value::of(Ty::Real, real(0)),
            Ty::Double if self.is_overlaid() => {
                let halves = [self.item(0), self.item(1), i32::from(!is_strict).into()];
                Value::of(Ty::Double, apply(Type::Double, Function::DoubleOfHalves, halves))
            }
            ty => Value::of(ty, self.item(0)),
        }
    }
}

impl Lower<'_, '_> {
    /// A temporary for so many values.
    fn fresh_array(&mut self, ty: Ty, count: u32) -> Stored {
        let items = count << u32::from(ty == Ty::Complex);
        Stored::of(if items == 1 { self.scalar(ty.stored()) } else { self.array(ty.stored(), items) }, ty)
    }

    pub(super) fn fresh(&mut self, Typed { ty, length }: Typed) -> Stored {
        let length = Expr::int(length.unwrap_or(1) as i32);
        Stored { width: length.clone(), length, ..self.fresh_array(ty, 1) }
    }

    /// A temporary with the value.
    pub(super) fn lodge(&mut self, value: Value) -> Stored {
        if value.ty == Ty::Character {
            let (text, length) = (self.keep(value.first), self.once(value.second));
            return Stored { width: length.clone(), length, ..Stored::of(text, value.ty) };
        }
        let place = self.fresh_array(value.ty, 1);
        self.store(&place, value);
        place
    }

    pub(super) fn load(&mut self, from: &Stored) -> Value {
        from.value(true)
    }

    /// The value has the type of the place.
    pub(super) fn store(&mut self, to: &Stored, value: Value) {
        let parts = match to.ty {
            Ty::Character => {
                return self.op(
                    Opcode::SetCharacters,
                    inputs![to.span(), to.width.clone(), to.at.clone(), to.length.clone(), value.first],
                );
            }
            Ty::Complex => vec![self.once(value.first), self.once(value.second)],
            Ty::Double if to.is_overlaid() => {
                let number = self.once(value.first);
                [0, 1].map(|half| apply(Type::Int, Function::HalfOfDouble, [number.clone(), half.into()])).into()
            }
            _ => vec![value.first],
        };
        // The last first, as that is the one that may be outside the storage.
        for (part, item) in parts.into_iter().enumerate().rev() {
            let item = if to.is_overlaid() && item.ty() == Type::Num {
                apply(Type::Int, Function::BitsOfNum, [item])
            } else {
                item
            };
            match to.refers {
                true => self.op(Opcode::SetVia, inputs![item, to.span(), plus(to.at.clone(), part as i32)]),
                false => self.step(crate::ir::Step::Assign(to.place(part as i32), item)),
            }
        }
    }

    /// To it and what follows it; for characters, to all their texts.
    pub(super) fn reference(&mut self, to: &Stored) -> Local {
        let (at, shape) = (if to.ty == Ty::Character { 1.into() } else { to.at.clone() }, to.items.shape());
        if let (Place::Var(var, _), true, Some(1)) = (&to.items, to.refers, whole(&at)) {
            return Local { var: *var, shape, refers: true };
        }
        let reference = self.temporary(Kind::Reference(to.ty.stored()));
        self.op(Opcode::Refer, inputs![reference.itself(), to.span(), at]);
        reference
    }

    /// Overlaid storage as a copy that has its own type: of the value, or of all its variable.
    pub(super) fn lend(&mut self, stored: Stored, all: bool, loans: &mut Vec<Loan>) -> Stored {
        if !stored.is_overlaid() {
            return stored;
        }
        let (first, count) = if all { (stored.extent.0.into(), stored.extent.1) } else { (stored.at.clone(), 1) };
        let original = Stored { at: first.clone(), ..stored.clone() };
        let copies = [(); 2].map(|()| self.fresh_array(stored.ty, count));
        self.count(count as i32, |this, i| {
            copies.iter().for_each(|copy| this.store(&copy.further(i.into()), original.further(i.into()).value(false)));
        });
        let lent = copies[0].further(if count > 1 { (stored.at.clone() - first) / stored.size() } else { 0.into() });
        loans.push(Loan { original, copies, count });
        lent
    }

    /// Only what has changed goes back, so that nothing is undone that another task has stored meanwhile.
    pub(super) fn repay(&mut self, loans: Vec<Loan>) {
        for Loan { original, copies, count } in loans {
            self.count(count as i32, |this, i| {
                let [now, before] = copies.each_ref().map(|copy| copy.further(i.into()).value(false));
                let differs = [(now.first.clone(), before.first), (now.second.clone(), before.second)];
                let differs = differs.map(|(now, before)| match now.ty() {
                    Type::Num => [now, before].map(|it| apply(Type::Int, Function::BitsOfNum, [it])),
                    _ => [now, before],
                });
                let differs = crate::ir::Cond::Or(differs.map(|[now, before]| is(now, Comparison::Ne, before)).into());
                this.when(differs, |this| this.store(&original.further(i.into()), now));
            });
        }
    }
}
