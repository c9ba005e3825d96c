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

use crate::report::Report;
use crate::{Includes, ir};

pub(crate) fn translate(includes: &mut dyn Includes, report: &mut Report) -> ir::Program {
    let statements = cards::read(includes, report);
    lower::lower(&units::divide(&statements, report), report)
}
