//! C's statements.

use std::rc::Rc;

use super::Parser;
use crate::ic::ast::{Expr, Statement, StatementKind};
use crate::ic::lexer::Tok;
use crate::report::Outcome;

impl Parser<'_> {
    pub(super) fn braces(&mut self) -> Outcome<Vec<Statement>> {
        self.expect("{")?;
        let was_in_c = std::mem::replace(&mut self.in_c, true);
        let all = self.nested(|this| Ok(this.until_the_end(Self::labelled)));
        self.in_c = was_in_c;
        all.and_then(|all| self.expect("}").map(|()| all.into_iter().flatten().collect()))
    }

    fn label(&mut self) -> Outcome<Option<StatementKind>> {
        let kind = match () {
            () if self.eat("case") => StatementKind::Case(Some(self.choice()?)),
            () if self.eat("default") => StatementKind::Case(None),
            () if self.peek().kind == Tok::Name && self.ahead(1).is(":") => StatementKind::Label(self.name()?),
            () => return Ok(None),
        };
        self.expect(":").map(|()| Some(kind))
    }

    /// A statement, after its labels.
    fn labelled(&mut self) -> Outcome<Vec<Statement>> {
        let (mut all, mut start) = (Vec::new(), self.at);
        while let Some(kind) = self.label()? {
            all.push(Statement { kind, origin: self.since(start) });
            start = self.at;
        }
        if all.is_empty() || !self.peek().is("}") {
            all.push(Statement { origin: self.peek().origin, kind: self.statement()? });
        }
        Ok(all)
    }

    fn inner(&mut self) -> Outcome<Statement> {
        let origin = self.peek().origin;
        let all = if self.peek().is("{") { self.braces()? } else { self.nested(Self::labelled)? };
        Ok(Statement { kind: StatementKind::Block(all), origin })
    }

    fn test(&mut self) -> Outcome<Expr> {
        self.expect("(")?;
        let test = self.expression()?;
        self.expect(")").map(|()| test)
    }

    fn expression_before(&mut self, end: &str) -> Outcome<Option<Expr>> {
        let expr = (!self.peek().is(end)).then(|| self.expression()).transpose()?;
        if end == ";" { self.end_of_statement() } else { self.expect(end) }.map(|()| expr)
    }

    fn conditional(&mut self) -> Outcome<StatementKind> {
        let mut arms = vec![(self.test()?, self.inner()?)];
        while self.eat("else") {
            if !self.eat("if") {
                return Ok(StatementKind::If(arms, Some(self.inner()?.into())));
            }
            arms.push((self.test()?, self.inner()?));
        }
        Ok(StatementKind::If(arms, None))
    }

    fn for_loop(&mut self) -> Outcome<StatementKind> {
        self.expect("(")?;
        let (origin, first) = (self.peek().origin, self.simple()?);
        let (test, step) = (self.expression_before(";")?, self.expression_before(")")?);
        let rest = StatementKind::Loop { test, step, body: self.inner()?.into(), tests_first: true };
        Ok(StatementKind::Block([first, rest].map(|kind| Statement { kind, origin }).into()))
    }

    fn simple(&mut self) -> Outcome<StatementKind> {
        if self.peek().is("imm") || self.peek().is("immC") {
            let message = "an immediate variable cannot be declared in C";
            return Err(self.report.error_with(self.peek().origin, message, "declare it outside the braces"));
        } else if self.starts_type(0)
            || (self.peek().kind == Tok::Name
                && self.ahead(1).kind == Tok::Name
                && self.report.line(self.peek().origin) == self.report.line(self.ahead(1).origin)
                && !self.peek().is("sizeof"))
        {
            return self.declaration().map(StatementKind::Declare);
        }
        Ok(self.expression_before(";")?.map_or(StatementKind::Block(Vec::new()), StatementKind::Expr))
    }

    fn statement(&mut self) -> Outcome<StatementKind> {
        let word = Rc::clone(&self.peek().text);
        let words = ["if", "while", "do", "for", "switch", "break", "continue", "goto", "return"];
        self.at += usize::from(words.contains(&&*word));
        let kind = match &*word {
            "{" => return self.braces().map(StatementKind::Block),
            "if" => return self.conditional(),
            "for" => return self.for_loop(),
            "while" => {
                return Ok(StatementKind::Loop {
                    test: Some(self.test()?),
                    step: None,
                    body: self.inner()?.into(),
                    tests_first: true,
                });
            }
            "switch" => return Ok(StatementKind::Switch(self.test()?, self.inner()?.into())),
            "return" => return self.expression_before(";").map(StatementKind::Return),
            "do" => {
                let body = self.inner()?.into();
                self.expect("while")?;
                StatementKind::Loop { test: Some(self.test()?), step: None, body, tests_first: false }
            }
            "break" => StatementKind::Break,
            "continue" => StatementKind::Continue,
            "goto" => StatementKind::Goto(self.name()?),
            _ => return self.simple(),
        };
        self.end_of_statement().map(|()| kind)
    }
}
