//! Tokens to a tree. An error costs only its statement.

mod declarations;
mod expressions;
mod real_time;
mod statements;
mod system;
mod transput;

use super::ast::{Module, Name};
use super::lexer;
use crate::report::{Origin, Outcome, Report, Reported};
use crate::tokens::{Cursor, Parses, Tok, Token};

/// Those of 1977, with its operators, but for MIN and MAX. A word that PEARL 90 adds is known by where it stands.
const RESERVED: &str = "ABS ACTIVATE AFTER ALL ALPHIC ALT AND AT BASIC BEGIN BIT BY CALL CASE CAT CHAR CHARACTER CLOCK \
    CLOSE CONTINUE CONTROL CREATED CSHIFT CYCLIC DATION DCL DECLARE DIRECT DISABLE DUR DURATION DURING ELSE ENABLE END \
    ENTIER ENTRY EQ EVERY EXOR FIN FIT FIXED FLOAT FOR FORBACK FORMAT FORWARD FROM GE GET GLOBAL GOTO GT HRS IDENT IF IN \
    INDUCE INIT INOUT INTERRUPT INV IRPT LE LENGTH LT MODEND MODULE NE NOCYCL NOSTREAM NOT ON OPEN OR OUT PRESET PREVENT \
    PRIO PRIORITY PROBLEM PROC PROCEDURE PUT READ REENT RELEASE REPEAT REQUEST RESIDENT RESUME RETURN RETURNS ROUND SEC \
    SEMA SEND SHIFT SIGN SIGNAL SPC SPECIFY STREAM STRUCT SUSPEND SYSTEM TAKE TASK TERMINATE TFU THEN TO TOBIT TOCHAR \
    TOFIXED TOFLOAT UNTIL UPB WHEN WHILE WRITE";

/// The words of PEARL 90 that are left out, each with what it is and what will do instead.
const LEFT_OUT: [(&str, &str, &str); 11] = [
    ("REF", "references (REF)", "pass the object by IDENT, or keep its subscript in an array"),
    ("CONT", "references (CONT)", "pass the object by IDENT, or keep its subscript in an array"),
    ("NIL", "references (NIL)", "keep a subscript in an array, with 0 for none"),
    ("IS", "references (IS)", "compare subscripts"),
    ("ISNT", "references (ISNT)", "compare subscripts"),
    ("OPERATOR", "declarations of an OPERATOR", "write a procedure that RETURNS the result"),
    ("PRECEDENCE", "declarations of PRECEDENCE", "write a procedure that RETURNS the result"),
    ("SIZEOF", "SIZEOF", "UPB gives the bounds of an array"),
    ("CONVERT", "CONVERT", "PUT the values to the data station itself"),
    ("__cpp__", "C++ in a source (__cpp__)", "write it in PEARL"),
    ("#", "the preprocessor (#)", "declare constants with INV, and share declarations with GLOBAL and SPC"),
];

struct Parser<'a> {
    report: &'a mut Report,
    cursor: Cursor,
    reserved: Vec<&'static str>,
    is_named: bool,
}

pub(super) fn parse(source: &str, report: &mut Report) -> Module {
    let cursor = Cursor { tokens: lexer::tokens(source), at: 0, depth: 0 };
    Parser { report, cursor, reserved: RESERVED.split(' ').collect(), is_named: false }.module()
}

