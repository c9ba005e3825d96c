//! Divides the lines of a program among its units.

use super::ast::{Choice, Construct, Declaration, Expr, Header, Line, Name, Statement};
use crate::report::{Origin, Report};

pub(super) struct Program {
    pub declarations: Vec<Declaration>,
    /// Those that stand before the first PARACT, and hold for every unit.
    pub options: Vec<(Choice, Origin)>,
    /// An ordinary program comes first, as an activity called [`OWN`](tactus_bytecode::OWN).
    pub units: Vec<Unit>,
}

pub(super) struct Unit {
    pub header: Header,
    /// Of a function that is one line.
    pub value: Option<Expr>,
    /// From its first to the one that ends it. Of an internal function, only the first is here.
    pub lines: Vec<Line>,
    pub functions: Vec<Unit>,
}

impl Unit {
    pub fn is_ordinary_program(&self) -> bool {
        &*self.header.name.text == tactus_bytecode::OWN
    }

    /// Its own lines, and those of its internal functions, each with the unit that it is in.
    pub fn all_lines(&self) -> impl Iterator<Item = (&Unit, &Line)> {
        let own =
            self.lines.iter().filter(|line| self.value.is_some() || !matches!(line.statement, Statement::Header(..)));
        let inner = self.functions.iter().flat_map(|function| function.lines.iter().map(move |line| (function, line)));
        own.map(move |line| (self, line)).chain(inner)
    }

    pub fn has_parameter(&self, name: &str) -> bool {
        self.header.parameters.iter().any(|(parameter, _)| &*parameter.text == name)
    }
}

type Lines = std::iter::Peekable<std::vec::IntoIter<Line>>;

/// Reads the rest of a unit, which may be inside another.
fn unit(first: Line, lines: &mut Lines, is_internal: bool, report: &mut Report) -> Unit {
    let Statement::Header(header, value) = first.statement.clone() else {
        unreachable!("a unit starts with its header")
    };
    let (construct, origin) = (header.construct, first.origin);
    let mut unit = Unit { header, value, lines: vec![first], functions: Vec::new() };
    let belongs = |line: &Line| match &line.statement {
        Statement::Header(header, _) => header.construct == Construct::Def && !is_internal,
        Statement::Close(Construct::Paract | Construct::Sub) => !is_internal,
        _ => true,
    };
    while unit.value.is_none() {
        let Some(line) = lines.next_if(belongs) else {
            if !report.incomplete {
                let [begins, ends] = construct.words();
                report.error(origin, format!("this {begins} has no {ends}"));
            }
            break;
        };
        match line.statement {
            Statement::Header(..) => {
                unit.lines.push(line.clone());
                unit.functions.push(self::unit(line, lines, true, report));
            }
            Statement::Close(closed @ (Construct::Paract | Construct::Sub | Construct::Def)) => {
                if closed != construct && !report.incomplete {
                    report.error(line.origin, format!("{} is wanted here", construct.words()[1]));
                }
                unit.lines.push(line);
                break;
            }
            Statement::Declaration(_) => {
                let message = format!("this declaration is inside a {}", construct.words()[0]);
                report.error_with(line.origin, message, "move it to the top of the program");
            }
            _ => unit.lines.push(line),
        }
    }
    unit
}

pub(super) fn divide(lines: Vec<Line>, report: &mut Report) -> Program {
    let mut program = Program { declarations: Vec::new(), options: Vec::new(), units: Vec::new() };
    // What is in no PARACT or SUB. A function is there as its first line, and with its place among those lines.
    let (mut outside, mut functions): (Vec<Line>, Vec<(usize, Unit)>) = (Vec::new(), Vec::new());
    let mut lines: Lines = lines.into_iter().peekable();
    while let Some(line) = lines.next() {
        match &line.statement {
            Statement::Header(Header { construct: Construct::Def, .. }, _) => {
                functions.push((outside.len(), unit(line.clone(), &mut lines, false, report)));
            }
            Statement::Header(..) => {
                program.units.push(unit(line, &mut lines, false, report));
                continue;
            }
            Statement::Close(construct @ (Construct::Paract | Construct::Sub | Construct::Def)) => {
                if !report.incomplete {
                    report.error(line.origin, format!("there is no {} for this to end", construct.words()[0]));
                }
                continue;
            }
            Statement::Declaration(declaration) => program.declarations.push(declaration.clone()),
            _ => {}
        }
        outside.push(line);
    }
    let is_passive = |line: &Line| {
        use Statement::*;
        matches!(line.statement, Remark | Broken | Declaration(_) | Header(..))
    };
    let has_activities = program.units.iter().any(|unit| unit.header.construct == Construct::Paract);
    match outside.iter().rposition(|line| !is_passive(line)) {
        Some(last) if !has_activities => {
            let has_end = matches!(outside[last].statement, Statement::End);
            outside.truncate(if has_end { last + 1 } else { outside.len() });
            let internal = functions.extract_if(.., |(at, _)| *at < outside.len()).map(|(_, unit)| unit).collect();
            program.units.insert(0, ordinary_program(outside, internal, report));
        }
        _ => outside.iter().filter(|line| !is_passive(line)).for_each(|line| between_units(line, &mut program, report)),
    }
    program.units.extend(functions.into_iter().map(|(_, unit)| unit));
    program
}

fn between_units(line: &Line, program: &mut Program, report: &mut Report) {
    match &line.statement {
        Statement::Options(choices) => program.options.extend(choices.iter().map(|&choice| (choice, line.origin))),
        Statement::End => {}
        _ if report.incomplete => {}
        _ => {
            let hint = "in a program with activities, each has its own statements and variables: move it into one";
            report.error_with(line.origin, "this statement is in no PARACT, SUB or DEF", hint);
        }
    }
}

fn ordinary_program(mut lines: Vec<Line>, functions: Vec<Unit>, report: &mut Report) -> Unit {
    for inner in functions.iter().flat_map(|function| &function.functions) {
        report.error(inner.header.name.origin, "a DEF cannot be inside an internal function");
    }
    let (first, last) = (lines[0].origin, lines[lines.len() - 1].clone());
    if !matches!(last.statement, Statement::End) {
        let inner = functions.iter().flat_map(|function| &function.lines);
        let number = lines.iter().chain(inner).filter_map(|line| line.number).max().map(|number| number + 1);
        lines.push(Line { number, statement: Statement::End, uses: Vec::new(), ..last });
    }
    let name = Name { text: tactus_bytecode::OWN.into(), origin: first };
    let header = Header { construct: Construct::Paract, name, parameters: Vec::new(), urgency: None };
    Unit { header, value: None, lines, functions }
}
