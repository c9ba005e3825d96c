//! Program units to routines. Each entry of a unit is a routine of its own, with all of the unit's statements.

mod calls;
mod conditions;
mod entries;
mod executive;
mod flow;
mod formulas;
mod intrinsics;
mod labels;
mod loops;
mod places;
mod specifiers;
mod transfers;
mod values;
mod variables;

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use tactus_bytecode::{Mention, Module};

use super::ast::{Name, UnitKind};
use super::declare::Scope;
use super::declare::storage::Storage;
use super::units::Unit;
use crate::builder::{Builder, Builds, Local};
use crate::ir::{self, Routine};
use crate::report::{Origin, Outcome, Report, Reported, counted};

/// Statements and operands that a module may come to, with each ENTRY and each use of a statement function.
const MOST_WORK: usize = 2_000_000;
/// Of blocks inside each other; and of operands, through statement functions too.
const DEEPEST: usize = 200;

/// What all the routines of a module share.
#[derive(Default)]
struct Whole {
    module: Module,
    routines: Vec<Routine>,
    storage: Storage,
    procedures: BTreeMap<Rc<str>, Rc<entries::Procedure>>,
    work: usize,
}

struct Lower<'a, 'b> {
    whole: &'b mut Whole,
    scope: &'b mut Scope<'a>,
    report: &'b mut Report,
    body: Body,
}

/// The routine that is being made.
#[derive(Default)]
struct Body {
    code: Builder,
    /// By area.
    variables: HashMap<usize, Local>,
    dummies: HashMap<Rc<str>, entries::Dummy>,
    /// Of a function: its name, and where its caller wants the result unless that is characters.
    result: Option<(Name, Local)>,
    /// Takes the number of an alternate return.
    way_back: Option<Local>,
    /// Within a statement function: its place among the lines, and its arguments.
    formula: Option<(usize, formulas::Arguments)>,
    flow: flow::Flow,
    depth: usize,
}

impl Builds for Lower<'_, '_> {
    fn code(&mut self) -> &mut Builder {
        &mut self.body.code
    }
}

pub(super) fn lower(units: &[Unit], report: &mut Report) -> ir::Program {
    let mut scopes: Vec<Scope<'_>> = units.iter().map(|unit| Scope::of(unit, report)).collect();
    let mut whole = Whole { storage: Storage::of(&mut scopes, report), ..Whole::default() };
    let mut data = 0;
    for scope in &mut scopes {
        scope.initialise(&mut whole.storage, &mut data, report);
        whole.define(scope, report);
    }
    for scope in &mut scopes {
        let unit = scope.unit;
        if unit.kind == UnitKind::BlockData {
            let executed = unit.lines.iter().filter(|line| line.statement.is_executable()).rev().skip(1);
            for line in executed.filter(|_| !unit.is_damaged) {
                report.error(line.origin, "BLOCK DATA has only declarations and DATA");
            }
            continue;
        }
        for (at, header) in unit.entries() {
            Lower { whole: &mut whole, scope, report, body: Body::default() }.routine(at, header);
        }
    }
    let Whole { mut module, routines, storage, .. } = whole;
    for (area, block) in storage.areas.iter().filter_map(|area| Some((area, area.block.as_ref()?))) {
        let plist = module.plists.entry(block.clone()).or_default();
        plist.instances.insert(1, None);
        plist.fields.push(area.field());
        module.mentions.insert(Mention::Field { plist: block.clone(), field: area.name.clone() }, area.origin.span);
    }
    ir::Program { module, routines }
}

impl Lower<'_, '_> {
    /// Keeps the translation of any source short, and off the end of the stack.
    fn deeper<T>(&mut self, origin: Origin, inner: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.whole.work += 1;
        if self.whole.work == MOST_WORK {
            let message = "the module is too large, with its entries and statement functions written out";
            return Err(self.report.error_with(origin, message, "split it into smaller modules"));
        } else if self.whole.work > MOST_WORK {
            return Err(Reported);
        } else if self.body.depth == DEEPEST {
            return Err(self.report.error(origin, "this is nested too deeply"));
        }
        self.body.depth += 1;
        let outcome = inner(self);
        self.body.depth -= 1;
        outcome
    }
}
