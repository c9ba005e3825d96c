//! PEARL. `tests/cases/pearl` has its scenarios, with the worked values of its reference.

mod diagnostics;
mod operators;
mod properties;
mod running;

/// A module of PEARL 90 that has `so` for its output.
pub fn module(system: &str, problem: &str) -> String {
    format!(
        "MODULE(test);\nSYSTEM; so: StdOut; {system}\nPROBLEM; SPC so DATION OUT SYSTEM ALPHIC;\n{problem}\nMODEND;\n"
    )
}
