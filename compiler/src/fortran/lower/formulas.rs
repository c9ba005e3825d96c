//! Statement functions.

use std::rc::Rc;

use super::places::Stored;
use super::values::Value;
use super::{Lower, counted};
use crate::builder::Builds;
use crate::fortran::ast::{self, Name, Ty};
use crate::fortran::declare::{Class, Typed};
use crate::report::{Each, Outcome, Reported};

/// Each by its name.
pub(super) type Arguments = Vec<(Rc<str>, Stored)>;

impl Lower<'_, '_> {
    /// A statement function is written out wherever it is used.
    pub(super) fn formula(&mut self, name: &Name, arguments: Option<&[ast::Expr]>) -> Outcome<Value> {
        let Class::Formula(at, dummies, formula) = self.scope.symbol(name).class.clone() else { return Err(Reported) };
        if self.body.formula.as_ref().is_some_and(|(user, _)| at >= *user) {
            return Err(self
                .report
                .error(name.origin, format!("a statement function uses only those before it, and {name} is not")));
        } else if let Some(given) = arguments.map(<[_]>::len).filter(|&given| given != dummies.len()) {
            return Err(self.report.error(
                name.origin,
                format!("{name} takes {}, and is given {given}", counted(dummies.len(), "argument")),
            ));
        }
        let place_for = |this: &mut Self, name: &Name| match this.scope.typed(name, this.report)? {
            Typed { ty: Ty::Character, length: None } => {
                Err(this.report.error(name.origin, format!("{name} needs a length of its own here")))
            }
            typed => Ok(this.fresh(typed)),
        };
        let own = self.each(dummies.iter().enumerate(), |this, (at, dummy)| {
            let place = place_for(this, dummy)?;
            if let Some(argument) = arguments.map(|all| &all[at]) {
                this.of_type(argument, place.ty).map(|value| this.store(&place, value))?;
            }
            Ok((Rc::clone(&dummy.text), place))
        })?;
        let outer = self.body.formula.replace((at, own));
        let value = self.value(formula);
        self.body.formula = outer;
        let result = place_for(self, name)?;
        self.assignable(value?, result.ty, formula.origin).map(|value| self.store(&result, value))?;
        Ok(self.load(&result))
    }

    /// In code that is never run, so that one that is not used has its errors found too.
    pub(super) fn check_formulas(&mut self) {
        let formulas = self.scope.symbols.values().filter(|it| matches!(it.class, Class::Formula(..)));
        for name in formulas.map(|it| it.name.clone()).collect::<Vec<Name>>() {
            let (past, level) = (self.mark(), self.body.code.temporaries.level());
            self.jump(past);
            _ = self.formula(&name, None);
            self.place(past);
            self.body.code.temporaries.release(&self.body.code.variables, level);
        }
    }
}
