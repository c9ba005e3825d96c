//! Calls of subroutines and functions, and procedures as arguments.

use tactus_bytecode::ports::{Import, Wanted};
use tactus_bytecode::{Comparison, Diagnostic, Kind, Mention, Opcode, Signature, Traits, Type};

use super::entries::{Dummy, Expected, Procedure};
use super::places::{Bounds, Loan, Stored, span};
use super::values::Value;
use super::{Body, Lower, counted, executive, intrinsics};
use crate::builder::{Builds, Local, is};
use crate::fortran::ast::{self, ExprKind, Label, Name, Ty, UnitKind};
use crate::fortran::declare::{Class, Typed};
use crate::ir::{Argument, Expr, Input};
use crate::report::{Each, Origin, Outcome, Reported};

/// An argument, as a call gives it.
#[expect(clippy::large_enum_variant, reason = "most are the large one")]
pub(super) enum Actual {
    /// With its bounds, if it is a whole array.
    Stored(Stored, Vec<Bounds>),
    Value(Value),
    Procedure(Expr),
    Return(Label),
}

pub(super) type Actuals = Vec<(Actual, Origin)>;

impl Actual {
    fn kind(&self) -> Expected {
        match self {
            Actual::Stored(stored, bounds) => Expected::Data(stored.ty, !bounds.is_empty()),
            Actual::Value(value) => Expected::Data(value.ty, false),
            Actual::Procedure(_) => Expected::Procedure,
            Actual::Return(_) => Expected::Return,
        }
    }
}

impl std::fmt::Display for Expected {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Expected::Data(ty, _) => ty.fmt(f),
            Expected::Procedure => f.write_str("a procedure"),
            Expected::Return | Expected::Unknown => f.write_str("a label"),
        }
    }
}

