//! The ways into a unit and out of it.
//!
//! A routine's parameters are a function's result, the dummy arguments, and then the number of an alternate return. A number
//! is passed as a reference to it and to all that follows it in its storage; a procedure as its name; and characters as
//! a reference to their texts, with the width of those, their own place and their length.

use std::rc::Rc;

use tactus_bytecode::{Kind, Mention, Opcode, Shape, Steering, Traits, Type, Variable};

use super::places::{Bounds, Stored};
use super::{Lower, Whole};
use crate::builder::{Builds, Local, inputs};
use crate::fortran::ast::{self, Header, Name, Statement, Ty, UnitKind};
use crate::fortran::declare::{Class, Scope, Typed};
use crate::ir::{Expr, Input};
use crate::optimise::fold;
use crate::report::{Each, Origin, Outcome, Report};

/// Of a task that is not given another.
const URGENCY: u32 = 100;

/// One of this module's, as its callers must see it.
pub(super) struct Procedure {
    pub origin: Origin,
    pub kind: UnitKind,
    pub result: Option<Typed>,
    pub dummies: Vec<Expected>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Expected {
    /// With whether it is an array.
    Data(Ty, bool),
    Procedure,
    Return,
    /// It has been reported.
    Unknown,
}

#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "most are the large one")]
pub(super) enum Dummy {
    /// With no bounds until they have been worked out.
    Data(Stored, Vec<Bounds>),
    Procedure(Local),
}

impl Whole {
    pub(super) fn define(&mut self, scope: &Scope<'_>, report: &mut Report) {
        let unit = scope.unit;
        if unit.kind == UnitKind::Program {
            if !self.module.starts.is_empty() && !unit.is_damaged {
                let hint = "a unit that has no SUBROUTINE, FUNCTION or BLOCK DATA line is a main program too";
                report.error_with(unit.origin, "this is a second main program", hint);
            }
            self.module.starts = vec![scope.block()];
        }
        if let Some(Statement::End(Some(name))) = unit.lines.last().map(|line| &line.statement)
            && unit.header.name.as_ref().is_none_or(|own| own.text != name.text)
            && !unit.is_damaged
        {
            report.error(name.origin, format!("the unit that ends here is not called {name}"));
        }
        for (name, header) in unit.entries().filter_map(|(_, header)| Some((header.name.as_ref()?, header))) {
            let expected = |dummy: &Option<Name>| match dummy.as_ref().map(|name| &scope.symbols[&name.text]) {
                None => Expected::Return,
                Some(_) if unit.is_damaged => Expected::Unknown,
                Some(symbol) if matches!(symbol.class, Class::External) => Expected::Procedure,
                Some(symbol) => scope
                    .known_type(&symbol.name.text)
                    .map_or(Expected::Unknown, |it| Expected::Data(it.ty, !symbol.bounds.is_empty())),
            };
            let result = scope.known_type(&name.text).filter(|_| unit.kind == UnitKind::Function);
            let procedure = Procedure {
                origin: name.origin,
                kind: unit.kind,
                result,
                dummies: header.dummies.iter().map(expected).collect(),
            };
            if let Some(first) = self.procedures.insert(Rc::clone(&name.text), Rc::new(procedure)) {
                report.twice(name.origin, first.origin, format!("{name} is defined twice"));
            }
        }
    }
}

impl Lower<'_, '_> {
    fn parameter(&mut self, name: String, kind: Kind) -> Local {
        self.declare(Variable::new(Some(name), kind))
    }

    pub(super) fn data_parameter(&mut self, name: &str, typed: Typed) -> Stored {
        let items = self.parameter(name.to_owned(), Kind::Reference(typed.ty.stored()));
        if typed.ty != Ty::Character {
            return Stored::of(items, typed.ty);
        }
        let [width, at, length] =
            ["WIDTH", "AT", "LENGTH"].map(|part| self.hidden(Some(format!("{name}#{part}")), Type::Int).into());
        Stored {
            width,
            at,
            length: typed.length.map_or(length, |length| Expr::int(length as i32)),
            ..Stored::of(items, typed.ty)
        }
    }

    /// A variable that lasts. One with a name goes along to a new version.
    pub(super) fn hidden(&mut self, name: Option<String>, ty: Type) -> Local {
        self.declare(Variable::new(name, Kind::Value(Shape::scalar(ty))))
    }

    fn result_parameter(&mut self, name: &Name) -> Outcome<()> {
        let typed = self.scope.typed(name, self.report)?;
        let others = self.scope.unit.entries().filter_map(|(_, header)| header.name.as_ref());
        let is_text = typed.ty == Ty::Character;
        if others
            .clone()
            .any(|other| self.scope.known_type(&other.text).is_some_and(|it| (it.ty == Ty::Character) != is_text))
        {
            return Err(self
                .report
                .error(name.origin, "either all the entries of a function are CHARACTER, or none is"));
        } else if is_text {
            let result = self.data_parameter(&name.text, Typed { length: None, ..typed });
            self.body
                .dummies
                .extend(others.map(|name| (Rc::clone(&name.text), Dummy::Data(result.clone(), Vec::new()))));
        } else {
            self.body.result =
                Some((name.clone(), self.parameter("#RESULT".to_owned(), Kind::Reference(typed.ty.stored()))));
        }
        Ok(())
    }

