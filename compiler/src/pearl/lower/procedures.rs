//! Procedures and tasks as routines.
//!
//! What is passed by IDENT is a reference for each of its leaves, and for an array one more to its bounds. A function
//! leaves its result through a last reference.

use std::fmt;
use std::rc::Rc;

use tactus_bytecode::{Exception, Kind, Mention, OWN, Opcode, Shape, Traits, Type, Variable};

use super::modes::{Mode, Simple, brackets};
use super::names::Symbol;
use super::objects::{Bounds, Items, Object, Store};
use super::stations::{Handle, Station};
use super::{Body, Lower};
use crate::builder::Builds;
use crate::pearl::ast::{self, Declaration, Heading, Name, Routine};
use crate::report::{Each, Origin, Outcome};

/// Of a task that gives none.
const URGENCY: u32 = 100;

pub(super) struct Procedure {
    pub sequence: String,
    pub parameters: Vec<Parameter>,
    pub result: Option<Simple>,
    /// It is in another module.
    pub is_foreign: bool,
    pub origin: Origin,
}

pub(super) enum Parameter {
    Data { rank: usize, mode: Mode, is_inv: bool, is_ident: bool },
    Station(Station),
}

/// All that a caller in another module must agree on.
impl fmt::Display for Procedure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let written = |parameter: &Parameter| match parameter {
            Parameter::Data { mode, is_ident: false, .. } => mode.to_string(),
            Parameter::Data { rank, mode, is_inv, .. } => {
                format!("{}{}{mode} IDENT", brackets(*rank), if *is_inv { "INV " } else { "" })
            }
            Parameter::Station(station) => format!("{station} IDENT"),
        };
        write!(f, "ENTRY ({})", self.parameters.iter().map(written).collect::<Vec<String>>().join(", "))?;
        self.result.iter().try_for_each(|result| write!(f, " RETURNS ({result})"))
    }
}

impl<'a> Lower<'a> {
    fn parameter(&mut self, ty: &ast::Type) -> Outcome<Parameter> {
        let (rank, &ast::Type { is_inv, is_ident, origin, .. }) = (ty.bounds.rank(), ty);
        let parameter = match &ty.mode {
            _ if matches!(&ty.bounds, ast::Bounds::Given(all) if !all.is_empty()) => {
                let hint = format!("write {}; UPB gives those of the array that is passed", brackets(rank).trim_end());
                return Err(self.report.error_with(origin, "a parameter has no bounds of its own", hint));
            }
            ast::Mode::Dation(dation) => Parameter::Station(self.station(dation, rank > 0, Handle::Unbound, origin)?),
            ast::Mode::Task | ast::Mode::Interrupt | ast::Mode::Signal | ast::Mode::Entry(_) => {
                let message = "tactus leaves out this part of PEARL 90: a task, an event or a procedure as a parameter";
                return Err(self.report.error_with(origin, message, "pass a number, and choose by it with CASE"));
            }
            mode => Parameter::Data { rank, mode: self.mode(mode, origin)?, is_inv, is_ident },
        };
        if is_ident || matches!(&parameter, Parameter::Data { rank: 0, mode, .. } if mode.is_data()) {
            return Ok(parameter);
        }
        Err(self.report.error_with(origin, "this cannot be passed by its value", "write IDENT after it"))
    }

    pub(super) fn specify_procedure(&mut self, name: &Name, heading: &Heading) -> Outcome<Procedure> {
        let parameters = self.each(&heading.parameters, |this, (_, ty)| this.parameter(ty));
        let result = heading.result.as_ref().map(|ty| match (self.unqualified(ty)?, ty.bounds.rank()) {
            (Mode::Simple(simple), 0) => Ok(simple),
            _ => {
                let message = "tactus leaves out this part of PEARL 90: a structure or an array as a result";
                Err(self.report.error_with(ty.origin, message, "give it back through a parameter with IDENT"))
            }
        });
        let (sequence, origin) = (self.keys.of(&name.text), name.origin);
        Ok(Procedure { sequence, parameters: parameters?, result: result.transpose()?, is_foreign: true, origin })
    }

