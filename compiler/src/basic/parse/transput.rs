//! The statements that print, read, and open or close files.

use tactus_bytecode::FileAction;

use super::Parser;
use crate::basic::ast::{Action, Expr, Item, Printed, Question, Usage};
use crate::report::Outcome;
use crate::tokens::{Parses, Tok};

impl Parser<'_> {
    /// `None` if the statement is none of these.
    pub(super) fn transput(&mut self) -> Outcome<Option<Action>> {
        let start = self.cursor.at;
        let whole_arrays = !self.ahead(2).is("=") && self.eat("MAT");
        Ok(Some(match &*self.next().text {
            "PRINT" if whole_arrays => self.print_arrays()?,
            "INPUT" => self.question(whole_arrays, false)?,
            "READ" if self.peek().is("#") => self.question(whole_arrays, false)?,
            "READ" => {
                let missing = self.missing()?;
                missing.iter().try_for_each(|_| self.expect(":"))?;
                Action::Read(self.list(|this| this.item(whole_arrays))?, missing)
            }
            _ if whole_arrays => {
                self.cursor.at = start;
                return Ok(None);
            }
            "PRINT" => self.print()?,
            "LINE" if self.eat("INPUT") => self.question(false, true)?,
            "RESTORE" => Action::Restore((!self.at_end()).then(|| self.target()).transpose()?),
            "WRITE" => Action::Write(self.channel_and_colon()?, self.list(Self::expression)?),
            "OPEN" => self.open()?,
            "CLOSE" => Action::File(self.channel()?, FileAction::Close, None),
            "ERASE" => Action::File(self.channel()?, FileAction::Erase, None),
            "SET" => {
                let channel = self.channel_and_colon()?;
                let places = [("POINTER BEGIN", FileAction::ToStart), ("POINTER END", FileAction::ToEnd)];
                Action::File(channel, self.one_of(&places)?, None)
            }
            _ => {
                self.cursor.at = start;
                return Ok(None);
            }
        }))
    }

    fn channel(&mut self) -> Outcome<Expr> {
        self.expect("#").and_then(|()| self.expression())
    }

    fn channel_and_colon(&mut self) -> Outcome<Expr> {
        let channel = self.channel()?;
        self.expect(":").map(|()| channel)
    }

    fn open(&mut self) -> Outcome<Action> {
        let channel = self.channel_and_colon()?;
        self.expect("NAME")?;
        let name = self.expression()?;
        let ways =
            [("INPUT", FileAction::OpenInput), ("OUTPUT", FileAction::OpenOutput), ("OUTIN", FileAction::OpenBoth)];
        let way = self.after(",", |this| this.expect("ACCESS").and_then(|()| this.one_of(&ways)))?;
        Ok(Action::File(channel, way.unwrap_or(FileAction::OpenBoth), Some(name)))
    }

    /// With the colon or the comma after it.
    fn print_channel(&mut self) -> Outcome<Option<Expr>> {
        let channel = self.after("#", Self::expression)?;
        if channel.is_some() && !self.at_end() && !self.peek().is("USING") {
            self.one_of(&[(":", ()), (",", ())])?;
        }
        Ok(channel)
    }

    fn print(&mut self) -> Outcome<Action> {
        let channel = self.print_channel()?;
        if let Some(format) = self.after("USING", Self::expression)? {
            let (mut items, mut goes_on): (Vec<Expr>, bool) = (Vec::new(), false);
            if !self.at_end() {
                self.one_of(&[(":", ()), (";", ())])?;
            }
            while !self.at_end() {
                items.push(self.expression()?);
                goes_on = self.eat(";");
                if !goes_on && !self.at_end() {
                    self.expect(",")?;
                }
            }
            return Ok(Action::PrintUsing(channel, format, items, !goes_on));
        }
        let mut items: Vec<Printed> = Vec::new();
        while !self.at_end() {
            items.push(match items.last() {
                _ if self.eat(",") => Printed::Comma,
                _ if self.eat(";") => Printed::Semicolon,
                Some(Printed::Value(_) | Printed::Tab(_)) if self.peek().is(":") => break,
                Some(Printed::Value(_) | Printed::Tab(_)) => return Err(self.expected("`;` or `,`")),
                _ if self.eat("TAB (") => {
                    let column = self.expression()?;
                    self.expect(")").map(|()| Printed::Tab(column))?
                }
                _ => Printed::Value(self.expression()?),
            });
        }
        Ok(Action::Print(channel, items))
    }

    fn print_arrays(&mut self) -> Outcome<Action> {
        let (channel, mut items): (Option<Expr>, Vec<Printed>) = (self.print_channel()?, Vec::new());
        while items.is_empty() || !self.at_end() {
            let name = self.word()?;
            self.used(&name, 0, Usage::Read);
            let in_zones = self.at_end() || self.one_of(&[(",", true), (";", false)])?;
            items.push(Printed::All(name, in_zones));
        }
        Ok(Action::Print(channel, items))
    }

    fn missing(&mut self) -> Outcome<Option<Box<Action>>> {
        self.after("IF MISSING THEN", Self::consequence)
    }

    fn item(&mut self, whole_array: bool) -> Outcome<Item> {
        if !whole_array {
            return self.variable().map(Item::One);
        }
        let (name, bounds) = (self.word()?, self.bracketed(Self::expression)?);
        self.used(&name, bounds.len(), if bounds.is_empty() { Usage::Written } else { Usage::Resized });
        Ok(Item::All(name, bounds))
    }

    fn question(&mut self, whole_arrays: bool, whole_lines: bool) -> Outcome<Action> {
        let (channel, mut prompt, mut missing) = (self.after("#", Self::expression)?, None, None);
        if channel.is_some() {
            let has_comma = self.eat(",");
            missing = self.missing()?;
            if missing.is_some() || !has_comma {
                self.expect(":")?;
            }
        } else if self.peek().kind == Tok::String
            || (matches!(self.ahead(1).kind, Tok::Name | Tok::String) && self.eat("PROMPT"))
        {
            prompt = Some(self.expression()?);
            self.one_of(&[(":", ()), (";", ())])?;
        }
        let items = self.list(|this| this.item(whole_arrays))?;
        Ok(Action::Input(Question { channel, prompt, missing, whole_lines, items }))
    }
}
