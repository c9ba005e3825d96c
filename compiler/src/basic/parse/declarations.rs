//! The declarations of the host language, and the first lines of program units.

use tactus_bytecode::limits;

use super::Parser;
use crate::basic::ast::{Choice, Construct, Datum, Dimmed, Header, Name, Statement};
use crate::report::Outcome;
use crate::tokens::{Parses, Tok};

const MOST_DIMENSIONS: usize = 7;

impl Parser<'_> {
    /// `None` if the statement is no declaration.
    pub(super) fn declaration(&mut self) -> Outcome<Option<Statement>> {
        if let Some(declaration) = self.real_time_declaration()? {
            return Ok(Some(Statement::Declaration(declaration)));
        }
        let procedures = [("SUB", Construct::Sub), ("DEF", Construct::Def), ("FUNCTION", Construct::Def)];
        let start = self.cursor.at;
        Ok(Some(match &*self.next().text {
            "DIM" => Statement::Dim(self.list(|this| this.dimmed(None))?),
            "DECLARE" if self.eat("NUMERIC") => Statement::Dim(self.list(|this| this.declared(false, None))?),
            "DECLARE" if self.eat("STRING") => {
                let most = self.after("*", Self::length)?;
                Statement::Dim(self.list(|this| this.declared(true, most))?)
            }
            "DECLARE" => {
                self.eat("EXTERNAL");
                self.eat_any(&procedures).ok_or_else(|| self.expected("`NUMERIC`, `STRING`, `SUB` or `DEF`"))?;
                Statement::Declare(self.list(Self::word)?)
            }
            "OPTION" => Statement::Options(self.list(Self::choice)?),
            "DATA" => Statement::Data(self.list(Self::datum)?),
            "IMAGE" if self.peek().is(":") => {
                let colon = self.peek().origin;
                let format = self.source[colon.span.end as usize..].lines().next().unwrap_or("");
                self.cursor.at = self.cursor.tokens.len() - 1;
                Statement::Image(self.within_limit(format.to_owned(), colon)?)
            }
            "PARACT" => {
                let name = self.plain_name()?;
                let urgency = self.after("URGENCY", |this| this.whole_number("an urgency", 0..=i32::MAX as u32))?;
                Statement::Header(Header { construct: Construct::Paract, name, parameters: Vec::new(), urgency }, None)
            }
            "EXTERNAL" => self.one_of(&procedures).and_then(|construct| self.procedure(construct))?,
            _ => {
                self.cursor.at = start;
                return self.eat_any(&procedures).map(|construct| self.procedure(construct)).transpose();
            }
        }))
    }

    fn procedure(&mut self, construct: Construct) -> Outcome<Statement> {
        let name = if construct == Construct::Sub { self.plain_name()? } else { self.word()? };
        let parameter = |this: &mut Self| Ok((this.word()?, this.empty_brackets().unwrap_or(0)));
        let parameters: Vec<(Name, usize)> = if self.eat("( )") { Vec::new() } else { self.bracketed(parameter)? };
        let value = if construct == Construct::Def { self.after("=", Self::expression)? } else { None };
        Ok(Statement::Header(Header { construct, name, parameters, urgency: None }, value))
    }

    fn length(&mut self) -> Outcome<u32> {
        self.whole_number("a length", 0..=limits::TEXT_BYTES as u32)
    }

    fn bound(&mut self) -> Outcome<i32> {
        let sign = self.eat_any(&[("-", -1), ("+", 1)]).unwrap_or(1);
        if self.peek().kind == Tok::Name {
            let hint = "declare the most that it needs; `MAT A = ZER(N)` gives it a smaller size as the program runs";
            return Err(self.report.error_with(self.peek().origin, "the bounds of an array are constants", hint));
        }
        Ok(sign * self.whole_number("a whole number", 0..=1_000_000_000)? as i32)
    }

    fn declared(&mut self, is_text: bool, most: Option<u32>) -> Outcome<Dimmed> {
        if self.peek().text.ends_with('$') != is_text {
            return Err(self.expected(if is_text { "a name that ends in `$`" } else { "a name without a `$`" }));
        }
        self.dimmed(most)
    }

    fn dimmed(&mut self, most: Option<u32>) -> Outcome<Dimmed> {
        let name = self.word()?;
        let bounds: Vec<(Option<i32>, i32)> = self.bracketed(|this| {
            let first = this.bound()?;
            Ok(if this.eat("TO") || this.eat(":") { (Some(first), this.bound()?) } else { (None, first) })
        })?;
        if bounds.len() > MOST_DIMENSIONS {
            return Err(self.report.error(name.origin, format!("an array has at most {MOST_DIMENSIONS} dimensions")));
        }
        let own = if name.text.ends_with('$') { self.after("*", Self::length)? } else { None };
        Ok(Dimmed { name, bounds, most: own.or(most) })
    }

    fn choice(&mut self) -> Outcome<Choice> {
        self.one_of(&[
            ("BASE 0", Choice::Base(0)),
            ("BASE 1", Choice::Base(1)),
            ("ANGLE DEGREES", Choice::Degrees(true)),
            ("ANGLE RADIANS", Choice::Degrees(false)),
        ])
    }

    /// One without quotation marks is all that is written up to the next comma.
    fn datum(&mut self) -> Outcome<Datum> {
        if self.peek().kind == Tok::String {
            return Ok(Datum { text: self.string()?, number: None });
        }
        let start = self.cursor.at;
        while self.peek().kind != Tok::End && !self.peek().is(",") && !self.peek().text.starts_with('"') {
            self.cursor.at += 1;
        }
        if self.cursor.at == start {
            return Err(self.expected("a number or a text"));
        }
        let origin = self.since(start);
        let text = &self.source[origin.span.start as usize..origin.span.end as usize];
        let number = text.parse().ok().filter(|_| text.bytes().all(|it| it.is_ascii_digit() || b"+-.Ee".contains(&it)));
        Ok(Datum { text: self.within_limit(text.to_owned(), origin)?, number })
    }
}