    pub(super) fn declare_routine(
        &mut self,
        Routine { name, heading, is_global, .. }: &Routine,
    ) -> Outcome<Symbol<'a>> {
        let heading = match heading {
            _ if self.report.doubtful.contains(&name.text) => return Err(crate::report::Reported),
            Some(heading) => heading,
            None => return Ok(Symbol::Task(self.keys.of(&name.text), false)),
        };
        let mut procedure = Procedure { is_foreign: false, ..self.specify_procedure(name, heading)? };
        match is_global {
            true => self.export(procedure.sequence.clone(), procedure.to_string(), Vec::new(), name.origin),
            false => procedure.sequence = format!("{OWN}:{}", procedure.sequence),
        }
        Ok(Symbol::Procedure(Rc::new(procedure)))
    }

    fn receive(&mut self, name: &Name, parameter: &Parameter) -> Symbol<'a> {
        let reference = |this: &mut Self, path: &str, ty: Type| {
            this.variable(&name.text, path, Variable::new(None, Kind::Reference(ty)))
        };
        match parameter {
            Parameter::Station(station) => {
                let full_name =
                    self.variable(&name.text, "", Variable::new(None, Kind::Value(Shape::scalar(Type::Text))));
                Symbol::Station(Rc::new(Station { handle: Handle::Parameter(full_name), ..station.clone() }))
            }
            &Parameter::Data { rank, ref mode, is_inv, is_ident } => {
                let locals = match mode {
                    &Mode::Simple(simple) if !is_ident => vec![self.scalar_variable(name, simple)],
                    _ => mode.leaves().iter().map(|leaf| reference(self, &leaf.path, leaf.simple.ty())).collect(),
                };
                let bounds = match rank {
                    0 => Bounds::Fixed(Vec::new()),
                    _ => Bounds::Described(rank, reference(self, &format!("#{rank}"), Type::Int)),
                };
                let stores = locals.into_iter().map(|local| Store::Here(Items::Local(local))).collect();
                Symbol::Object(Object::whole(mode.clone(), bounds, stores, is_inv))
            }
        }
    }

    fn receive_all(&mut self, heading: &Heading, procedure: &Procedure) {
        for ((name, ty), parameter) in heading.parameters.iter().zip(&procedure.parameters) {
            match name {
                Some(name) => {
                    let symbol = self.receive(name, parameter);
                    self.define(name, Ok(symbol));
                }
                None => _ = self.report.error(ty.origin, "this parameter has no name"),
            }
        }
        let result = |mode: Simple| Variable::new(Some("#RESULT".to_owned()), Kind::Reference(mode.ty()));
        self.body.result = procedure.result.map(|mode| (mode, self.declare(result(mode))));
    }

    pub(super) fn routine(&mut self, routine: &'a Routine) {
        let (name, own) = (&routine.name, self.find(&routine.name.text).cloned());
        self.body = Body { is_task: routine.heading.is_none(), ..Body::default() };
        self.scopes.push(Rc::default());
        let sequence = match (own.filter(|(origin, _)| *origin == name.origin), &routine.heading) {
            (Some((_, Symbol::Procedure(procedure))), Some(heading)) => {
                self.receive_all(heading, &procedure);
                procedure.sequence.clone()
            }
            (Some((_, Symbol::Task(key, _))), _) => key,
            _ => return self.scopes.truncate(1),
        };
        let given = routine.priority.as_ref().map(|it| self.constant_priority(it).unwrap_or(URGENCY));
        let (parameters, urgency) =
            (self.body.code.variables.len() as u32, self.body.is_task.then(|| given.unwrap_or(URGENCY)));
        self.prepare_reactions(&routine.body);
        self.block_tail(&routine.body);
        self.begin(routine.body.end);
        if self.body.result.is_some() {
            self.signal(Exception::NoResult as i32, "");
        }
        self.op(Opcode::Return, Vec::new());
        let resumes = self.lower_reactions();
        self.scopes.truncate(1);
        self.report.mention(Mention::Definition(sequence.clone()), name.origin);
        let code = std::mem::take(&mut self.body.code);
        self.routines.push(code.finish(
            sequence,
            name.origin.span,
            parameters,
            Traits { urgency, resumes, ..Traits::default() },
        ));
    }

    /// Each that is MAIN, or else the first that is GLOBAL.
    pub(super) fn choose_first_tasks(&mut self) {
        let tasks = self.source.declarations.iter().filter_map(|declaration| match declaration {
            Declaration::Routine(routine) => Some(routine).filter(|routine| routine.heading.is_none()),
            _ => None,
        });
        let mut chosen: Vec<&Routine> = tasks.clone().filter(|task| task.is_main).collect();
        if chosen.is_empty() {
            chosen.extend(tasks.clone().find(|task| task.is_global));
            self.module.is_start_implied = true;
        }
        self.module.starts = chosen.into_iter().map(|task| self.keys.of(&task.name.text)).collect();
    }
}
