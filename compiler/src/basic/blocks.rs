//! Finds the blocks among the lines of a unit. Lines are known here by their places in it.

use super::ast::{Construct, Line, Opening, Statement};
use crate::report::Report;

/// Blocks in blocks.
const MOST_NESTED: usize = 200;

/// Where one line stands.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Standing {
    /// The line that begins the innermost part that it is in: the first of a block, an ELSE or a CASE.
    pub within: Option<usize>,
    /// For a line that begins, divides or ends a block: the first line of that, the next such line, and the last.
    pub first: usize,
    pub next: usize,
    pub last: usize,
}

#[derive(Default)]
pub(super) struct Blocks<'a> {
    pub lines: Vec<&'a Line>,
    pub standings: Vec<Standing>,
}

fn opened(statement: &Statement) -> Option<Construct> {
    let Statement::Open(opening) = statement else { return None };
    Some(match opening {
        Opening::If(_) => Construct::If,
        Opening::Select(_) => Construct::Select,
        Opening::For { .. } => Construct::For,
        Opening::Do(_) => Construct::Do,
        Opening::Handler(_) => Construct::Handler,
    })
}

/// The block that it belongs to, its word, and whether it ends that block.
fn continued(statement: &Statement) -> Option<(Construct, &'static str, bool)> {
    Some(match *statement {
        Statement::ElseIf(_) => (Construct::If, "ELSEIF", false),
        Statement::Else => (Construct::If, "ELSE", false),
        Statement::Case(_) => (Construct::Select, "CASE", false),
        Statement::Next(_) => (Construct::For, "NEXT", true),
        Statement::Loop(_) => (Construct::Do, "LOOP", true),
        Statement::Close(it @ (Construct::If | Construct::Select | Construct::Handler)) => (it, it.words()[1], true),
        _ => return None,
    })
}

impl<'a> Blocks<'a> {
    /// `None` if they do not nest.
    pub fn of(lines: Vec<&'a Line>, report: &mut Report) -> Option<Blocks<'a>> {
        let mut blocks = Blocks { standings: vec![Standing::default(); lines.len()], lines };
        let mut is_sound = true;
        let mut complain = |report: &mut Report, line: &Line, message: String| {
            is_sound = false;
            (!report.incomplete).then(|| report.error(line.origin, message));
        };
        // For each block that is open, the lines that begin and divide it.
        let mut open: Vec<(Construct, Vec<usize>)> = Vec::new();
        for (at, &line) in blocks.lines.clone().iter().enumerate() {
            blocks.standings[at].within = open.last().and_then(|(_, parts)| parts.last().copied());
            blocks.check(at, report);
            if let Some(construct) = opened(&line.statement) {
                if open.len() == MOST_NESTED {
                    complain(report, line, format!("blocks are nested more than {MOST_NESTED} deep here"));
                    return None;
                }
                open.push((construct, vec![at]));
                blocks.standings[at].first = at;
            }
            let Some((construct, word, ends)) = continued(&line.statement) else { continue };
            let Some(level) = open.iter().rposition(|(it, _)| *it == construct) else {
                complain(report, line, format!("this {word} has no {} before it", construct.words()[0]));
                continue;
            };
            for (inner, parts) in open.drain(level + 1..) {
                let [begins, ends] = inner.words();
                let message =
                    format!("this {begins} has no {ends} before the {word} in line {}", line.number.unwrap_or(0));
                complain(report, blocks.lines[parts[0]], message);
            }
            let parts = &mut open[level].1;
            (blocks.standings[parts[parts.len() - 1]].next, blocks.standings[at].first) = (at, parts[0]);
            parts.push(at);
            if ends {
                parts.iter().for_each(|&part| blocks.standings[part].last = at);
                if matches!(construct, Construct::If | Construct::Select) {
                    blocks.standings[at].within = blocks.standings[parts[0]].within;
                }
                open.pop();
            }
        }
        for (construct, parts) in open {
            let [begins, ends] = construct.words();
            complain(report, blocks.lines[parts[0]], format!("this {begins} has no {ends}"));
        }
        is_sound.then_some(blocks)
    }

    /// Looks at a line beside the parts that it is in.
    fn check(&self, at: usize, report: &mut Report) {
        let (line, part) = (self.lines[at], self.standings[at].within.map(|part| &self.lines[part].statement));
        let counters = || {
            self.parts(at).filter_map(|part| match &self.lines[part].statement {
                Statement::Open(Opening::For { counter, .. }) => Some(counter),
                _ => None,
            })
        };
        let message: String = match (&line.statement, part) {
            _ if report.incomplete => return,
            (Statement::Else | Statement::ElseIf(_), Some(Statement::Else)) => "this IF has had its ELSE".to_owned(),
            (Statement::Case(_), Some(Statement::Case(ranges))) if ranges.is_empty() => {
                "CASE ELSE must be the last CASE".to_owned()
            }
            (Statement::Remark | Statement::Case(_) | Statement::Close(_), _) => return,
            (_, Some(Statement::Open(Opening::Select(_)))) => "a CASE is wanted after SELECT".to_owned(),
            (Statement::Next(name), Some(Statement::Open(Opening::For { counter, .. })))
                if name.text != counter.text =>
            {
                format!("NEXT {counter} is wanted here, to end the innermost FOR")
            }
            (Statement::Open(Opening::For { counter, .. }), _) if counters().any(|it| it.text == counter.text) => {
                format!("this FOR is inside another that counts {counter}")
            }
            (Statement::Open(Opening::Handler(_)), _) if self.innermost(at, Construct::Handler).is_some() => {
                "a HANDLER cannot be inside another".to_owned()
            }
            _ => return,
        };
        report.error(line.origin, message);
    }

    /// The lines that begin the parts that a line is in, from the innermost.
    fn parts(&self, at: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.standings[at].within, |&part| self.standings[self.standings[part].first].within)
    }

    /// The first line of the innermost FOR, DO or HANDLER that a line is in. A handler is cut off from what is round it.
    pub fn innermost(&self, at: usize, construct: Construct) -> Option<usize> {
        let is = |part: usize, construct: Construct| opened(&self.lines[part].statement) == Some(construct);
        self.parts(at).find(|&part| is(part, construct) || is(part, Construct::Handler)).filter(|&it| is(it, construct))
    }

    /// Why no jump may go from one line to another, if none may.
    pub fn bars_jump(&self, from: usize, to: usize) -> Option<String> {
        let [handler, other] = [from, to].map(|at| self.innermost(at, Construct::Handler));
        if handler.is_some() && handler != other {
            return Some("is outside this handler, which is left by RETRY, CONTINUE or RESUME".to_owned());
        }
        let part = self.standings[to].within.filter(|&part| !self.parts(from).any(|own| own == part))?;
        let first = self.lines[self.standings[part].first];
        let word = opened(&first.statement)?.words()[0];
        Some(format!("is inside the {word} of line {}, which can be entered only there", first.number.unwrap_or(0)))
    }

    /// Whether the unit's variables are all that it has to take along from a line to another version.
    pub fn is_switch_point(&self, at: usize) -> bool {
        let is_glue = matches!(self.lines[at].statement, Statement::Else | Statement::ElseIf(_) | Statement::Case(_));
        let holds_more =
            |part: usize| matches!(opened(&self.lines[part].statement), Some(Construct::For | Construct::Handler));
        !is_glue && !self.parts(at).any(holds_more)
    }
}
