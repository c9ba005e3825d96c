//! immediate C. Its statements become a net, and its arithmetic and its C become the routines of that net.
//!
//! Each stage reports what it finds and carries on, so one run gives every error.

mod ast;
mod c;
mod constants;
mod lexer;
mod lower;
mod macros;
mod net;
mod parse;
mod preprocess;
mod whole;

use std::sync::Arc;

use tactus_bytecode::{Diagnostics, SourceFile};

use crate::report::Report;
use crate::{Includes, ir};

/// For whatever C is not translated.
const USE_A_LIBRARY: &str = "embedded C has integers, arrays, enums, functions and printf. Build anything else into a \
                             library, and name its functions under [procedures] in the plant file";

/// The program means nothing if the diagnostics hold an error.
pub(crate) fn translate(source: Arc<SourceFile>, includes: &mut dyn Includes) -> (ir::Program, Diagnostics) {
    let mut report = Report::new("the macro");
    let tokens = preprocess::preprocess(source, includes, &mut report);
    let tree = parse::parse(tokens, &mut report);
    // What could not be read may have declared or assigned any name.
    report.incomplete = report.errors() > 0;
    let mut program = lower::lower(&tree, &mut report);
    program.module.files = report.files.clone();
    (program, report.finish())
}
