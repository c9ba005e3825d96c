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

use crate::report::Report;
use crate::{Includes, ir};

/// For whatever C is not translated.
const USE_A_LIBRARY: &str = "embedded C has integers, arrays, enums, functions and printf. Build anything else into a \
                             library, and name its functions under [procedures] in the plant file";

pub(crate) fn translate(includes: &mut dyn Includes, report: &mut Report) -> ir::Program {
    let tree = parse::parse(preprocess::preprocess(includes, report), report);
    // What could not be read may have declared or assigned any name.
    report.incomplete = report.errors() > 0;
    lower::lower(&tree, report)
}
