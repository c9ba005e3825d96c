//! The bounds of arrays, whether those are fixed or are read as the program runs. The last subscript varies fastest.

use tactus_bytecode::{Comparison, Exception, Opcode, Type};

use super::Lower;
use super::names::{Bounds, Symbol};
use crate::basic::ast::{self, ExprKind, Name};
use crate::builder::{Builds, inputs, is};
use crate::ir::{Expr, Input};
use crate::report::{Each, Outcome};

/// Each of these is an INT. Dimensions count from 0.
impl Symbol {
    pub fn low(&self, dimension: usize) -> Expr {
        match &self.bounds {
            Bounds::Fixed(dimensions) => dimensions[dimension].low.into(),
            Bounds::Described(_, described) => described.item(2 + 2 * dimension as i32),
        }
    }

    pub fn len(&self, dimension: usize) -> Expr {
        match &self.bounds {
            Bounds::Fixed(dimensions) => (dimensions[dimension].len as i32).into(),
            Bounds::Described(_, described) => described.item(3 + 2 * dimension as i32),
        }
    }

    pub fn high(&self, dimension: usize) -> Expr {
        self.low(dimension) + self.len(dimension) - 1
    }

    pub fn lens(&self) -> Vec<Expr> {
        (0..self.rank()).map(|dimension| self.len(dimension)).collect()
    }

    pub fn total(&self) -> Expr {
        self.lens().into_iter().reduce(|items, len| items * len).unwrap_or(1.into())
    }

    /// From 1, of the item that has these subscripts.
    pub fn place(&self, subscripts: Vec<Expr>) -> Expr {
        let places = subscripts.into_iter().enumerate().map(|(dimension, subscript)| {
            let place = match &self.bounds {
                Bounds::Fixed(all) => {
                    let bounds = [Input::raw(all[dimension].low), Input::raw(all[dimension].len)];
                    Expr::Compute(Type::Int, Opcode::Subscript, [subscript.into()].into_iter().chain(bounds).collect())
                }
                Bounds::Described(..) => Expr::Compute(
                    Type::Int,
                    Opcode::SubscriptIn,
                    inputs![subscript, self.low(dimension), self.len(dimension)],
                ),
            };
            (dimension, place)
        });
        let whole =
            places.reduce(|(_, before), (dimension, place)| (dimension, (before - 1) * self.len(dimension) + place));
        whole.map_or(1.into(), |(_, place)| place)
    }
}

impl Lower<'_> {
    pub(super) fn array_called(&mut self, name: &Name) -> Outcome<Symbol> {
        let array = self.symbol(&name.text).filter(|symbol| symbol.rank() > 0);
        array.ok_or_else(|| {
            self.report.error_with(name.origin, format!("{name} is not an array"), "declare it with DIM")
        })
    }

    /// The array that an expression is the whole of, if it is.
    pub(super) fn as_array(&self, expr: &ast::Expr) -> Option<Symbol> {
        match &expr.kind {
            ExprKind::Name(_, subscripts) if !subscripts.is_empty() => None,
            ExprKind::Array(name) | ExprKind::Name(name, _) => {
                self.symbol(&name.text).filter(|symbol| symbol.rank() > 0)
            }
            _ => None,
        }
    }

    pub(super) fn whole_array(&mut self, expr: &ast::Expr) -> Outcome<Symbol> {
        match &expr.kind {
            ExprKind::Array(name) => self.array_called(name),
            _ => self.as_array(expr).ok_or_else(|| self.report.error(expr.origin, "a whole array is wanted here")),
        }
    }

    /// The most items that it may have.
    pub(super) fn room(&self, array: &Symbol) -> u32 {
        array.items.shape.len.unwrap_or_else(|| self.largest_array())
    }

    /// Its lower bounds stay. Nothing changes if the lengths will not do.
    pub(super) fn resize(&mut self, array: &Symbol, lens: Vec<Expr>) {
        let lens: Vec<Expr> = lens.into_iter().map(|len| self.once(len)).collect();
        let Bounds::Described(_, described) = array.bounds else { return self.require_lens(array, lens) };
        let mut items = Expr::from(1.0);
        for len in &lens {
            self.raise_if(is(len.clone(), Comparison::Lt, 1), Exception::EmptyDimension);
            items = items * len.clone().converted(Type::Double);
        }
        self.raise_if(is(items, Comparison::Gt, described.item(1).converted(Type::Double)), Exception::ArrayRoom);
        (0..).zip(lens).for_each(|(dimension, len)| self.set_item(described, 3 + 2 * dimension, len));
    }

    pub(super) fn require_lens(&mut self, array: &Symbol, lens: Vec<Expr>) {
        for (own, wanted) in array.lens().into_iter().zip(lens) {
            self.raise_if(is(own, Comparison::Ne, wanted), Exception::MatrixSizes);
        }
    }

    /// Gives it new upper bounds, if there are any.
    pub(super) fn bound_anew(&mut self, name: &Name, array: &Symbol, highs: &[ast::Expr]) -> Outcome<()> {
        if !highs.is_empty() {
            self.require_rank(name, array, highs.len())?;
            let highs = self.each(highs, Self::index)?.into_iter().enumerate();
            self.resize(array, highs.map(|(dimension, high)| high - array.low(dimension) + 1).collect());
        }
        Ok(())
    }

    pub(super) fn require_rank(&mut self, name: &Name, array: &Symbol, rank: usize) -> Outcome<()> {
        if array.rank() == rank {
            return Ok(());
        }
        let message = format!("{name} has {}, where {rank} would fit", super::counted(array.rank(), "subscript"));
        Err(self.report.error(name.origin, message))
    }

    /// SIZE, LBOUND or UBOUND.
    pub(super) fn bound(&mut self, function: &Name, array: &ast::Expr, dimension: Option<&ast::Expr>) -> Outcome<Expr> {
        let array = self.whole_array(array)?;
        let of = |dimension: usize| match &*function.text {
            "SIZE" => array.len(dimension),
            "LBOUND" => array.low(dimension),
            _ => array.high(dimension),
        };
        let bound = match dimension {
            None if &*function.text == "SIZE" => array.total(),
            None if array.rank() == 1 => of(0),
            None => {
                return Err(self.report.error(function.origin, format!("{function} needs the number of a dimension")));
            }
            Some(dimension) => {
                let wanted = self.index(dimension)?;
                let (wanted, bound, past) = (self.once(wanted), self.scalar(Type::Int), self.mark());
                for dimension in 0..array.rank() {
                    self.set(bound, of(dimension));
                    self.branch(is(wanted.clone(), Comparison::Eq, dimension as i32 + 1), true, past);
                }
                self.raise(Exception::NoSuchDimension, "");
                self.place(past);
                bound.into()
            }
        };
        Ok(bound.converted(Type::Double))
    }
}
