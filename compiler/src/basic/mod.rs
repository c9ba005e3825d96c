//! Industrial Real-Time BASIC: text to lines, lines to program units, and each unit down to the IR.
//!
//! Each stage reports what it finds and carries on, so one run gives every error.

mod ast;
mod blocks;
mod lexer;
mod lower;
mod parse;
mod units;

use std::sync::Arc;

use tactus_bytecode::{Diagnostics, SourceFile};

use crate::ir;
use crate::report::Report;

/// The program means nothing if the diagnostics hold an error.
pub(crate) fn translate(source: Arc<SourceFile>) -> (ir::Program, Diagnostics) {
    let mut report = Report::default();
    report.files.push(Arc::clone(&source));
    let lines = parse::parse(&source.text, &mut report);
    // What could not be read may have declared any name, or begun or ended any block.
    report.incomplete = report.errors() > 0;
    let program = units::divide(lines, &mut report);
    let mut program = lower::lower(&program, &mut report);
    program.module.files = report.files.clone();
    (program, report.finish())
}
