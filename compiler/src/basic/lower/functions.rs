//! The supplied functions. Their names are not reserved: a program's own variable or function hides one.

use std::f64::consts::PI;

use tactus_bytecode::{Diagnostic, DoubleFunction, DoubleOperation, Function, Type};

use super::{Lower, counted};
use crate::basic::ast::{self, Name};
use crate::builder::{Builds, apply, of_double, on_doubles};
use crate::ir::Expr;
use crate::report::{Each, Outcome, Reported};

/// Those of the library, each with an `N` for each number that it takes and an `S` for each text.
const LIBRARY: [(Function, &str); 18] = {
    use Function::*;
    [
        (Length, "S"),
        (Position, "SSN"),
        (Lower, "S"),
        (Upper, "S"),
        (TrimLeft, "S"),
        (TrimRight, "S"),
        (Repeat, "SN"),
        (Character, "N"),
        (Ordinal, "S"),
        (NumberText, "N"),
        (TextNumber, "S"),
        (PatternText, "NN"),
        (PatternNumber, "SN"),
        (Using, "SN"),
        (TimeText, ""),
        (DateText, ""),
        (Time, ""),
        (Date, ""),
    ]
};
const WITHOUT_VALUES: [&str; 6] = ["PI", "MAXNUM", "INF", "RND", "EXTYPE", "EXLINE"];
const OF_ARRAYS: [&str; 5] = ["SIZE", "LBOUND", "UBOUND", "DET", "DOT"];
const ONLY_IN_MAT: [&str; 6] = ["ZER", "CON", "IDN", "NUL$", "TRN", "INV"];

fn in_library(name: &str) -> Option<(Function, &'static str)> {
    LIBRARY.into_iter().find(|(function, _)| function.name() == name)
}

/// Whether it is the name of one that takes values, or of one that takes none.
pub(super) fn is_supplied(name: &str, with_values: bool) -> bool {
    let takes_values =
        DoubleFunction::named(name).is_some() || DoubleOperation::named(name).is_some() || OF_ARRAYS.contains(&name);
    (takes_values && with_values)
        || WITHOUT_VALUES.contains(&name)
        || ONLY_IN_MAT[..if with_values { 6 } else { 4 }].contains(&name)
        || in_library(name).is_some_and(|(_, takes)| with_values || takes.is_empty())
}

/// From the nearest half turn, so that it is exactly 0 there.
fn sine_of_degrees(angle: Expr) -> Expr {
    let angle = on_doubles(DoubleOperation::Remainder, angle, 360.0);
    let half_turns = on_doubles(DoubleOperation::Round, angle.clone() / 180.0, 0.0);
    let sign = Expr::from(1.0) - on_doubles(DoubleOperation::Modulo, half_turns.clone(), 2.0) * 2.0;
    sign * of_double(DoubleFunction::Sin, of_double(DoubleFunction::Radians, angle - half_turns * 180.0))
}

impl Lower<'_> {
    /// The last of `takes` may be left out if there is something `otherwise`.
    fn values(&mut self, name: &Name, given: &[ast::Expr], takes: &str, otherwise: Option<f64>) -> Outcome<Vec<Expr>> {
        let otherwise = otherwise.filter(|_| given.len() + 1 == takes.len());
        if given.len() != takes.len() && otherwise.is_none() {
            let message = format!("{name} takes {}, and is given {}", counted(takes.len(), "value"), given.len());
            return Err(self.report.error(name.origin, message));
        }
        let types = takes.bytes().map(|kind| if kind == b'S' { Type::Text } else { Type::Double });
        let values = self.each(given.iter().zip(types), |this, (given, ty)| this.typed(given, ty))?;
        Ok(values.into_iter().chain(otherwise.map(Expr::from)).collect())
    }

    pub(super) fn supplied(&mut self, name: &Name, given: &[ast::Expr]) -> Outcome<Expr> {
        use DoubleFunction::*;
        let in_degrees = self.scope.degrees == Some(true);
        if let Some(how) = DoubleFunction::named(&name.text) {
            let a = self.values(name, given, "N", None)?.remove(0);
            return Ok(match how {
                Sin | Cos | Tan | Cot | Sec | Csc if in_degrees => {
                    let angle = self.once(a);
                    let [sine, cosine] = [angle.clone(), Expr::from(90.0) - angle].map(sine_of_degrees);
                    match how {
                        Sin => sine,
                        Cos => cosine,
                        Tan => sine / cosine,
                        Cot => cosine / sine,
                        _ => Expr::from(1.0) / if how == Sec { cosine } else { sine },
                    }
                }
                Asin | Acos | Atan if in_degrees => of_double(Degrees, of_double(how, a)),
                _ => of_double(how, a),
            });
        } else if let Some(how) = DoubleOperation::named(&name.text) {
            let places = matches!(how, DoubleOperation::Round | DoubleOperation::Truncate).then_some(0.0);
            let mut values = self.values(name, given, "NN", places)?;
            let result = on_doubles(how, values.remove(0), values.remove(0));
            return Ok(if in_degrees && how == DoubleOperation::Angle { of_double(Degrees, result) } else { result });
        } else if let Some((function, takes)) = in_library(&name.text) {
            let values = self.values(name, given, takes, (function == Function::Position).then_some(1.0))?;
            return Ok(apply(name.ty(), function, values));
        } else if WITHOUT_VALUES.contains(&&*name.text) {
            self.values(name, given, "", None)?;
        }
        match (&*name.text, given) {
            ("PI", _) => Ok(PI.into()),
            ("MAXNUM" | "INF", _) => Ok(f64::MAX.into()),
            ("RND", _) => Ok(apply(Type::Double, Function::Random, [])),
            ("EXTYPE" | "EXLINE", _) => self.about_the_exception(name),
            ("DET", [matrix]) => self.determinant(matrix),
            ("DOT", [a, b]) => self.dot_product(a, b),
            ("SIZE" | "LBOUND" | "UBOUND", [array, dimension @ ..]) if dimension.len() < 2 => {
                self.bound(name, array, dimension.first())
            }
            _ => Err(self.no_function(name)),
        }
    }

    fn no_function(&mut self, name: &Name) -> Reported {
        let hint = match &*name.text {
            "DET" => "write DET(A)",
            "DOT" => "write DOT(A, B)",
            "SIZE" | "LBOUND" | "UBOUND" => "give it an array, and perhaps the number of a dimension",
            "TAB" => "TAB is an item of PRINT",
            "LEFT$" | "MID$" | "RIGHT$" => "A$(2:4) is the second to the fourth character of A$",
            "LN" => "write LOG",
            "ASC" => "write ORD",
            "INSTR" => "write POS",
            other if ONLY_IN_MAT.contains(&other) => "it is for the right of a MAT statement, as in MAT A = INV(B)",
            _ if self.procedure(&name.text).is_some() => "it is a SUB: write CALL before it",
            _ => {
                let diagnostic = Diagnostic::error(format!("{name} is no function, and no array that has a DIM"));
                let supplied = DoubleFunction::ALL.iter().map(|it| it.name()).chain(LIBRARY.map(|(it, _)| it.name()));
                let supplied = supplied.chain(DoubleOperation::ALL.iter().map(|it| it.name())).map(|it| -> &str { it });
                let own = self.scope.variables.keys().chain(self.scope.functions.keys()).chain(self.externals.keys());
                return self.report.unknown(name.origin, &name.text, diagnostic, own.map(|it| &**it).chain(supplied));
            }
        };
        self.report.error_with(name.origin, format!("{name} cannot be used like this"), hint)
    }
}
