//! The specifiers of the input and output statements, and the statements that move no data.

use tactus_bytecode::executive::{INQUIRED_NUMBERS, INQUIRED_TEXTS, OPEN};
use tactus_bytecode::{Comparison, Diagnostic, Opcode, Type, UnitAction};

use super::Lower;
use super::calls::Actual;
use super::places::{Stored, span};
use super::values::Value;
use crate::builder::{Builds, Local, inputs, is};
use crate::fortran::ast::{self, Constant, ExprKind, Item, Label, Specifier, Ty, Verb};
use crate::ir::{Expr, Input, Mark};
use crate::report::{Each, Origin, Outcome};

#[derive(Clone, Copy)]
pub(super) struct Specifiers<'a>(&'a [Specifier]);

/// What IOSTAT=, ERR= and END= say.
pub(super) struct Handling {
    status: Option<Stored>,
    error: Option<Mark>,
    end: Option<Mark>,
}

impl<'a> Specifiers<'a> {
    /// The inner `None` is `*`.
    pub fn given(self, name: &str) -> Option<Option<&'a ast::Expr>> {
        self.0.iter().find(|it| &*it.name.text == name).map(|it| it.value.as_ref())
    }

    pub fn value(self, name: &str) -> Option<&'a ast::Expr> {
        self.given(name).flatten()
    }
}

impl Handling {
    /// 1 for an error plus 2 for the end of the file.
    pub fn catches(&self) -> u32 {
        if self.status.is_some() { 3 } else { u32::from(self.error.is_some()) + 2 * u32::from(self.end.is_some()) }
    }
}

pub(super) fn label_in(expr: &ast::Expr) -> Option<Label> {
    let ExprKind::Constant(Constant::Integer(number @ 1..)) = expr.kind else { return None };
    Some(Label { number: number as u32, origin: expr.origin })
}

fn allowed(verb: Verb) -> Vec<&'static str> {
    let own: &[&[&str]] = match verb {
        Verb::Read => &[&["FMT", "REC", "END"]],
        Verb::Write => &[&["FMT", "REC"]],
        Verb::Other(UnitAction::Open) => &[&OPEN],
        Verb::Other(UnitAction::Close) => &[&["STATUS"]],
        Verb::Other(UnitAction::InquireUnit) => &[&["FILE"], &INQUIRED_NUMBERS, &INQUIRED_TEXTS],
        Verb::Other(_) => &[],
    };
    [&["UNIT", "IOSTAT", "ERR"][..], &own.concat()].concat()
}

impl Lower<'_, '_> {
    /// A variable of this type, that the statement writes.
    fn written(&mut self, expr: &ast::Expr, ty: Ty) -> Outcome<Stored> {
        match self.actual(expr)? {
            Actual::Stored(stored, _) if stored.ty != ty => Err(self.wrong_type(expr.origin, ty, stored.ty)),
            Actual::Stored(stored, bounds) if bounds.is_empty() => Ok(stored),
            _ => Err(self.report.error(expr.origin, "a variable is wanted here")),
        }
    }

    fn handling(&mut self, specifiers: Specifiers<'_>) -> Outcome<Handling> {
        let status = specifiers.value("IOSTAT").map(|it| self.written(it, Ty::Integer)).transpose();
        let [error, end] = ["ERR", "END"].map(|name| {
            let label = specifiers
                .value(name)
                .map(|it| label_in(it).ok_or_else(|| self.report.error(it.origin, "a label is wanted here")));
            label.map(|label| self.target(label?)).transpose()
        });
        Ok(Handling { status: status?, error: error?, end: end? })
    }

    pub(super) fn handle(&mut self, handling: &Handling, status: Local) {
        handling.status.iter().for_each(|to| self.store(to, Value::of(Ty::Integer, status.into())));
        for (how, to) in [(Comparison::Gt, handling.error), (Comparison::Lt, handling.end)] {
            to.into_iter().for_each(|to| self.branch(is(status, how, 0), true, to));
        }
    }

