//! Industrial Real-Time BASIC. `tests/cases/basic` has its scenarios.

mod diagnostics;
mod exceptions;
mod files;
mod properties;
mod running;

/// Numbers the statements, which have `|` between them, in tens from `first`.
pub fn numbered(first: usize, statements: &str) -> String {
    let lines = statements.split('|').filter(|it| !it.trim().is_empty()).zip((first..).step_by(10));
    lines.map(|(statement, number)| format!("{number} {}\n", statement.trim())).collect()
}
