//! printf and its kin. The format is read here, so a mistake in it is found before the program runs.

use tactus_bytecode::{Const, Opcode};

use crate::ic::USE_A_LIBRARY;
use crate::ic::ast::{self, CType, Call, ExprKind};
use crate::ic::lower::Lower;
use crate::ic::whole::{INT, Whole};
use crate::ir::{Expr, Input, Step};
use crate::report::{Origin, Outcome};

/// Character 128 prints nothing, and sends what is waiting.
const FLUSH: &str = "\u{80}";

fn text(text: &str) -> Expr {
    Expr::Const(Const::Text(text.to_owned()))
}

fn written(value: Expr) -> Step {
    Step::Do(Opcode::Text, vec![Input::List(vec![value])])
}

fn formatted(style: &str, width: Expr, precision: Expr, item: Expr) -> Step {
    Step::Do(Opcode::Format, [text(style), width, precision, item].map(Input::Value).into())
}

/// Takes the characters that are among `these` off its start.
fn take<'a>(rest: &mut &'a str, these: &str) -> &'a str {
    let (taken, after) = rest.split_at(rest.find(|c| !these.contains(c)).unwrap_or(rest.len()));
    *rest = after;
    taken
}

type Arguments<'a> = std::slice::Iter<'a, ast::Expr>;

impl Lower<'_> {
    fn argument(&mut self, arguments: &mut Arguments<'_>, ty: CType, format: Origin) -> Outcome<Expr> {
        let given = arguments
            .next()
            .ok_or_else(|| self.report.error(format, "this format needs more arguments than it has"))?;
        self.value_as(given, ty).map(|value| self.kept(value))
    }

    /// A width or a precision.
    fn amount(&mut self, rest: &mut &str, arguments: &mut Arguments<'_>, format: Origin) -> Outcome<Expr> {
        match rest.strip_prefix('*') {
            Some(after) => {
                *rest = after;
                self.argument(arguments, CType::Whole(INT), format)
            }
            None => Ok(Expr::int(
                take(rest, "0123456789")
                    .bytes()
                    .fold(0, |it: i32, digit| it.saturating_mul(10).saturating_add((digit - b'0').into())),
            )),
        }
    }

    /// One, after its `%`.
    fn conversion(&mut self, rest: &mut &str, arguments: &mut Arguments<'_>, format: Origin) -> Outcome<Step> {
        let (whole, flags, width) = (*rest, take(rest, "-+ #0"), self.amount(rest, arguments, format)?);
        let precision = if take(rest, ".").is_empty() { Expr::int(-1) } else { self.amount(rest, arguments, format)? };
        let (size, mut after) = (take(rest, "hlzjt"), rest.chars());
        let letter = after.next().unwrap_or(' ');
        *rest = after.as_str();
        let bits =
            [("", 32), ("hh", 8), ("h", 16)].into_iter().find(|(own, _)| *own == size).map_or(64, |(_, bits)| bits);
        let ty = match letter {
            '%' => return Ok(written(text("%"))),
            's' => CType::Text,
            'd' | 'i' | 'c' | 'u' | 'o' | 'x' | 'X' => CType::Whole(Whole { bits, signed: "dic".contains(letter) }),
            _ => {
                let message = format!(
                    "`%{}` is not supported: printf has d, i, u, o, x, X, c and s",
                    &whole[..whole.len() - rest.len()]
                );
                return Err(self.report.error_with(format, message, USE_A_LIBRARY));
            }
        };
        Ok(formatted(&format!("{flags}{letter}"), width, precision, self.argument(arguments, ty, format)?))
    }

    /// Nothing is written until every argument has its value.
    fn printf(&mut self, format: &ast::Expr, mut arguments: Arguments<'_>) -> Outcome<Vec<Step>> {
        let ExprKind::Text(bytes) = &format.kind else {
            return Err(self.report.error_with(
                format.origin,
                "the format must be a string in quotes",
                "print any other with \"%s\"",
            ));
        };
        let (whole, mut steps) = (self.string(bytes, format.origin)?, Vec::new());
        let mut rest = &whole[..];
        while let Some((before, after)) = rest.split_once('%') {
            rest = after;
            steps.extend((!before.is_empty()).then(|| written(text(before))));
            steps.push(self.conversion(&mut rest, &mut arguments, format.origin)?);
        }
        steps.extend((!rest.is_empty()).then(|| written(text(rest))));
        arguments
            .next()
            .map_or(Ok(steps), |extra| Err(self.report.error(extra.origin, "the format has no place for this")))
    }

    /// Nothing, if the call is of no function that writes. Standard error is the same stream as standard output.
    pub(super) fn output(&mut self, Call { name, arguments, .. }: &Call) -> Option<Outcome<()>> {
        let is_stream = |it: &ast::Expr| {
            it.name().is_some_and(|name| ["stdout", "stderr", "iC_outFP", "iC_errFP"].contains(&&*name.text))
        };
        let steps = match (&*name.text, &arguments[..]) {
            ("printf", [format, rest @ ..]) => self.printf(format, rest.iter()),
            ("fprintf", [stream, format, rest @ ..]) if is_stream(stream) => self.printf(format, rest.iter()),
            ("puts", [line]) => self.value_as(line, CType::Text).map(|line| vec![written(line), written(text("\n"))]),
            ("fputs", [line, stream]) if is_stream(stream) => {
                self.value_as(line, CType::Text).map(|line| vec![written(line)])
            }
            ("putchar", [code]) => {
                self.value_as(code, CType::Whole(INT)).map(|it| vec![formatted("c", Expr::int(0), Expr::int(-1), it)])
            }
            ("fflush", [stream]) if is_stream(stream) => Ok(vec![written(text(FLUSH))]),
            _ => return None,
        };
        Some(steps.map(|steps| self.c.body.steps.extend(steps)))
    }
}
