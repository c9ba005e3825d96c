//! The tree to the IR: gives every name its meaning and every value its type.

mod calls;
mod conditions;
mod control;
mod data;
mod names;
mod sequences;
mod simple;
mod values;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::rc::Rc;

use tactus_bytecode::{Kind, Module, Shape, Signature, Type, Variable};

use super::ast;
use super::token::Origin;
use crate::ir::{Label, Mark, Place, Program, Step, Temporaries, Var};
use crate::report::Report;

pub(super) fn lower(tree: &ast::Module, report: &mut Report) -> Program {
    let mut lower = Lower {
        report,
        module: Module { titles: tree.titles.clone(), ..Module::default() },
        fields: BTreeMap::new(),
        sequences: BTreeMap::new(),
        all_labels: HashSet::new(),
        body: Body::default(),
    };
    lower.plists(tree);
    let routines = lower.sequences(tree);
    Program { module: lower.module, routines }
}

struct Lower<'a> {
    report: &'a mut Report,
    module: Module,
    /// For each field name, the PLISTs that have it and its shape there.
    fields: BTreeMap<Rc<str>, BTreeMap<Rc<str>, Shape>>,
    /// This module's sequences, and those of others that its SEQNUM lists.
    sequences: BTreeMap<Rc<str>, Callable>,
    all_labels: HashSet<Rc<str>>,
    body: Body,
}

struct Callable {
    declared_at: Origin,
    /// `None` if its declaration has an error.
    signature: Option<Signature>,
    number: Option<u32>,
}

/// The sequence being lowered.
#[derive(Default)]
struct Body {
    variables: Vec<Variable>,
    names: BTreeMap<Rc<str>, (Var, Origin)>,
    plist_parameters: Vec<(Rc<str>, Var)>,
    temporaries: Temporaries,
    labels: Vec<Label>,
    targets: HashMap<Rc<str>, Target>,
    /// The FOR and REPEAT loops around this point.
    loops: Vec<LoopId>,
    loops_seen: u32,
    marks: u32,
    steps: Vec<Step>,
}

/// FOR and REPEAT loops are numbered in the order in which they start.
#[derive(Clone, Copy, PartialEq, Eq)]
struct LoopId(u32);

/// A label, as a place to go to.
#[derive(Clone, Copy)]
struct Target {
    origin: Origin,
    index: u32,
    mark: Mark,
    inside: Option<LoopId>,
    passed: bool,
}

impl Lower<'_> {
    fn emit(&mut self, step: Step) {
        self.body.steps.push(step);
    }

    fn new_mark(&mut self) -> Mark {
        self.body.marks += 1;
        Mark(self.body.marks - 1)
    }

    /// A variable that is free again at the end of the statement, with all its blocks.
    fn temporary(&mut self, kind: Kind) -> Var {
        self.body.temporaries.take(&mut self.body.variables, kind)
    }

    fn temporary_place(&mut self, shape: Shape) -> Place {
        Place::Var(self.temporary(Kind::Value(shape)), shape)
    }

    fn scalar(&mut self, ty: Type) -> Place {
        self.temporary_place(Shape::scalar(ty))
    }
}
