//! The real-time module's declarations and statements.

use tactus_bytecode::{Dimension, Type, limits};

use super::Parser;
use crate::basic::ast::{Declaration, Member, Name, PortKind, ProcessPort, RealTime, Transfer};
use crate::report::Outcome;
use crate::tokens::{Parses, Tok};

const TRANSFERS: [(&str, (PortKind, bool)); 6] = [
    ("IN", (PortKind::Process, false)),
    ("OUT", (PortKind::Process, true)),
    ("GET", (PortKind::Data, false)),
    ("PUT", (PortKind::Data, true)),
    ("RECEIVE", (PortKind::Message, false)),
    ("SEND", (PortKind::Message, true)),
];

impl Parser<'_> {
    /// `None` if the statement is none of these.
    pub(super) fn real_time_declaration(&mut self) -> Outcome<Option<Declaration>> {
        let start = self.cursor.at;
        Ok(Some(match &*self.next().text {
            "STRUCTURE" => {
                let name = self.plain_name()?;
                self.expect(":")?;
                Declaration::Structure(name, self.list(Self::member)?)
            }
            "PRODIM" => Declaration::Prodim(self.list(|this| {
                let name = this.plain_name()?;
                if this.peek().is("(") { Ok((name, this.bounds(1)?)) } else { Err(this.expected("`(`")) }
            })?),
            "PROCESS" => {
                let ways =
                    [("INPUT", Some((true, false))), ("OUTPUT", Some((false, true))), ("OUTIN", Some((true, true)))];
                match self.one_of(&[ways[0], ways[1], ways[2], ("EVENT", None)])? {
                    Some((reads, writes)) => Declaration::Process(self.process_port(reads, writes)?),
                    None => Declaration::Event(self.plain_name()?, self.access()?),
                }
            }
            "SHARED" => Declaration::Shared(self.plain_name()?, self.bounds(0)?, self.after("OF", Self::plain_name)?),
            "MESSAGE" if !self.ahead(1).is("OF") && self.eat("FROM") => {
                let [sender, from] = [self.plain_name()?, self.plain_name()?];
                self.expect("TO")?;
                let ends = [sender, from, self.plain_name()?, self.plain_name()?];
                Declaration::Path(ends, self.after("OF", Self::plain_name)?)
            }
            "MESSAGE" => Declaration::Message(self.plain_name()?, self.expect("OF").and_then(|()| self.plain_name())?),
            "ASSIGN" => {
                let (section, port, own) = (self.plain_name()?, self.plain_name()?, self.limits()?);
                self.expect("TO")?;
                Declaration::Assign([section, port, self.plain_name()?], [own, self.limits()?])
            }
            _ => {
                self.cursor.at = start;
                return Ok(None);
            }
        }))
    }

    fn at_most_two<T>(&mut self, one: impl FnMut(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        let (start, all) = (self.cursor.at, self.bracketed(one)?);
        if all.len() > 2 {
            Err(self.report.error(self.since(start), "this has one or two dimensions"))
        } else {
            Ok(all)
        }
    }

    fn bounds(&mut self, least: u32) -> Outcome<Vec<u32>> {
        self.at_most_two(|this| this.whole_number("a whole number", least..=limits::ARRAY_ITEMS))
    }

    fn limits(&mut self) -> Outcome<Vec<[u32; 2]>> {
        self.at_most_two(|this| {
            let low = this.whole_number("a subscript", 0..=limits::ARRAY_ITEMS)?;
            let high = this.after(":", |this| this.whole_number("a subscript", low..=limits::ARRAY_ITEMS))?;
            Ok([low, high.unwrap_or(low)])
        })
    }

    fn member(&mut self) -> Outcome<(u32, Member)> {
        let mut count = 1;
        if self.peek().kind == Tok::Number {
            count = self.whole_number("a count", 1..=10_000)?;
            self.expect("OF")?;
        }
        let ty = self.one_of(&[("NUMERIC", Type::Double), ("STRING", Type::Text)])?;
        let dimensions = self.bounds(0)?.into_iter().map(|high| Dimension { low: 0, len: high + 1 }).collect();
        Ok((count, Member { ty, dimensions }))
    }

    fn access(&mut self) -> Outcome<Option<Name>> {
        let origin = self.peek().origin;
        (self.peek().kind != Tok::End).then(|| Ok(Name { text: self.string()?.into(), origin })).transpose()
    }

    fn process_port(&mut self, reads: bool, writes: bool) -> Outcome<ProcessPort> {
        let (name, subscripts, structure) = (self.plain_name()?, self.bounds(1)?, self.after("OF", Self::plain_name)?);
        let timeout = self.after("TIMEOUT", |this| {
            let seconds = this.peek().text.parse().ok().filter(|seconds| (0.0..=86_400.0).contains(seconds));
            seconds.inspect(|_| this.cursor.at += 1).ok_or_else(|| this.expected("a number of seconds up to 86400"))
        })?;
        Ok(ProcessPort { name, subscripts, reads, writes, structure, timeout, access: self.access()? })
    }

    /// `None` if the statement is none of these.
    pub(super) fn real_time(&mut self) -> Outcome<Option<RealTime>> {
        let start = self.cursor.at;
        if self.ahead(1).is("(") {
            return Ok(None);
        } else if let Some((kind, outwards)) = self.eat_any(&TRANSFERS) {
            return self.transfer(kind, outwards).map(RealTime::Transfer).map(Some);
        }
        Ok(Some(match &*self.next().text {
            "START" => RealTime::Start(self.plain_name()?),
            "PARSTOP" => RealTime::Parstop,
            "WAIT" if self.eat("DELAY") => RealTime::Delay(self.expression()?),
            "WAIT" if self.eat("TIME") => RealTime::Time(self.expression()?),
            "WAIT" if self.eat("EVENT") => {
                RealTime::Await(self.plain_name()?, self.after("TIMEOUT", Self::expression)?)
            }
            "WAIT" => return Err(self.expected("`DELAY`, `TIME` or `EVENT`")),
            "SIGNAL" => RealTime::Signal(self.plain_name()?),
            word @ ("CONNECT" | "DISCONNECT") => {
                self.expect("EVENT")?;
                RealTime::Connect(self.list(Self::plain_name)?, word == "CONNECT")
            }
            _ => {
                self.cursor.at = start;
                return Ok(None);
            }
        }))
    }

    fn transfer(&mut self, kind: PortKind, outwards: bool) -> Outcome<Transfer> {
        let [before, after] = if outwards { ["TO", "FROM"] } else { ["FROM", "TO"] };
        self.expect(before)?;
        let (port, subscripts) = (self.plain_name()?, self.bracketed(Self::expression)?);
        self.expect(after)?;
        let items = self.list(if outwards { Self::expression } else { Self::variable })?;
        let timeout = if kind == PortKind::Data { None } else { self.after("TIMEOUT", Self::expression)? };
        Ok(Transfer { kind, outwards, port, subscripts, items, timeout })
    }
}
