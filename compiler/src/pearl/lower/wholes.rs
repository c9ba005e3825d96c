//! Arrays and structures as wholes: references to them, copies, and their bounds.

use tactus_bytecode::stations::Item;
use tactus_bytecode::{Comparison, Const, Dimension, Exception, Kind, Opcode, Type, WholeOperation};

use super::Lower;
use super::modes::items_in;
use super::numbers::{known, on_wholes, with_constant};
use super::objects::{Bounds, Items, Object};
use super::values::Value;
use crate::builder::{Builds, Local, inputs, is};
use crate::ir::{Expr, Input, Place};
use crate::pearl::ast::{self, ExprKind};
use crate::report::{Origin, Outcome, counted};

impl Lower<'_> {
    pub(super) fn reference(&mut self, items: &Items, first: Expr) -> Local {
        match items {
            Items::Local(local) if local.refers && known(&first) == Some(1) => *local,
            _ => {
                let reference = self.temporary(Kind::Reference(items.place().shape().ty));
                self.op(Opcode::Refer, inputs![reference.itself(), Input::Out(items.place()), first]);
                reference
            }
        }
    }

    /// For each of its leaves: the items, and the first that is the object's.
    pub(super) fn leaves(&mut self, object: &Object) -> Vec<(Items, Expr)> {
        let each = object.stores.iter().zip(object.mode.leaves());
        each.map(|(store, leaf)| (self.items(store), object.first(items_in(&leaf.dimensions)))).collect()
    }

    /// For each of its leaves, a span that starts with it.
    pub(super) fn spans(&mut self, object: &Object) -> Vec<Place> {
        let leaves = self.leaves(object);
        let span = |(items, first): (Items, Expr)| match known(&first) {
            Some(1) => items.place(),
            _ => self.reference(&items, first).place(),
        };
        leaves.into_iter().map(span).collect()
    }

    pub(super) fn copy_structure(&mut self, to: &Object, from: &Object, origin: Origin) -> Outcome<()> {
        if to.bounds.rank() + from.bounds.rank() > 0 {
            return Err(self.report.error_with(
                origin,
                "a whole array cannot be assigned",
                "copy its elements in a loop",
            ));
        } else if !to.mode.is(&from.mode) {
            return Err(self.report.error(origin, format!("a {} is wanted here, and not a {}", to.mode, from.mode)));
        }
        let (targets, sources) = (self.spans(to), self.spans(from));
        for ((target, source), leaf) in targets.into_iter().zip(sources).zip(to.mode.leaves()) {
            self.op(
                Opcode::Copy,
                inputs![Input::Out(target), 1, Input::Out(source), 1, items_in(&leaf.dimensions) as i32],
            );
        }
        Ok(())
    }

    /// A table of the low bound and the length of each dimension.
    pub(super) fn description(&mut self, bounds: &Bounds) -> Option<Local> {
        match bounds {
            Bounds::Fixed(all) if !all.is_empty() => {
                Some(self.table(numbers_of(all).into_iter().map(Const::Int).collect()))
            }
            Bounds::Described(_, described) => Some(*described),
            _ => None,
        }
    }

    /// UPB or LWB.
    pub(super) fn bound(
        &mut self,
        dimension: Option<&ast::Expr>,
        of: &ast::Expr,
        is_upper: bool,
        origin: Origin,
    ) -> Outcome<Value> {
        let of = if let ExprKind::Bracketed(inner) = &of.kind { inner } else { of };
        let (wanted, array) = (dimension.map_or(Ok(1.into()), |it| self.index(it)), self.object(of)?);
        let (wanted, rank) = (wanted?, array.bounds.rank());
        self.require_rank(&array, of, rank)?;
        let bound = |dimension: usize| match array.bounds.of(dimension) {
            [low, len] if is_upper => {
                on_wholes(WholeOperation::ExactAdd, low, with_constant(WholeOperation::ExactSub, len, 1))
            }
            [low, _] => low,
        };
        let why = format!("{} has only {}", self.report.text(of.origin), counted(rank, "dimension"));
        let expr = match known(&wanted) {
            Some(number) if (1..=rank as i64).contains(&number) => bound(number as usize - 1),
            Some(_) => return Err(self.report.error(origin, why)),
            None => {
                let (wanted, result, past) = (self.keep(wanted), self.scalar(Type::Int), self.mark());
                for dimension in 0..rank {
                    self.set(result, bound(dimension));
                    self.branch(is(wanted, Comparison::Eq, dimension as i32 + 1), true, past);
                }
                self.signal(Exception::NoSuchDimension as i32, &why);
                self.place(past);
                result.into()
            }
        };
        Ok(Value::new(expr, self.loose(Item::Whole), origin))
    }
}

pub(super) fn numbers_of(dimensions: &[Dimension]) -> Vec<i32> {
    dimensions.iter().flat_map(|dimension| [dimension.low, dimension.len as i32]).collect()
}
