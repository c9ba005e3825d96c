//! Declarations and specifications, and the headings of procedures and tasks.

use std::rc::Rc;

use tactus_bytecode::stations::Item;

use super::Parser;
use crate::pearl::ast::{Bounds, Declaration, Expr, Heading, Member, Mode, Name, Objects, Routine, Type};
use crate::report::Outcome;
use crate::tokens::{Parses, Tok};

const SIZED: [(&str, Item); 5] = [
    ("FIXED", Item::Whole),
    ("FLOAT", Item::Real),
    ("BIT", Item::Bits),
    ("CHAR", Item::Characters),
    ("CHARACTER", Item::Characters),
];

impl Parser<'_> {
    /// Whether the next name begins something of this kind, as in `NAME: TASK`.
    pub(super) fn names_a(&self, kinds: &[&str]) -> bool {
        self.peek().kind == Tok::Name && self.ahead(1).is(":") && kinds.contains(&&*self.ahead(2).text)
    }

    pub(super) fn sees_routine(&self) -> bool {
        self.names_a(&["TASK", "PROC", "PROCEDURE"])
    }

    pub(super) fn sees_declaration(&self) -> bool {
        let is_type = self.sees("TYPE") && self.is_name(self.ahead(1));
        is_type || self.sees_any(&["DCL", "DECLARE", "SPC", "SPECIFY", "LENGTH"]) || self.names_a(&["FORMAT"])
    }

    pub(super) fn module_declaration(&mut self, all: &mut Vec<Declaration>) {
        if self.sees_routine() {
            all.push(Declaration::Routine(self.routine()));
        } else if !self.eat(";") {
            all.extend(self.declaring(Self::declaration).into_iter().flatten());
        }
    }

    pub(super) fn declaration(&mut self) -> Outcome<Vec<Declaration>> {
        let words = [("DCL", false), ("DECLARE", false), ("SPC", true), ("SPECIFY", true)];
        if let Some(is_specified) = self.eat_any(&words) {
            return self.list(|this| this.objects(is_specified).map(Declaration::Objects));
        }
        Ok(vec![if self.eat("LENGTH") {
            Declaration::Length(self.one_of(&SIZED)?, self.in_brackets()?)
        } else if self.names_a(&["FORMAT"]) {
            let name = self.name()?;
            self.expect(": FORMAT (")?;
            let controls = self.controls()?;
            self.expect(")").map(|()| Declaration::Format(name, controls))?
        } else if self.eat("TYPE") {
            Declaration::Type(self.name()?, self.ty()?)
        } else {
            return Err(self.expected("a declaration, a procedure or a task"));
        }])
    }

    fn names(&mut self) -> Outcome<Vec<Name>> {
        if self.sees("(") { self.bracketed(Self::name) } else { self.name().map(|name| vec![name]) }
    }

    /// PEARL 90 may name the module that has the object. A global name is the plant's, so that adds nothing.
    fn global(&mut self) -> Outcome<bool> {
        self.after("GLOBAL", |this| this.bracketed(Self::word)).map(|named| named.is_some())
    }

    fn objects(&mut self, is_specified: bool) -> Outcome<Objects> {
        let names = self.names()?;
        self.pass(usize::from(is_specified && self.sees(":")));
        let ty = self.ty()?;
        let mut objects = Objects { names, ty, is_specified, is_global: false, initial: Vec::new(), created: None };
        let (is_sema, is_dation) = (matches!(objects.ty.mode, Mode::Sema), matches!(objects.ty.mode, Mode::Dation(_)));
        let is_data = matches!(objects.ty.mode, Mode::Simple(..) | Mode::Struct(_) | Mode::Named(_));
        loop {
            let (word, is_first) = (self.peek().clone(), objects.initial.is_empty() && objects.created.is_none());
            let fits = match &*word.text {
                "GLOBAL" => {
                    objects.is_global = self.global()?;
                    continue;
                }
                // All is in memory, and every procedure is re-entrant.
                "RESIDENT" | "REENT" => {
                    self.pass(1);
                    continue;
                }
                "INIT" | "INITIAL" => is_data,
                "PRESET" => is_sema,
                "CREATED" => is_dation,
                _ if objects.ty.is_ident => {
                    let instead = "use the object's own name";
                    return Err(self.left_out(
                        objects.ty.origin,
                        "a second name for an object (SPC with IDENT)",
                        instead,
                    ));
                }
                _ => return Ok(objects),
            };
            if is_specified || !fits || !is_first {
                let hint = "a DCL gives data its INIT, a SEMA its PRESET and a DATION its CREATED, once each";
                return Err(self.report.error_with(word.origin, format!("{} cannot stand here", word.text), hint));
            }
            self.pass(1);
            if is_sema && self.peek().kind == Tok::Number {
                objects.initial.push(self.expression()?);
                while self.ahead(1).kind == Tok::Number && self.eat(",") {
                    objects.initial.push(self.expression()?);
                }
                continue;
            }
            self.expect("(")?;
            match is_dation {
                true => objects.created = Some(self.indexed()?),
                false => objects.initial = self.list(Self::expression)?,
            }
            self.expect(")")?;
        }
    }

    fn bound(&mut self) -> Outcome<(Option<Expr>, Expr)> {
        let first = self.expression()?;
        Ok(if self.eat(":") { (Some(first), self.expression()?) } else { (None, first) })
    }

    fn ty(&mut self) -> Outcome<Type> {
        self.nested(|this| {
            let start = this.at();
            let bounds = match this.empty_brackets() {
                Some(rank) => Bounds::Open(rank),
                None => Bounds::Given(this.bracketed(Self::bound)?),
            };
            let (is_inv, mode) = (this.eat("INV"), this.mode(false)?);
            let is_ident = this.eat("IDENT") || this.eat("IDENTICAL");
            Ok(Type { bounds, is_inv, mode, is_ident, origin: this.since(start) })
        })
    }

    /// Of the items of a DATION, what looks like a precision is the dimension if the access follows it.
    pub(super) fn mode(&mut self, is_of_dation: bool) -> Outcome<Mode> {
        self.refuse_what_is_left_out()?;
        if let Some(item) = self.eat_any(&SIZED) {
            let is_access = ["TFU", "DIRECT", "FORWARD", "FORBACK"].contains(&&*self.ahead(3).text);
            let is_size = self.ahead(2).is(")") && !self.ahead(1).is("*") && (self.is_named || !is_access);
            let size = (self.sees("(") && (is_size || !is_of_dation)).then(|| self.in_brackets());
            return Ok(Mode::Simple(item, size.transpose()?));
        }
        let word = self.peek().clone();
        if word.kind != Tok::Name {
            return Err(self.expected("a type"));
        }
        self.pass(1);
        Ok(match &*word.text {
            "CLOCK" => Mode::Simple(Item::Clock, None),
            "DUR" | "DURATION" => Mode::Simple(Item::Duration, None),
            "SEMA" => Mode::Sema,
            "BOLT" => Mode::Bolt,
            "TASK" => Mode::Task,
            "IRPT" | "INTERRUPT" => Mode::Interrupt,
            "SIGNAL" => Mode::Signal,
            "DATION" => Mode::Dation(Box::new(self.dation()?)),
            "ENTRY" | "PROC" | "PROCEDURE" => Mode::Entry(self.heading()?),
            "STRUCT" => {
                let end = self.one_of(&[("[", "]"), ("( /", "/ )")])?;
                let members = self.members()?;
                self.expect(end).map(|()| Mode::Struct(members))?
            }
            _ if self.is_name(&word) => Mode::Named(Name { text: word.text, origin: word.origin }),
            _ => {
                self.cursor.at -= 1;
                return Err(self.expected("a type"));
            }
        })
    }

    /// Their names may be left out.
    fn members(&mut self) -> Outcome<Vec<Member>> {
        let groups = self.list(|this| {
            let is_alone = [",", ")", "]", "/", "IDENT"].contains(&&*this.ahead(1).text);
            let is_named =
                if this.sees("(") { this.is_name(this.ahead(1)) } else { this.is_name(this.peek()) && !is_alone };
            let names: Vec<Option<Name>> =
                if is_named { this.names()?.into_iter().map(Some).collect() } else { vec![None] };
            let ty = Rc::new(this.ty()?);
            Ok(names.into_iter().map(|name| (name, Rc::clone(&ty))).collect::<Vec<Member>>())
        });
        Ok(groups?.concat())
    }

    fn heading(&mut self) -> Outcome<Heading> {
        let mut heading = Heading::default();
        if !self.eat("( )") && self.eat("(") {
            heading.parameters = self.members()?;
            self.expect(")")?;
        }
        if self.eat("RETURNS") {
            self.expect("(")?;
            heading.result = Some(Box::new(self.ty()?));
            self.expect(")")?;
        }
        Ok(heading)
    }

    pub(super) fn priority(&mut self) -> Outcome<Option<Expr>> {
        (self.eat("PRIO") || self.eat("PRIORITY")).then(|| self.expression()).transpose()
    }

    /// If its heading cannot be read, its name is in doubt, and so may any in its body be.
    fn routine(&mut self) -> Routine {
        let name = Name { text: self.peek().text.clone(), origin: self.peek().origin };
        let (mut heading, mut priority, mut is_global, mut is_main) = (None, None, false, false);
        let read = self.declaring(|this| {
            this.name()?;
            this.pass(1);
            let is_task = this.next().is("TASK");
            heading = (!is_task).then(|| this.heading()).transpose()?;
            loop {
                match &*this.peek().text {
                    "PRIO" | "PRIORITY" if is_task && priority.is_none() => priority = this.priority()?,
                    "MAIN" if is_task => is_main = this.eat("MAIN"),
                    "GLOBAL" => is_global = this.global()?,
                    "RESIDENT" => this.pass(1),
                    "REENT" if !is_task => this.pass(1),
                    _ => return Ok(()),
                }
            }
        });
        let mut body = self.block();
        self.sentence(|_| Ok(()));
        if read.is_none() {
            body.statements.clear();
        }
        Routine { name, heading, priority, is_global, is_main, body }
    }
}
