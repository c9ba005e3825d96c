//! The tree to a net and its routines. The two halves meet here: `net` and `c` each name what the other declares.

use std::sync::Arc;

use tactus_bytecode::{Module, OWN, Plist};

use super::{ast, c, net};
use crate::ir::{Program, Routine};
use crate::report::Report;

pub(super) struct Lower<'a> {
    pub tree: &'a ast::Module,
    pub report: &'a mut Report,
    pub module: Module,
    pub routines: Vec<Routine>,
    pub c: c::Unit,
    pub net: net::Builder,
}

pub(super) fn lower(tree: &ast::Module, report: &mut Report) -> Program {
    // A function block's errors are found once, whether it is called many times or never.
    let mut trial = Lower::new(tree, report);
    trial.try_blocks();
    let broken = trial.net.broken;
    report.mentions.clear();

    let mut lower = Lower::new(tree, report);
    lower.net.broken = broken;
    lower.statements();
    let ends = lower.functions();
    let net = lower.finish_net(ends);
    let Lower { mut module, routines, c, .. } = lower;
    if !c.fields.is_empty() {
        module.plists.insert(OWN.to_owned(), Plist { instances: [(1, None)].into(), fields: c.fields });
    }
    Program { module: Module { net: Some(Arc::new(net)), ..module }, routines }
}

impl<'a> Lower<'a> {
    /// With all that is declared outside functions and function blocks.
    fn new(tree: &'a ast::Module, report: &'a mut Report) -> Lower<'a> {
        let (module, routines, c, net) = Default::default();
        let mut lower = Lower { tree, report, module, routines, c, net };
        lower.globals();
        lower.declare_all(&tree.items);
        lower
    }
}
