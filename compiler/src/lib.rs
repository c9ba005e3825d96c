//! The translator: source text in, a verified module or every error out.
//!
//! Internal to tactus. It does no I/O: what a source includes comes through [`Includes`].
//!
//! Each language has a folder that ends in the typed [`ir`]. From there on, `optimise` and `emit`
//! serve them all.

mod basic;
mod builder;
mod casl;
mod emit;
mod fortran;
mod ic;
mod ir;
mod optimise;
mod pearl;
mod report;
mod tokens;

use std::sync::Arc;

use tactus_bytecode::{Diagnostic, Diagnostics, Place, SourceFile, Verified};

pub use casl::outline;

/// Gives the files that a source includes.
pub trait Includes {
    /// The file that `from` calls `name`, or why it cannot be had. One file always has one name.
    fn include(&mut self, from: &SourceFile, name: &str) -> Result<Arc<SourceFile>, String>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Casl,
    ImmediateC,
    Basic,
    Pearl,
    Fortran,
}

impl Language {
    /// The language that a file name's extension stands for.
    pub fn of(file_name: &str) -> Option<Language> {
        let (_, extension) = file_name.rsplit_once('.')?;
        let all = [
            ("casl", Language::Casl),
            ("ic", Language::ImmediateC),
            ("bas", Language::Basic),
            ("prl", Language::Pearl),
            ("f", Language::Fortran),
        ];
        all.into_iter().find(|(own, _)| extension.eq_ignore_ascii_case(own)).map(|(_, language)| language)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Optimise {
    Yes,
    /// Translate word for word. The result behaves the same, which is how the optimiser is tested.
    No,
}

#[derive(Debug)]
pub struct Translation {
    pub module: Verified,
    pub warnings: Diagnostics,
}

pub fn translate(
    language: Language,
    source: Arc<SourceFile>,
    includes: &mut dyn Includes,
    optimise: Optimise,
) -> Result<Translation, Diagnostics> {
    let mut report = report::Report::of(source);
    let ir::Program { mut module, routines } = match language {
        Language::Casl => casl::translate(includes, &mut report),
        Language::ImmediateC => ic::translate(includes, &mut report),
        Language::Basic => basic::translate(&mut report),
        Language::Pearl => pearl::translate(&mut report),
        Language::Fortran => fortran::translate(includes, &mut report),
    };
    (module.files, module.mentions) = (report.files.clone(), std::mem::take(&mut report.mentions));
    let mut found = report.finish();
    found.check()?;
    for routine in routines {
        let place = routine.span.place(&module.files);
        match emit::emit(routine, optimise) {
            Ok(sequence) => module.sequences.push(Arc::new(sequence)),
            Err(why) => found.push(Diagnostic::error(why).at(place).hint("split it into smaller parts")),
        }
    }
    let top = || Place::whole_line(&module.files[0], 1);
    found.0.extend(module.excess().map(|why| Diagnostic::error(why).at(top()).hint("make its arrays smaller")));
    found.check()?;
    let module = Verified::new(module).map_err(|why| {
        Diagnostic::error(format!("the translator made a module that does not verify: {why}"))
            .hint("this is a fault in tactus; please report it with the source")
    })?;
    Ok(Translation { module, warnings: found })
}