/// One that the translator writes out where it is called.
#[derive(Clone, Copy)]
enum Builtin {
    Intrinsic(&'static intrinsics::Intrinsic),
    Executive(&'static executive::Routine),
}

impl Lower<'_, '_> {
    /// The standard's own functions give way only to EXTERNAL, and the others to a procedure of this module.
    fn builtin(&self, name: &Name) -> Option<Builtin> {
        let symbol = self.scope.symbols.get(&name.text);
        let (class, is_own) = (symbol.map(|it| &it.class), self.whole.procedures.contains_key(&name.text));
        let found = intrinsics::find(&name.text)
            .map(Builtin::Intrinsic)
            .or_else(|| executive::find(&name.text).map(Builtin::Executive));
        found.filter(|_| symbol.is_none_or(|it| !it.is_dummy)).filter(|found| match (found, class) {
            (_, Some(Class::Intrinsic)) => true,
            (Builtin::Intrinsic(it), _) if it.is_standard() => !matches!(class, Some(Class::External | Class::Result)),
            _ => !is_own,
        })
    }

    pub(super) fn actual(&mut self, expr: &ast::Expr) -> Outcome<Actual> {
        let class = expr.name().and_then(|name| Some((name, &self.scope.symbols.get(&name.text)?.class)));
        match (&expr.kind, class) {
            (ExprKind::Return(label), _) => Ok(Actual::Return(*label)),
            (ExprKind::Name(it), _) if self.is_data(it) => {
                let (stored, bounds) = self.deeper(expr.origin, |this| this.designated(it))?;
                Ok(Actual::Stored(self.settled(stored), bounds))
            }
            (_, Some((name, Class::External | Class::Intrinsic))) => self.procedure_name(name).map(Actual::Procedure),
            _ => self.value(expr).map(Actual::Value),
        }
    }

    fn actuals(&mut self, arguments: &[ast::Expr]) -> Outcome<Actuals> {
        self.each(arguments, |this, it| Ok((this.actual(it)?, it.origin)))
    }

    pub(super) fn value_of(&mut self, actual: Actual, origin: Origin) -> Outcome<Value> {
        match actual {
            Actual::Value(value) => Ok(value),
            Actual::Stored(stored, bounds) if bounds.is_empty() => Ok(self.load(&stored)),
            _ => Err(self.report.error(origin, "a single value is wanted here")),
        }
    }

    /// A routine that does what a builtin does, so that it can be passed.
    fn wrapper(&mut self, name: &Name, builtin: Builtin) -> Outcome<Signature> {
        let (result, dummies) = match builtin {
            Builtin::Intrinsic(it) => it
                .as_procedure()
                .ok_or_else(|| self.report.error(name.origin, format!("{name} cannot be an argument")))?,
            Builtin::Executive(it) => it.as_procedure(),
        };
        let outer = std::mem::take(&mut self.body);
        let mut parameter = |name: String, ty: Ty| self.data_parameter(&name, Typed { ty, length: None });
        let result = result.map(|ty| parameter("#RESULT".to_owned(), ty));
        let actuals = (1..)
            .zip(dummies)
            .map(|(n, ty)| (Actual::Stored(parameter(format!("A{n}"), ty), Vec::new()), name.origin))
            .collect();
        let parameters: Vec<Kind> = self.body.code.variables.iter().map(|it| it.kind.clone()).collect();
        self.statement(self.report.line(name.origin));
        let value = self.use_builtin(name, builtin, actuals);
        result.zip(value.clone().ok().flatten()).into_iter().for_each(|(to, value)| self.store(&to, value));
        self.op(Opcode::Return, Vec::new());
        let (Body { code, .. }, own) =
            (std::mem::replace(&mut self.body, outer), format!("{}:#{name}", self.scope.block()));
        if !self.whole.routines.iter().any(|routine| routine.name == own) {
            self.whole.routines.push(code.finish(
                own.clone(),
                name.origin.span,
                parameters.len() as u32,
                Traits::default(),
            ));
        }
        value.map(|_| Signature { name: own, parameters })
    }

    /// What a dummy procedure is given: the name that it is called by.
    fn procedure_name(&mut self, name: &Name) -> Outcome<Expr> {
        if let Some(builtin) = self.builtin(name) {
            let (wrapper, text) = (self.wrapper(name, builtin)?, self.scalar(Type::Text));
            self.op(Opcode::NameOf, vec![text.itself(), Input::Call(wrapper, Vec::new())]);
            return Ok(text.into());
        }
        let is_dummy = self.scope.symbol(name).is_dummy;
        match self.body.dummies.get(&name.text) {
            Some(Dummy::Procedure(given)) => return Ok((*given).into()),
            _ if is_dummy => self.not_an_argument(name),
            _ if self.whole.module.ports.imports.iter().any(|it| *it.name == *name.text) => {}
            _ => self.whole.module.ports.imports.push(Import {
                name: name.to_string(),
                wanted: Wanted::Sequence,
                span: name.origin.span,
            }),
        }
        Ok((&*name.text).into())
    }

    fn use_builtin(&mut self, name: &Name, builtin: Builtin, actuals: Actuals) -> Outcome<Option<Value>> {
        match builtin {
            Builtin::Executive(routine) => self.ask_executive(name, routine, actuals),
            Builtin::Intrinsic(intrinsic) => {
                let values =
                    self.each(actuals, |this, (actual, origin)| Ok((this.value_of(actual, origin)?, origin)))?;
                self.intrinsic(name, intrinsic, values).map(Some)
            }
        }
    }

    fn check_call(&mut self, name: &Name, callee: &Procedure, result: Option<Typed>, actuals: &Actuals) -> Outcome<()> {
        let (defined, is_damaged) = (self.report.place(callee.origin), self.scope.unit.is_damaged);
        let mut misfit = |origin: Origin, error: Diagnostic| match is_damaged {
            true => Reported,
            false => self.report.add(origin, error.also(defined.clone(), format!("{name} is defined here"))),
        };
        let why = match (callee.kind, callee.result.zip(result)) {
            (UnitKind::Program | UnitKind::BlockData, _) => Some(format!("{name} is not a subroutine or a function")),
            (UnitKind::Function, _) if result.is_none() => Some(format!("{name} is a function, and is not for CALL")),
            (UnitKind::Subroutine, _) if result.is_some() => Some(format!("{name} is a subroutine, and has no value")),
            (_, Some((own, taken))) if own.ty != taken.ty => {
                Some(format!("{name} is {}, and this unit takes it for {}", own.ty, taken.ty))
            }
            _ if callee.dummies.len() == actuals.len() => None,
            _ => Some(format!(
                "{name} takes {}, and is given {}",
                counted(callee.dummies.len(), "argument"),
                actuals.len()
            )),
        };
        why.map_or(Ok(()), |why| Err(misfit(name.origin, Diagnostic::error(why))))?;
        let each =
            actuals.iter().zip(&callee.dummies).map(|((actual, origin), &wanted)| match (actual.kind(), wanted) {
                (Expected::Data(given, _), Expected::Data(wanted, _)) if given == wanted => Ok(()),
                (given, _) if given == wanted || wanted == Expected::Unknown => Ok(()),
                (given, _) => {
                    let error =
                        Diagnostic::error(format!("{name} takes {wanted} for this argument, and is given {given}"));
                    Err(misfit(
                        *origin,
                        if wanted == Expected::Procedure {
                            error.hint("name it in an EXTERNAL or INTRINSIC statement")
                        } else {
                            error
                        },
                    ))
                }
            });
        each.collect::<Vec<Outcome<()>>>().into_iter().collect()
    }

    fn pass_data(&mut self, stored: Stored, all: bool, loans: &mut Vec<Loan>) -> Vec<Local> {
        // No reference can make one number of two INTs.
        let stored = if stored.ty == Ty::Double { self.lend(stored, all, loans) } else { stored };
        let mut passed = vec![self.reference(&stored)];
        if stored.ty == Ty::Character {
            passed.extend([stored.width, stored.at, stored.length].map(|number| self.keep(number)));
        }
        passed
    }

    fn call_external(&mut self, name: &Name, result: Option<Typed>, actuals: Actuals) -> Outcome<Option<Value>> {
        let symbol = self.scope.symbol(name).clone();
        if matches!(symbol.class, Class::Intrinsic) {
            return Err(self.report.error(name.origin, format!("{name} is not an intrinsic function")));
        } else if result.is_some_and(|it| it.ty == Ty::Character && it.length.is_none()) {
            return Err(self.report.error(name.origin, format!("the length of {name} must be given where it is used")));
        }
        let callee = self.whole.procedures.get(&name.text).filter(|_| !symbol.is_dummy).cloned();
        callee.iter().try_for_each(|callee| self.check_call(name, callee, result, &actuals))?;
        let (result, mut loans, mut labels) = (result.map(|typed| self.fresh(typed)), Vec::new(), Vec::new());
        let mut passed = result.clone().map(|it| self.pass_data(it, false, &mut loans)).unwrap_or_default();
        for (at, (actual, origin)) in actuals.into_iter().enumerate() {
            let is_single = callee.as_ref().is_some_and(|it| matches!(it.dummies[at], Expected::Data(_, false)));
            match actual {
                Actual::Stored(stored, _) => passed.extend(self.pass_data(stored, !is_single, &mut loans)),
                Actual::Value(value) => {
                    let copy = self.lodge(value);
                    passed.extend(self.pass_data(copy, false, &mut loans));
                }
                Actual::Procedure(name) => passed.push(self.keep(name)),
                Actual::Return(_) if result.is_some() => {
                    return Err(self.report.error(origin, "a label can be an argument only of a CALL"));
                }
                Actual::Return(label) => labels.push(label),
            }
        }
        let way_back = (!labels.is_empty()).then(|| self.keep(0));
        passed.extend(way_back.map(|way| self.refer(way, 1)));
        if symbol.is_dummy {
            let given = self.procedure_name(name)?;
            self.op(Opcode::CallNamed, vec![given.into(), Input::List(passed.into_iter().map(span).collect())]);
        } else {
            let parameters = passed.iter().map(|it| self.body.code.variables[it.var.0 as usize].kind.clone()).collect();
            let arguments = passed.iter().map(|it| Argument::Reference(it.var)).collect();
            self.report.mention(Mention::Call(name.to_string()), name.origin);
            self.op(Opcode::Call, vec![Input::Call(Signature { name: name.to_string(), parameters }, arguments)]);
        }
        self.repay(loans);
        self.each((1..).zip(labels).zip(way_back.into_iter().cycle()), |this, ((n, label), way)| {
            this.target(label).map(|to| this.branch(is(way, Comparison::Eq, n), true, to))
        })?;
        Ok(result.map(|result| self.load(&result)))
    }

    pub(super) fn call(&mut self, name: &Name, arguments: &[ast::Expr]) -> Outcome<()> {
        let symbol = self.scope.symbol(name);
        if !matches!(symbol.class, Class::Variable | Class::External)
            || !symbol.bounds.is_empty()
            || symbol.home.is_some()
        {
            return Err(self.report.error(name.origin, format!("{name} is not a subroutine")));
        }
        let actuals = self.actuals(arguments)?;
        match self.builtin(name) {
            Some(builtin @ Builtin::Executive(it)) if it.result.is_none() => {
                self.use_builtin(name, builtin, actuals).map(drop)
            }
            Some(Builtin::Executive(_)) => {
                Err(self.report.error(name.origin, format!("{name} is a function, and is not for CALL")))
            }
            _ => self.call_external(name, None, actuals).map(drop),
        }
    }

    pub(super) fn function(&mut self, name: &Name, arguments: &[ast::Expr]) -> Outcome<Value> {
        let value = match self.builtin(name) {
            _ if matches!(self.scope.symbol(name).class, Class::Formula(..)) => {
                return self.formula(name, Some(arguments));
            }
            Some(Builtin::Intrinsic(intrinsic)) => {
                let values = self.each(arguments, |this, it| Ok((this.value(it)?, it.origin)))?;
                return self.intrinsic(name, intrinsic, values);
            }
            Some(builtin) => self.actuals(arguments).and_then(|actuals| self.use_builtin(name, builtin, actuals))?,
            None => {
                let (typed, actuals) = (self.scope.typed(name, self.report), self.actuals(arguments));
                self.call_external(name, Some(typed?), actuals?)?
            }
        };
        value.ok_or_else(|| self.report.error(name.origin, format!("{name} is a subroutine, and has no value")))
    }
}
