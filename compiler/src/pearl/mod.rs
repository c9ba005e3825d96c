//! PEARL: text to a tree, and each task and procedure down to the IR.
//!
//! A module with a name is PEARL 90, and one without is the Basic PEARL of 1977. Each takes the other's spellings, so
//! the two differ only where one spelling has two meanings.

mod ast;
mod lexer;
mod lower;
mod parse;

use std::sync::Arc;

use crate::ir;
use crate::report::Report;

pub(crate) fn translate(report: &mut Report) -> ir::Program {
    let module = parse::parse(&Arc::clone(&report.files[0]).text, report);
    lower::lower(&module, report)
}
