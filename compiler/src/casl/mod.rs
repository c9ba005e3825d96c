//! CASL: text to tokens, tokens through the preprocessor, then to a tree and down to the IR.
//!
//! Each stage reports what it finds and carries on, so one run gives every error.

mod ast;
mod lexer;
mod lower;
pub mod outline;
mod parse;
mod preprocess;
mod token;

use std::sync::Arc;

use tactus_bytecode::{Diagnostics, SourceFile};

use crate::{Includes, ir};

/// The program means nothing if the diagnostics hold an error.
pub(crate) fn translate(source: Arc<SourceFile>, includes: &mut dyn Includes) -> (ir::Program, Diagnostics) {
    let mut report = crate::report::Report::new("LET");
    let tokens = preprocess::preprocess(source, includes, &mut report);
    let tree = parse::parse(tokens, &mut report);
    let mut program = lower::lower(&tree, &mut report);
    program.module.files = report.files.clone();
    (program, report.finish())
}
