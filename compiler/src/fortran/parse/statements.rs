//! Tells what a statement is, and reads those that are executed.

use tactus_bytecode::{Diagnostic, UnitAction, format};

use super::{Parser, after_name, has_outermost, is_named, parenthesised};
use crate::fortran::ast::{Expr, Loop, Name, Specifier, Statement, Verb};
use crate::report::Outcome;

const TRANSPUT: [(&str, Verb); 9] = [
    ("READ", Verb::Read),
    ("WRITE", Verb::Write),
    ("PRINT", Verb::Write),
    ("OPEN", Verb::Other(UnitAction::Open)),
    ("CLOSE", Verb::Other(UnitAction::Close)),
    ("INQUIRE", Verb::Other(UnitAction::InquireUnit)),
    ("REWIND", Verb::Other(UnitAction::Rewind)),
    ("BACKSPACE", Verb::Other(UnitAction::Backspace)),
    ("ENDFILE", Verb::Other(UnitAction::Endfile)),
];

const KEYWORDS: [&str; 14] = [
    "BACKSPACE",
    "CLOSE",
    "COMMON",
    "CONTINUE",
    "ELSE",
    "ENDDO",
    "ENDIF",
    "EQUIVALENCE",
    "FORMAT",
    "PRINT",
    "READ",
    "RETURN",
    "STOP",
    "WRITE",
];

/// `DO 10 I = 1.5` is one, and `DO 10 I = 1,5` is not.
fn is_assignment(text: &str) -> bool {
    let Some(mut rest) = after_name(text) else { return false };
    for _ in 0..2 {
        rest = parenthesised(rest).map_or(rest, |(_, after)| after);
    }
    rest.strip_prefix('=').is_some_and(|value| !has_outermost(value, ','))
}