impl Parser<'_> {
    fn module(&mut self) -> Module {
        let mut module = Module::default();
        if !self.eat("MODULE") {
            self.expected("`MODULE;` or `MODULE(name);`");
            self.report.incomplete = true;
            return module;
        }
        self.is_named = !self.peek().is(";");
        self.sentence(|this| match (this.is_named, this.eat("(")) {
            (true, true) => this.word().and_then(|_| this.expect(")")),
            (true, false) => this.word().map(drop),
            (false, _) => Ok(()),
        });
        let has_system = self.eat("SYSTEM");
        if has_system {
            self.sentence(|_| Ok(()));
            while !self.sees_any(&["PROBLEM", "MODEND", "DCL", "SPC", ""]) {
                module.connections.extend(self.declaring(Self::connection).flatten());
            }
        }
        if !(has_system && self.sees("MODEND")) && self.expect("PROBLEM").is_ok() {
            self.sentence(|_| Ok(()));
        }
        while !self.sees_any(&["MODEND", ""]) {
            self.module_declaration(&mut module.declarations);
        }
        if self.expect("MODEND").is_ok() && self.expect(";").is_ok() && self.peek().kind != Tok::End {
            let hint = "a file holds one module: give the next a file of its own";
            self.report.error_with(self.peek().origin, "this comes after MODEND", hint);
        }
        Module { is_named: self.is_named, ..module }
    }

    fn sees_any(&self, choices: &[&str]) -> bool {
        choices.iter().any(|words| self.sees(words))
    }

    fn is_name(&self, token: &Token) -> bool {
        token.kind == Tok::Name && self.reserved.binary_search(&&*token.text).is_err()
    }

    fn name(&mut self) -> Outcome<Name> {
        match self.peek().clone() {
            token if self.is_name(&token) => self.word(),
            Token { kind: Tok::Name, text, origin } => {
                Err(self.report.error(origin, format!("a name is wanted here, and {text} is a reserved word")))
            }
            _ => Err(self.expected("a name")),
        }
    }

    fn left_out(&mut self, origin: Origin, what: &str, instead: &str) -> Reported {
        self.report.error_with(origin, format!("tactus leaves out this part of PEARL 90: {what}"), instead)
    }

    /// Fails if what comes next is left out. In 1977 those words are names.
    fn refuse_what_is_left_out(&mut self) -> Outcome<()> {
        let Token { kind, text, origin } = self.peek().clone();
        match LEFT_OUT.iter().find(|(word, ..)| **word == *text && (self.is_named || kind != Tok::Name)) {
            Some((_, what, instead)) => Err(self.left_out(origin, what, instead)),
            None => Ok(()),
        }
    }

    fn starts_a_line(&self) -> bool {
        let before = &self.cursor.tokens[self.at().saturating_sub(1)];
        self.report.line(before.origin) != self.report.line(self.peek().origin)
    }

    /// One that is missing at the end of a line costs nothing more.
    fn semicolon(&mut self) -> Outcome<()> {
        if self.eat(";") || self.sees_any(&["FIN", "ELSE"]) || self.report.incomplete {
            return Ok(());
        } else if !self.starts_a_line() || self.peek().kind != Tok::Name {
            return Err(self.expected("`;`"));
        }
        self.report.error(self.cursor.tokens[self.at() - 1].origin, "a `;` is missing after this");
        Ok(())
    }

    /// After an error: goes on to one of the words, or past the end of the statement that began at `start`.
    fn skip(&mut self, start: usize, words: &[&str]) {
        let is_last_of_its_line =
            |token: &Token| token.is(";") || (token.kind == Tok::Broken && token.text.starts_with('\''));
        while self.peek().kind != Tok::End && (self.at() == start || !self.sees_any(words)) {
            let is_directive = self.cursor.tokens[start].is("#");
            if is_last_of_its_line(&self.next()) || (is_directive && self.starts_a_line()) {
                break;
            }
        }
    }

    /// Something and its semicolon.
    fn sentence<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Option<T> {
        let start = self.at();
        let parsed = parse(self).and_then(|parsed| self.semicolon().map(|()| parsed));
        parsed.inspect_err(|_| self.skip(start, &["END", "FIN", "ELSE", "ALT", "MODEND"])).ok()
    }

    /// If the sentence cannot be read, no use of a name in it is reported as unknown.
    fn declaring<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Option<T> {
        let (start, parsed) = (self.at(), self.sentence(parse));
        if parsed.is_none() {
            self.cursor.tokens[start..self.cursor.at].iter().for_each(|token| self.report.doubt(&token.text));
        }
        parsed
    }
}

impl Parses for Parser<'_> {
    fn cursor(&self) -> &Cursor {
        &self.cursor
    }

    fn parts(&mut self) -> (&mut Cursor, &mut Report) {
        (&mut self.cursor, self.report)
    }

    fn expected(&mut self, what: &str) -> Reported {
        if let Err(reported) = self.refuse_what_is_left_out() {
            return reported;
        }
        let Token { kind, text, origin } = self.peek().clone();
        let message = match kind {
            Tok::End if self.report.incomplete => return Reported,
            Tok::End => {
                self.report.incomplete = true;
                format!("{what} is missing at the end of the file")
            }
            Tok::Broken if text.starts_with('\'') => "this quotation mark is not closed on its line".to_owned(),
            Tok::Broken if text.starts_with("/*") => {
                self.report.incomplete = true;
                let start =
                    Origin { span: tactus_bytecode::Span { end: origin.span.start + 2, ..origin.span }, ..origin };
                return self.report.error(start, "this comment has no `*/`");
            }
            Tok::Broken if &*text == "\"" => {
                return self.report.error_with(origin, "`\"` has no meaning here", "a text stands between `'` and `'`");
            }
            Tok::Broken => format!("`{}` has no meaning here", text.escape_debug()),
            Tok::Name if what.contains(&format!("`{}`", text.to_ascii_uppercase())) => {
                let hint = "in a module with a name, keywords are in upper case";
                return self.report.error_with(origin, format!("{what} is wanted here, and not `{text}`"), hint);
            }
            _ => format!("{what} is wanted here, and not `{text:.40}`"),
        };
        self.report.error(origin, message)
    }
}
