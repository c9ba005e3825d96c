//! A module's tree to routines. Its variables are fields of its own data block.

mod blocks;
mod calls;
mod controls;
mod data;
mod declarations;
mod dependence;
mod dyadic;
mod flow;
mod modes;
mod monadic;
mod names;
mod numbers;
mod objects;
mod procedures;
mod signals;
mod stations;
mod strings;
mod system;
mod tasks;
mod transfers;
mod values;
mod wholes;

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use tactus_bytecode::ports::{Export, Import, Wanted};
use tactus_bytecode::{Exception, Module, Opcode};

use super::ast;
use crate::builder::{Builder, Builds, Local, inputs};
use crate::ir::{self, Cond, Expr, Input, Routine};
use crate::report::{Origin, Report};

struct Lower<'a> {
    source: &'a ast::Module,
    report: &'a mut Report,
    module: Module,
    routines: Vec<Routine>,
    imports: BTreeMap<String, Import>,
    /// For each name of the module, the one in upper case that it is loaded under.
    keys: names::Keys,
    devices: HashMap<Rc<str>, system::Device>,
    /// The module, and then the blocks that are open.
    scopes: Vec<Rc<names::Scope<'a>>>,
    body: Body<'a>,
}

/// The routine that is being made.
#[derive(Default)]
struct Body<'a> {
    code: Builder,
    is_task: bool,
    result: Option<(modes::Simple, Local)>,
    /// The names that its variables and its labels have been given.
    variables: names::Keys,
    labels: names::Keys,
    /// Variables of blocks that have ended, which one of the same name and kind may use again.
    spare: HashMap<String, Local>,
    /// Loops in progress whose counts cannot be carried over to a new version.
    counting: u32,
    reactions: signals::Reactions<'a>,
}

impl Builds for Lower<'_> {
    fn code(&mut self) -> &mut Builder {
        &mut self.body.code
    }
}

pub(super) fn lower(source: &ast::Module, report: &mut Report) -> ir::Program {
    let (module, routines, imports, keys, devices, body) = Default::default();
    let scopes = vec![Rc::default()];
    let mut lower = Lower { source, report, module, routines, imports, keys, devices, scopes, body };
    source.connections.iter().for_each(|connection| _ = lower.connect(connection));
    lower.declare_module();
    for declaration in &source.declarations {
        if let ast::Declaration::Routine(routine) = declaration {
            lower.routine(routine);
        }
    }
    lower.choose_first_tasks();
    lower.module.ports.imports = lower.imports.into_values().collect();
    ir::Program { module: lower.module, routines: lower.routines }
}

impl Lower<'_> {
    fn begin(&mut self, origin: Origin) {
        self.statement(self.report.line(origin));
    }

    fn import(&mut self, import: &Import) {
        self.imports.entry(import.name.clone()).or_insert_with(|| import.clone());
    }

    fn import_as(&mut self, name: &str, wanted: Wanted, origin: Origin) {
        self.import(&Import { name: name.to_owned(), wanted, span: origin.span });
    }

    /// Of something that is not data.
    fn export(&mut self, name: String, meaning: String, numbers: Vec<i32>, origin: Origin) {
        let export = Export { name, meaning, field: None, is_constant: false, numbers, span: origin.span };
        self.module.ports.exports.push(export);
    }

    /// The code after it stays, as a reaction may come back.
    fn signal(&mut self, code: impl Into<Expr>, why: &str) {
        self.op(Opcode::Raise, inputs![code.into(), why, Input::raw(true)]);
    }

    fn signal_if(&mut self, condition: Cond, exception: Exception, why: &str) {
        self.when(condition, |this| this.signal(exception as i32, why));
    }
}
