//! What a name, an element or a substring stands for, with the checks of its subscripts.

use tactus_bytecode::{Exception, FieldUse, Function, InstanceUse, Kind, Opcode, Shape, Type, Variable};

use super::entries::Dummy;
use super::places::{Bounds, Stored, plus, times, whole};
use super::{Lower, counted};
use crate::builder::{Builds, apply, inputs};
use crate::fortran::ast::{self, Designator, Name, Ty};
use crate::fortran::declare::Class;
use crate::ir::{Expr, Input, Instance, Place};
use crate::report::{Each, Outcome};

impl Lower<'_, '_> {
    fn area(&mut self, area: usize) -> Place {
        let it = &self.whole.storage.areas[area];
        if let Some(plist) = it.block.clone() {
            let field = FieldUse { plist: plist.clone(), name: it.name.clone(), shape: it.shape };
            return Place::Field(Instance::Fixed(InstanceUse { plist, instance: 1 }), field);
        }
        let local = self.body.variables.get(&area).copied().unwrap_or_else(|| {
            let it = &self.whole.storage.areas[area];
            let holds_labels = it.shape == Shape::scalar(Type::Int) && self.body.flow.is_assigned(&it.name);
            let variable = Variable {
                layout: it.layout.clone(),
                holds_labels,
                ..Variable::new(Some(it.name.clone()), Kind::Value(it.shape))
            };
            self.declare(variable)
        });
        self.body.variables.insert(area, local);
        Place::Var(local.var, local.shape)
    }

    pub(super) fn formula_argument(&self, name: &Name) -> Option<Stored> {
        self.body.formula.as_ref()?.1.iter().find(|(own, _)| *own == name.text).map(|(_, stored)| stored.clone())
    }

    pub(super) fn not_an_argument(&mut self, name: &Name) {
        self.raise(Exception::NotAnArgument, format!("{name} is not an argument of this entry").as_str());
    }

    /// Its first element, and its bounds.
    pub(super) fn variable(&mut self, name: &Name) -> Outcome<(Stored, Vec<Bounds>)> {
        if let Some(stored) = self.formula_argument(name) {
            return Ok((stored, Vec::new()));
        }
        let symbol = self.scope.symbol(name);
        let (is_dummy, rank) = (symbol.is_dummy, symbol.bounds.len());
        match symbol.class {
            Class::Variable | Class::Common | Class::Result => {}
            Class::Parameter(_) => {
                return Err(self
                    .report
                    .error(name.origin, format!("{name} is a constant, and a variable is wanted here")));
            }
            _ => {
                return Err(self
                    .report
                    .error(name.origin, format!("{name} is a procedure, and a variable is wanted here")));
            }
        }
        let (typed, unknown) =
            (self.scope.typed(name, self.report)?, Bounds { low: 1.into(), high: Some(1.into()), is_open: false });
        match self.body.dummies.get(&name.text) {
            Some(Dummy::Data(stored, bounds)) => {
                return Ok((stored.clone(), if bounds.len() == rank { bounds.clone() } else { vec![unknown; rank] }));
            }
            _ if is_dummy => {
                self.not_an_argument(name);
                return Ok((
                    Stored::of(self.temporary(Kind::Reference(typed.ty.stored())), typed.ty),
                    vec![Bounds { is_open: true, ..unknown }; rank],
                ));
            }
            _ => {}
        }
        let home = self.whole.storage.home(self.scope, name, self.report)?;
        let (width, symbol) = (self.whole.storage.areas[home.area].width, self.scope.symbol(name));
        let at = if typed.ty == Ty::Character { home.byte } else { home.byte / width + 1 } as i32;
        let bounds = symbol.dimensions.iter().map(|it| Bounds {
            low: it.low.into(),
            high: Some((it.high() as i32).into()),
            is_open: false,
        });
        let (bounds, extent, length) = (bounds.collect(), (at, symbol.elements()), (typed.bytes() as i32).into());
        Ok((
            Stored {
                items: self.area(home.area),
                refers: false,
                ty: typed.ty,
                at: at.into(),
                width: (width as i32).into(),
                length,
                extent,
            },
            bounds,
        ))
    }