impl Parser<'_> {
    pub(super) fn statement(&mut self, is_first: bool) -> Outcome<Statement> {
        let format = self.rest().strip_prefix("FORMAT").filter(|rest| rest.starts_with('('));
        if format.is_some_and(|text| format::check(text) == Ok(text.len()) || !is_assignment(self.rest())) {
            self.eat("FORMAT");
            return self.format();
        } else if is_assignment(self.rest()) {
            let to = self.designator()?;
            return self.expect("=").and_then(|()| self.expression()).map(|value| Statement::Assign(to, value));
        } else if let Some(declaration) = self.declaration(is_first)? {
            return Ok(declaration);
        } else if let Some((word, action)) = TRANSPUT.into_iter().find(|(word, _)| self.eat(word)) {
            return self.transput(word, action);
        }
        Ok(match () {
            () if self.eat("IF") => self.conditional()?,
            () if self.eat("ELSEIF") => {
                let condition = self.in_parentheses(Self::expression)?;
                self.expect("THEN").map(|()| Statement::ElseIf(condition))?
            }
            () if self.eat("ELSE") => Statement::Else,
            () if self.eat("ENDIF") => Statement::EndIf,
            () if self.eat("ENDDO") => Statement::EndDo,
            () if self.eat("END") => {
                let has_kind = ["PROGRAM", "SUBROUTINE", "FUNCTION", "BLOCKDATA"].iter().any(|word| self.eat(word));
                Statement::End((has_kind && !self.rest().is_empty()).then(|| self.name()).transpose()?)
            }
            () if self.eat("DO") => self.repetition()?,
            () if self.eat("CONTINUE") => Statement::Continue,
            () if self.eat("EXIT") => Statement::Exit,
            () if self.eat("CYCLE") => Statement::Cycle,
            () if self.eat("GOTO") => self.goto()?,
            () if self.eat("ASSIGN") => {
                let label = self.label()?;
                Statement::AssignLabel(label, self.expect("TO").and_then(|()| self.name())?)
            }
            () if self.eat("CALL") => {
                let name = self.name()?;
                self.applied.push(name.text.clone());
                Statement::Call(name, if self.rest().is_empty() { Vec::new() } else { self.listed(Self::argument)? })
            }
            () if self.eat("RETURN") => {
                Statement::Return((!self.rest().is_empty()).then(|| self.expression()).transpose()?)
            }
            () if self.eat("STOP") => Statement::Stop(self.code()?),
            () if self.eat("PAUSE") => Statement::Pause(self.code()?),
            () => {
                let origin = self.source.origin(self.at, usize::MAX);
                let word = &self.rest()[..self.rest().len() - after_name(self.rest()).unwrap_or(self.rest()).len()];
                let error = Diagnostic::error("this is not a statement of FORTRAN 77").suggest(word, KEYWORDS);
                return Err(self.report.add(origin, error));
            }
        })
    }

    /// Of a STOP or a PAUSE.
    fn code(&mut self) -> Outcome<Option<String>> {
        if self.rest().starts_with(['\'', '"']) {
            return self.text().map(Some);
        }
        Ok(self.is_at_digit().then(|| self.digits().to_owned()))
    }

    fn conditional(&mut self) -> Outcome<Statement> {
        use Statement::*;
        let condition = self.in_parentheses(Self::expression)?;
        let start = self.at;
        if self.rest() == "THEN" && self.eat("THEN") {
            return Ok(IfThen(condition));
        } else if self.rest().is_empty() {
            return Err(self.expected("THEN or a statement"));
        } else if self.is_at_digit() {
            let labels = self.list(Self::label)?.try_into();
            let wrong = |_| self.report.error(self.since(start), "an arithmetic IF has three labels");
            return Ok(ArithmeticIf(condition, labels.map_err(wrong)?));
        }
        match self.nested(|this| this.statement(false))? {
            inner
                if inner.is_executable()
                    && !matches!(inner, If(..) | IfThen(_) | ElseIf(_) | Else | EndIf | Do(..) | EndDo | End(_)) =>
            {
                Ok(If(condition, Box::new(inner)))
            }
            _ => {
                Err(self.report.error_with(self.since(start), "this cannot be part of a logical IF", "use IF ... THEN"))
            }
        }
    }

    fn repetition(&mut self) -> Outcome<Statement> {
        let label = self.is_at_digit().then(|| self.label()).transpose()?;
        self.eat(",");
        let how = match self.rest() {
            "" => Loop::Endless,
            rest if rest.starts_with("WHILE(") && self.eat("WHILE") => {
                Loop::While(self.in_parentheses(Self::expression)?)
            }
            _ => Loop::Counted(self.control()?),
        };
        Ok(Statement::Do(label, how))
    }

    fn goto(&mut self) -> Outcome<Statement> {
        let labels = |this: &mut Self| this.in_parentheses(|this| this.list(Self::label));
        if self.is_at_digit() {
            return self.label().map(Statement::Goto);
        } else if self.rest().starts_with('(') {
            let labels = labels(self)?;
            self.eat(",");
            return Ok(Statement::ComputedGoto(labels, self.expression()?));
        }
        let name = self.name()?;
        let has_list = self.eat(",") || !self.rest().is_empty();
        Ok(Statement::AssignedGoto(name, if has_list { labels(self)? } else { Vec::new() }))
    }

    fn specifier(&mut self, by_place: Option<&str>) -> Outcome<Specifier> {
        let name = match by_place {
            _ if is_named(self.rest()) => self.name().inspect(|_| self.at += 1)?,
            Some(name) => Name { text: name.into(), origin: self.since(self.at) },
            None => return Err(self.expected("a specifier with its name, such as ERR=10,")),
        };
        let value: Option<Expr> = if self.eat("*") { None } else { Some(self.expression()?) };
        Ok(Specifier { name, value })
    }

    fn transput(&mut self, word: &str, action: Verb) -> Outcome<Statement> {
        let moves_data = matches!(action, Verb::Read | Verb::Write);
        // `READ (A)//B, X` and `REWIND (N+1)/2` have an expression where the others have their list.
        let has_list = parenthesised(self.rest()).is_some_and(|(_, after)| !after.starts_with(['/', '*', '+', '-']));
        let specifiers = match word {
            "READ" | "PRINT" if !has_list || word == "PRINT" => {
                let unit = Specifier { name: Name { text: "UNIT".into(), origin: self.since(self.at) }, value: None };
                let format = self.specifier(Some("FMT"))?;
                (!self.rest().is_empty()).then(|| self.expect(",")).transpose()?;
                vec![unit, format]
            }
            "REWIND" | "BACKSPACE" | "ENDFILE" if !has_list => vec![self.specifier(Some("UNIT"))?],
            _ => {
                let mut places = ["UNIT", "FMT"].into_iter().take(1 + usize::from(moves_data));
                self.in_parentheses(|this| this.list(|this| this.specifier(places.next())))?
            }
        };
        _ = moves_data && has_list && self.eat(",");
        let has_items = moves_data && !self.rest().is_empty();
        let items = if has_items { self.list(|this| this.item(Self::expression))? } else { Vec::new() };
        Ok(Statement::Transput(action, specifiers, items))
    }
}
