//! Parses the statements, and divides them into program units.

use super::ast::{Header, Line, Statement, UnitKind};
use super::cards::Squeezed;
use super::parse::parse;
use crate::report::{Origin, Report};

pub(super) struct Unit {
    pub kind: UnitKind,
    pub header: Header,
    pub origin: Origin,
    /// After the header, with the END.
    pub lines: Vec<Line>,
    /// Something of it could not be read, and may have declared any name.
    pub is_damaged: bool,
}

impl Unit {
    /// Its own header, and each ENTRY with its place among the lines.
    pub fn entries(&self) -> impl Iterator<Item = (Option<usize>, &Header)> + Clone {
        let entries = self.lines.iter().enumerate().filter_map(|(at, line)| match &line.statement {
            Statement::Entry(header) => Some((Some(at), header)),
            _ => None,
        });
        [(None, &self.header)].into_iter().chain(entries)
    }
}

pub(super) fn divide(statements: &[Squeezed], report: &mut Report) -> Vec<Unit> {
    let (mut units, mut open) = (Vec::new(), None::<Unit>);
    let is_damaged = report.incomplete;
    let unended = |mut unit: Unit, report: &mut Report| {
        if !unit.is_damaged {
            report.error(unit.origin, "the program unit that begins here has no END");
        }
        unit.is_damaged = true;
        unit
    };
    for squeezed in statements {
        let line = parse(squeezed, open.is_none(), report);
        let origin = line.origin;
        let begin = |kind, header| Unit { kind, header, origin, lines: Vec::new(), is_damaged };
        if let Statement::Header(kind, header) = line.statement {
            units.extend(open.replace(begin(kind, header)).map(|unit| unended(unit, report)));
            continue;
        }
        let unit = open.get_or_insert_with(|| begin(UnitKind::Program, Header::default()));
        let ends = matches!(line.statement, Statement::End(_));
        unit.is_damaged |= matches!(line.statement, Statement::Unreadable);
        unit.lines.push(line);
        units.extend(open.take_if(|_| ends));
    }
    units.extend(open.map(|unit| unended(unit, report)));
    units
}