    /// The place of a subscript within its bounds, from 1.
    fn located(&mut self, subscript: &ast::Expr, bounds: &Bounds, is_checked_later: bool) -> Outcome<Expr> {
        let (i, high) =
            (self.integer(subscript)?, bounds.high.clone().filter(|_| !bounds.is_open).unwrap_or(i32::MAX.into()));
        let (Some(low), Some(last)) = (whole(&bounds.low), whole(&high)) else {
            return Ok(Expr::Compute(Type::Int, Opcode::LocateIn, inputs![i, bounds.low.clone(), high]));
        };
        let len = (i64::from(last) - i64::from(low) + 1).clamp(0, i32::MAX.into()) as u32;
        match whole(&i).map(|i| (i, i64::from(i) - i64::from(low))) {
            Some((_, place)) if (0..len.into()).contains(&place) => return Ok((place as i32 + 1).into()),
            Some((i, _)) => self
                .report
                .warn(subscript.origin, format!("the subscript {i} is outside {low} to {last}, so this faults")),
            None if is_checked_later && low == 1 => return Ok(i),
            None => {}
        }
        Ok(Expr::Compute(Type::Int, Opcode::Locate, inputs![i, Input::raw(low), Input::raw(len)]))
    }

    fn element(&mut self, name: &Name, array: Stored, bounds: &[Bounds], subscripts: &[ast::Expr]) -> Outcome<Stored> {
        if bounds.is_empty() {
            return Err(self.report.error_with(
                name.origin,
                format!("{name} is not an array"),
                "DIMENSION declares one",
            ));
        } else if subscripts.len() != bounds.len() {
            let (wanted, given) = (counted(bounds.len(), "subscript"), subscripts.len());
            return Err(self.report.error(name.origin, format!("{name} takes {wanted}, and is given {given}")));
        }
        // Where the array is all of its items, the machine's own check is the one that is wanted.
        let is_all = if array.refers { bounds[0].is_open } else { array.items.shape().len == Some(array.extent.1) };
        let is_checked_later =
            is_all && bounds.len() == 1 && array.ty != Ty::Character && whole(&array.size()) == Some(1);
        let places =
            self.each(subscripts.iter().zip(bounds), |this, (it, bounds)| this.located(it, bounds, is_checked_later))?;
        let each = places.into_iter().zip(bounds).rev();
        let before = each.fold(None, |outer: Option<Expr>, (place, bounds)| {
            Some(plus(outer.zip(bounds.len()).map_or(0.into(), |(outer, len)| times(outer, len)), plus(place, -1)))
        });
        let element = array.further(before.unwrap_or(0.into()));
        Ok(if whole(&array.size()) == Some(1) { element } else { self.settled(element) })
    }

    /// With its subscripts worked out now.
    pub(super) fn settled(&mut self, stored: Stored) -> Stored {
        Stored { at: self.once(stored.at), ..stored }
    }

    pub(super) fn substring(
        &mut self,
        name: &Name,
        of: Stored,
        [first, last]: &[Option<ast::Expr>; 2],
    ) -> Outcome<Stored> {
        if of.ty != Ty::Character {
            return Err(self.report.error(name.origin, format!("{name} is {}, so it has no substrings", of.ty)));
        }
        let first = first.as_ref().map_or(Ok(1.into()), |it| self.integer(it));
        let (last, first) = (last.as_ref().map_or(Ok(of.length.clone()), |it| self.integer(it))?, self.once(first?));
        let length = match [&first, &last, &of.length].map(whole) {
            [Some(first @ 1..), Some(last), Some(length)] if first <= last && last <= length => {
                (last - first + 1).into()
            }
            _ => self.keep(apply(Type::Int, Function::Substring, [first.clone(), last, of.length.clone()])).into(),
        };
        Ok(Stored { at: plus(of.at.clone(), plus(first, -1)), length, ..of })
    }

    /// With its bounds, if it is a whole array.
    pub(super) fn designated(
        &mut self,
        Designator { name, arguments, range }: &Designator,
    ) -> Outcome<(Stored, Vec<Bounds>)> {
        let (mut stored, mut bounds) = self.variable(name)?;
        if let Some(subscripts) = arguments {
            stored = self.element(name, stored, &std::mem::take(&mut bounds), subscripts)?;
        }
        match range {
            Some(range) if bounds.is_empty() => Ok((self.substring(name, stored, range)?, bounds)),
            Some(_) => Err(self.whole_array(name)),
            None => Ok((stored, bounds)),
        }
    }

    fn whole_array(&mut self, name: &Name) -> crate::report::Reported {
        self.report.error(name.origin, format!("{name} is an array, and needs its subscripts here"))
    }

    pub(super) fn single(&mut self, designator: &Designator) -> Outcome<Stored> {
        let (stored, bounds) = self.designated(designator)?;
        if bounds.is_empty() { Ok(stored) } else { Err(self.whole_array(&designator.name)) }
    }
}