    fn dummy_parameter(&mut self, name: &Name) -> Outcome<()> {
        let dummy = match self.scope.symbol(name).class {
            Class::External => Dummy::Procedure(self.hidden(Some(name.to_string()), Type::Text)),
            _ => self
                .scope
                .typed(name, self.report)
                .map(|typed| Dummy::Data(self.data_parameter(&name.text, typed), Vec::new()))?,
        };
        self.body.dummies.insert(Rc::clone(&name.text), dummy);
        Ok(())
    }

    /// They are worked out once, on entry. A call moves only to a version that writes them in the same way.
    fn adjust(&mut self, name: &Name) -> Outcome<()> {
        let (declared, mut written) = (self.scope.symbol(name).bounds, String::new());
        let bounds = self.each(declared.iter().enumerate(), |this, (at, ast::Bound { low, high })| {
            if high.is_none() && at + 1 < declared.len() {
                return Err(this.report.error(name.origin, format!("only the last upper bound of {name} can be *")));
            }
            let mut bound = |expr: &ast::Expr, which: &str| {
                let value = this.integer(expr)?;
                Ok(fold::constant(&value).map(Expr::Const).unwrap_or_else(|| {
                    let kept = this.hidden(Some(format!("{name}#{which}{at}")), Type::Int);
                    written += &format!(
                        "{which}{at}={};",
                        this.report.text(expr.origin).replace(' ', "").to_ascii_uppercase()
                    );
                    this.set(kept, value);
                    kept.into()
                }))
            };
            let low = low.as_ref().map_or(Ok(1.into()), |low| bound(low, "LOW"))?;
            // As people have always written it, a last bound of 1 means any size.
            let high = high.as_ref().map(|high| bound(high, "HIGH")).transpose()?;
            Ok(Bounds {
                is_open: at + 1 == declared.len()
                    && matches!(high, None | Some(Expr::Const(tactus_bytecode::Const::Int(1)))),
                low,
                high,
            })
        })?;
        if let Some(Dummy::Data(stored, own)) = self.body.dummies.get_mut(&name.text) {
            *own = bounds;
            if let crate::ir::Place::Var(var, _) = stored.items {
                self.body.code.variables[var.0 as usize].layout.association.overlay = written;
            }
        }
        Ok(())
    }

    /// `entry` is the place of its ENTRY among the lines, if it has one.
    pub(super) fn routine(mut self, entry: Option<usize>, header: &Header) {
        let unit = self.scope.unit;
        let origin = entry.map_or(unit.origin, |at| unit.lines[at].origin);
        if let Some(name) = header.name.as_ref().filter(|_| unit.kind == UnitKind::Function) {
            _ = self.result_parameter(name);
        }
        header.dummies.iter().flatten().for_each(|name| _ = self.dummy_parameter(name));
        if header.dummies.iter().any(Option::is_none) {
            self.body.way_back = Some(self.parameter("#RETURN".to_owned(), Kind::Reference(Type::Int)));
        }
        let parameters = self.body.code.variables.len() as u32;
        self.find_labels();
        self.statement(self.report.line(origin));
        header.dummies.iter().flatten().for_each(|name| _ = self.adjust(name));
        self.check_formulas();
        self.statements(entry);
        let name = header.name.as_ref().map_or_else(|| self.scope.block(), Name::to_string);
        self.report.mention(Mention::Definition(name.clone()), header.name.as_ref().map_or(origin, |name| name.origin));
        let traits = Traits { urgency: (parameters == 0).then_some(URGENCY), ..Traits::default() };
        self.whole.routines.push(self.body.code.finish(name, origin.span, parameters, traits));
    }

    /// RETURN, and END.
    pub(super) fn leave(&mut self, way: Option<&ast::Expr>) -> Outcome<()> {
        if let Some(way) = way {
            if self.scope.unit.kind != UnitKind::Subroutine {
                return Err(self.report.error(way.origin, "only a subroutine has alternate returns"));
            }
            let number = self.integer(way)?;
            self.body.way_back.into_iter().for_each(|to| self.set(to, number.clone()));
        }
        if let Some((name, to)) = self.body.result.clone() {
            let (result, _) = self.variable(&name)?;
            let value = self.load(&result);
            self.store(&Stored::of(to, result.ty), value);
        }
        self.op(Opcode::Return, Vec::new());
        Ok(())
    }

    /// STOP, and CALL EXIT: they end this task, and no other.
    pub(super) fn end_task(&mut self) {
        self.op(Opcode::Steer, inputs![Input::raw(Steering::Terminate), "", -1]);
        self.op(Opcode::Return, Vec::new());
    }
}
