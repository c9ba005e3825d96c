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

use crate::report::Report;
use crate::{Includes, ir};

pub(crate) fn translate(includes: &mut dyn Includes, report: &mut Report) -> ir::Program {
    let tree = parse::parse(preprocess::preprocess(includes, report), report);
    lower::lower(&tree, report)
}
