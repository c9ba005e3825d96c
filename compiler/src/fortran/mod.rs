//! FORTRAN 77 with the procedures of Industrial Real-Time FORTRAN: cards to statements, statements to program units,
//! their names to storage, and each unit down to the IR.
//!
//! Each stage reports what it finds and carries on, so one run gives every error.

mod ast;
mod cards;
mod declare;
mod lower;
mod parse;
mod units;

use std::sync::Arc;

use tactus_bytecode::{Diagnostics, SourceFile};

use crate::report::Report;
use crate::{Includes, ir};

/// The program means nothing if the diagnostics hold an error.
pub(crate) fn translate(source: Arc<SourceFile>, includes: &mut dyn Includes) -> (ir::Program, Diagnostics) {
    let mut report = Report::default();
    let statements = cards::read(source, includes, &mut report);
    let units = units::divide(&statements, &mut report);
    let mut program = lower::lower(&units, &mut report);
    program.module.files = report.files.clone();
    (program, report.finish())
}
