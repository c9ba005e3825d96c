//! PEARL: text to a tree, and each task and procedure down to the IR.
//!
//! A module with a name is PEARL 90, and one without is the Basic PEARL of 1977. Each takes the other's spellings, so
//! the two differ only where one spelling has two meanings.

mod ast;
mod lexer;
mod lower;
mod parse;

use std::sync::Arc;

use tactus_bytecode::{Diagnostics, SourceFile};

use crate::ir;
use crate::report::Report;

/// The program means nothing if the diagnostics hold an error.
pub(crate) fn translate(source: Arc<SourceFile>) -> (ir::Program, Diagnostics) {
    let mut report = Report::default();
    report.files.push(Arc::clone(&source));
    let module = parse::parse(&source.text, &mut report);
    let mut program = lower::lower(&module, &mut report);
    program.module.files = report.files.clone();
    (program, report.finish())
}
