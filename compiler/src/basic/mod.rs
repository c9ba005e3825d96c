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

use crate::ir;
use crate::report::Report;

pub(crate) fn translate(report: &mut Report) -> ir::Program {
    let lines = parse::parse(&Arc::clone(&report.files[0]).text, report);
    // What could not be read may have declared any name, or begun or ended any block.
    report.incomplete = report.errors() > 0;
    lower::lower(&units::divide(lines, report), report)
}
