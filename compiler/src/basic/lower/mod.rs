//! Units to routines. Every number is a DOUBLE, and every line a label.

mod arrays;
mod flow;
mod functions;
mod handlers;
mod matrices;
mod names;
mod ports;
mod printing;
mod procedures;
mod reading;
mod scheduling;
mod transfers;
mod values;

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use tactus_bytecode::{Line, Module};

use super::ast::{Construct, Usage};
use super::blocks::Blocks;
use super::units::{Program, Unit};
use crate::builder::{Builder, Builds, Local};
use crate::ir::{self, Expr, Mark, Routine};
use crate::report::{Report, counted};

struct Lower<'a> {
    program: &'a Program,
    report: &'a mut Report,
    module: Module,
    routines: Vec<Routine>,
    ports: ports::Declared,
    /// Subprograms and external functions.
    externals: BTreeMap<Rc<str>, Rc<procedures::Procedure<'a>>>,
    /// Whether a MAT statement may give an array new bounds through a parameter.
    resizes_parameters: bool,
    scope: names::Scope<'a>,
    body: Body<'a>,
}

/// The routine that is being made, of a unit or of an internal function.
#[derive(Default)]
struct Body<'a> {
    unit: Option<&'a Unit>,
    code: Builder,
    /// The parameters and the result of an internal function, which hide variables of its unit.
    own: HashMap<Rc<str>, names::Symbol>,
    symbols: HashMap<Rc<str>, names::Symbol>,
    blocks: Blocks<'a>,
    /// The line that is being lowered, and each by its number.
    at: usize,
    numbered: HashMap<u32, usize>,
    /// By line: its start, and for an ELSEIF the start of its test.
    starts: Vec<Mark>,
    tests: HashMap<usize, Mark>,
    /// By the line of a FOR: its limit and its step.
    limits: HashMap<usize, [Expr; 2]>,
    /// The lines that the GOSUBs in progress return to, and how many there are.
    returns: Option<[Local; 2]>,
    handling: Option<handlers::Handling>,
    tables: reading::Tables,
}

impl Builds for Lower<'_> {
    fn code(&mut self) -> &mut Builder {
        &mut self.body.code
    }
}

pub(super) fn lower(program: &Program, report: &mut Report) -> ir::Program {
    let mut lines = program.units.iter().flat_map(Unit::all_lines);
    let resizes_parameters = lines
        .any(|(unit, line)| line.uses.iter().any(|it| it.usage == Usage::Resized && unit.has_parameter(&it.name.text)));
    let (module, routines, ports, externals, scope, body) = Default::default();
    let mut lower = Lower { program, report, module, routines, ports, externals, resizes_parameters, scope, body };
    lower.declare_ports();
    lower.declare_units();
    for unit in &program.units {
        lower.enter(unit);
        lower.routine(unit);
        unit.functions.iter().for_each(|function| lower.routine(function));
    }
    lower.check_events();
    let first = program.units.iter().find(|unit| unit.header.construct == Construct::Paract);
    lower.module.starts.extend(first.map(|unit| unit.header.name.to_string()));
    ir::Program { module: lower.module, routines: lower.routines }
}

impl<'a> Lower<'a> {
    fn unit(&self) -> &'a Unit {
        self.body.unit.expect("a routine has been begun")
    }

    fn source_line(&self) -> Line {
        self.report.line(self.body.blocks.lines[self.body.at].origin)
    }
}