    fn check_specifiers(&mut self, verb: Verb, all: &[Specifier]) -> Outcome<()> {
        let allowed = allowed(verb);
        let checked = self.each(all.iter().enumerate(), |this, (at, Specifier { name, value })| {
            let may_be_star = matches!(verb, Verb::Read | Verb::Write) && matches!(&*name.text, "UNIT" | "FMT");
            match all[..at].iter().find(|other| other.name.text == name.text) {
                Some(first) => Err(this.report.twice(name.origin, first.name.origin, format!("{name} is given twice"))),
                None if !allowed.contains(&&*name.text) => {
                    let error = Diagnostic::error(format!("this statement has no {name}="))
                        .hint(format!("it has {}", allowed.join(", ")));
                    Err(this.report.add(name.origin, error.suggest(&name.text, &allowed)))
                }
                None if value.is_none() && !may_be_star => {
                    Err(this.report.error(name.origin, format!("{name} cannot be * here")))
                }
                None => Ok(()),
            }
        });
        checked.map(drop)
    }

    /// An empty text or 0 if it is not given.
    fn specified(&mut self, specifiers: Specifiers<'_>, name: &str) -> Outcome<Local> {
        let (ty, nothing) =
            if matches!(name, "UNIT" | "RECL") { (Ty::Integer, Expr::int(0)) } else { (Ty::Character, "".into()) };
        let value = specifiers.value(name).map(|it| self.of_type(it, ty)).transpose()?;
        Ok(self.keep(value.map_or(nothing, |it| it.first)))
    }

    fn on_unit(&mut self, how: UnitAction, specifiers: Specifiers<'_>, handling: &Handling) -> Outcome<()> {
        let is_inquiry = matches!(how, UnitAction::InquireUnit | UnitAction::InquireFile);
        let names = match how {
            UnitAction::Open => [&["UNIT"][..], &OPEN].concat(),
            UnitAction::Close => vec!["UNIT", "STATUS"],
            UnitAction::InquireFile => vec!["FILE"],
            _ => vec!["UNIT"],
        };
        let mut with = self.each(names, |this, name| this.specified(specifiers, name))?;
        let mut answers = Vec::new();
        for (names, stored) in
            [(&INQUIRED_NUMBERS[..], Type::Int), (&INQUIRED_TEXTS, Type::Text)].into_iter().filter(|_| is_inquiry)
        {
            let array = self.array(stored, names.len() as u32);
            with.push(array);
            let asked = (1..).zip(names).filter_map(|(at, name)| Some((at, specifiers.value(name)?)));
            answers.extend(self.each(asked, |this, (at, expr)| {
                let ty = if stored == Type::Text {
                    Ty::Character
                } else if at <= 3 {
                    Ty::Logical
                } else {
                    Ty::Integer
                };
                Ok((this.written(expr, ty)?, Value::of(ty, array.item(at))))
            })?);
        }
        let (status, with) = (self.scalar(Type::Int), Input::List(with.into_iter().map(span).collect()));
        self.op(Opcode::OnUnit, inputs![status.itself(), Input::raw(how), Input::raw(handling.catches() != 0), with]);
        if is_inquiry {
            self.when(is(status, Comparison::Eq, 0), |this| {
                answers.into_iter().for_each(|(to, value)| this.store(&to, value))
            });
        }
        self.handle(handling, status);
        Ok(())
    }

    pub(super) fn transput(&mut self, verb: Verb, all: &[Specifier], items: &[Item], origin: Origin) -> Outcome<()> {
        let specifiers = self.check_specifiers(verb, all).map(|()| Specifiers(all))?;
        let (handling, has) = (self.handling(specifiers)?, |name: &str| specifiers.given(name).is_some());
        match (verb, has("UNIT"), has("FILE")) {
            (Verb::Other(UnitAction::InquireUnit), true, true) => {
                Err(self.report.error(origin, "an INQUIRE has a unit or a FILE=, and not both"))
            }
            (Verb::Other(UnitAction::InquireUnit), false, true) => {
                self.on_unit(UnitAction::InquireFile, specifiers, &handling)
            }
            (_, false, _) => Err(self.report.error(origin, "this statement needs a unit")),
            (Verb::Other(how), ..) => self.on_unit(how, specifiers, &handling),
            _ => self.transfer(verb == Verb::Read, specifiers, items, &handling),
        }
    }
}
