//! Blocks, and the statements that compute and choose.

use tactus_bytecode::Diagnostic;

use super::Parser;
use crate::pearl::ast::{Action, Block, Branch, Counting, Expr, ExprKind, Loop, Name, Ranges, Statement};
use crate::report::{Origin, Outcome, Reported};
use crate::tokens::{Parses, Tok, Token};

const ENDINGS: [&str; 7] = ["END", "FIN", "ELSE", "ALT", "OUT", "MODEND", ""];
const STARTS: &str = "ACTIVATE AFTER ALL AT BEGIN CALL CASE CLOSE CONTINUE DCL DISABLE ELSE ENABLE END EXIT FIN FOR GET GOTO \
    IF INDUCE ON OPEN PREVENT PUT READ RELEASE REPEAT REQUEST RETURN SEND SUSPEND TAKE TERMINATE WHEN WHILE WRITE";

impl Parser<'_> {
    /// Up to its END, and with that.
    pub(super) fn block(&mut self) -> Block {
        let (opening, mut declarations) = (self.cursor.tokens[self.at() - 1].origin, Vec::new());
        while self.sees_declaration() {
            declarations.extend(self.declaring(Self::declaration).into_iter().flatten());
        }
        let mut statements = self.statements();
        while self.sees_any(&ENDINGS[1..5]) {
            self.sentence(|this| Err::<(), Reported>(this.expected("`END`")));
            statements.extend(self.statements());
        }
        let end = self.peek().origin;
        self.close("END", opening);
        Block { declarations, statements, end, names: Vec::new() }
    }

    fn close(&mut self, word: &str, opening: Origin) {
        if !self.eat(word) && !std::mem::replace(&mut self.report.incomplete, true) {
            let error = Diagnostic::error(format!("`{word}` is missing before this"));
            self.report.add(self.peek().origin, error.also(self.report.place(opening), "for what begins here"));
        }
    }

    fn statements(&mut self) -> Vec<Statement> {
        let mut all = Vec::new();
        while !self.sees_any(&ENDINGS) && !self.sees_routine() {
            if self.sees_declaration() {
                let hint = "move it up, or put BEGIN before it and END after its last use";
                let origin = self.peek().origin;
                self.declaring(|this| {
                    Err::<(), Reported>(this.report.error_with(origin, "this comes after a statement", hint))
                });
                continue;
            }
            let mut labels: Vec<Name> = Vec::new();
            while self.is_name(self.peek()) && self.ahead(1).is(":") && !self.sees_routine() {
                labels.extend(self.word());
                self.pass(1);
            }
            let origin = self.peek().origin;
            let action = (!self.sees_any(&ENDINGS)).then(|| self.sentence(|this| this.action(&labels))).flatten();
            all.push(Statement { labels, action: action.unwrap_or(Action::Nothing), origin });
        }
        all
    }

    fn branch(&mut self) -> Branch {
        Branch { statements: self.statements(), end: self.peek().origin }
    }

    /// If it cannot be read, what it governs is read all the same.
    fn governing(&mut self, up_to: &[&str]) -> Expr {
        let (start, origin) = (self.at() - 1, self.peek().origin);
        let checked = |this: &mut Self, read: Expr| match this.sees_any(up_to) {
            true => Ok(read),
            false => Err(this.expected(&format!("`{}`", up_to[0]))),
        };
        self.expression().and_then(|read| checked(self, read)).unwrap_or_else(|_| {
            self.skip(start, up_to);
            Expr { kind: ExprKind::Broken, origin }
        })
    }

    fn conditional(&mut self, opening: Origin) -> Action {
        let condition = self.governing(&["THEN"]);
        self.eat("THEN");
        let then = self.branch();
        let otherwise = if self.eat("ELSE") { self.statements() } else { Vec::new() };
        self.close("FIN", opening);
        Action::If(condition, then, otherwise)
    }

    fn case(&mut self, opening: Origin) -> Action {
        let (selector, mut alternatives) = (self.governing(&["ALT"]), Vec::new());
        while self.eat("ALT") {
            let (start, origin) = (self.at() - 1, self.peek().origin);
            let ranges = self.bracketed(|this| Ok((this.expression()?, this.after(":", Self::expression)?)));
            let ranges: Ranges = ranges.unwrap_or_else(|_| {
                self.skip(start, &ENDINGS);
                vec![(Expr { kind: ExprKind::Broken, origin }, None)]
            });
            alternatives.push((ranges, self.branch()));
        }
        let otherwise = if self.eat("OUT") { self.statements() } else { Vec::new() };
        self.close("FIN", opening);
        Action::Case(selector, alternatives, otherwise)
    }

    /// Its END may repeat one of its labels, or name a block that has none.
    fn inner_block(&mut self, labels: &[Name]) -> Block {
        self.eat(";");
        let mut block = Block { names: labels.to_vec(), ..self.block() };
        if self.is_name(self.peek()) && self.ahead(1).is(";") && !self.starts_a_line() {
            let Token { text, origin, .. } = self.next();
            if labels.is_empty() {
                block.names.push(Name { text, origin });
            } else if !labels.iter().any(|label| label.text == text) {
                self.report.error(origin, format!("the block that ends here has no label {text}"));
            }
        }
        block
    }

    fn repetition(&mut self, labels: &[Name]) -> Outcome<Action> {
        const CLAUSES: [&str; 5] = ["REPEAT", "WHILE", "TO", "BY", "FROM"];
        let index = self.after("FOR", Self::name)?;
        let [from, by, to, condition] = [4, 3, 2, 1].map(|at| self.eat(CLAUSES[at]).then(|| self.governing(&CLAUSES)));
        let is_broken =
            [&from, &by, &to, &condition].iter().any(|it| matches!(it, Some(Expr { kind: ExprKind::Broken, .. })));
        if !self.eat("REPEAT") && !is_broken {
            let hint = "the order is FOR, FROM, BY, TO, WHILE, REPEAT";
            self.report.error_with(self.peek().origin, "`REPEAT` is wanted here", hint);
            self.skip(self.at() - 1, &["REPEAT"]);
            self.eat("REPEAT");
        }
        let body = self.inner_block(labels);
        Ok(Action::Repeat(Box::new(Loop { counting: Counting { index, from, by, to }, condition, body })))
    }

    /// An assignment, or a call without CALL.
    fn named(&mut self, is_call: bool) -> Outcome<Action> {
        let (first, left) = (self.peek().clone(), self.symbol()?);
        if !is_call && (self.eat(":=") || self.eat("=")) {
            return Ok(Action::Assign(left, self.expression()?));
        }
        let is_whole = is_call || self.sees_any(&[";", "FIN", "ELSE"]);
        match left.kind {
            ExprKind::Name(name) if is_whole => Ok(Action::Call(name, Vec::new())),
            ExprKind::Name(_) if self.peek().kind != Tok::Mark && !self.starts_a_line() => {
                let error = Diagnostic::error(format!("no statement begins with `{}`", first.text));
                let error = match STARTS.split(' ').find(|word| word.eq_ignore_ascii_case(&first.text)) {
                    Some(word) => error.hint(format!("in a module with a name, keywords are in upper case: {word}")),
                    None => error.suggest(&first.text, STARTS.split(' ')),
                };
                Err(self.report.add(first.origin, error))
            }
            ExprKind::Pack(whole, given) if is_whole => match whole.kind {
                ExprKind::Name(name) => Ok(Action::Call(name, given)),
                _ => Err(self.report.error(left.origin, "a procedure is wanted here")),
            },
            _ if is_call => Err(self.report.error(left.origin, "a procedure is wanted here")),
            _ => Err(self.expected("`:=`")),
        }
    }

    /// Without its semicolon.
    pub(super) fn action(&mut self, labels: &[Name]) -> Outcome<Action> {
        self.refuse_what_is_left_out()?;
        self.nested(|this| {
            let origin = this.peek().origin;
            let is_exit = this.sees("EXIT") && (this.ahead(1).is(";") || this.ahead(1).kind == Tok::Name);
            Ok(if this.sees(";") {
                Action::Nothing
            } else if this.eat("BEGIN") {
                Action::Begin(this.inner_block(labels))
            } else if this.eat("IF") {
                this.conditional(origin)
            } else if this.eat("CASE") {
                this.case(origin)
            } else if this.sees_any(&["FOR", "FROM", "BY", "TO", "WHILE", "REPEAT"]) {
                this.repetition(labels)?
            } else if this.eat("CALL") {
                this.named(true)?
            } else if this.eat("RETURN") {
                Action::Return((!this.sees_any(&[";", "FIN", "ELSE"])).then(|| this.expression()).transpose()?)
            } else if this.eat("GOTO") {
                Action::Goto(this.name()?)
            } else if is_exit && this.eat("EXIT") {
                Action::Exit(this.optional_name()?)
            } else if let Some(action) = this.real_time()? {
                action
            } else if let Some(transfer) = this.transfer()? {
                Action::Transfer(Box::new(transfer))
            } else if this.is_name(this.peek()) {
                this.named(false)?
            } else {
                return Err(this.expected("a statement"));
            })
        })
    }

    pub(super) fn optional_name(&mut self) -> Outcome<Option<Name>> {
        self.is_name(self.peek()).then(|| self.name()).transpose()
    }
}
