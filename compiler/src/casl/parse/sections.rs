//! The outline of a module: its sections, declarations, data lists and the heads of its sequences.

use std::rc::Rc;

use tactus_bytecode::{Diagnostic, Type};

use super::Parser;
use crate::casl::ast::{
    Declaration, Ex, Expr, InstanceLine, Item, Mode, Module, Name, Plist, PlistArgument, Prototype, Sequence,
};
use crate::casl::token::{Tok, Word};
use crate::report::{Outcome, Reported};

pub(super) const SECTION_WORDS: [Word; 6] =
    [Word::PlistDef, Word::Plist, Word::PlistNum, Word::SeqNum, Word::Data, Word::Sequence];

/// Whether `(3)` alone, or after a constant, is a count. Among a call's arguments it is not.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Counts {
    AnyBracket,
    SquareOnly,
}

impl Parser<'_> {
    pub(super) fn module(mut self) -> Module {
        let mut module = Module::default();
        let mut section: Option<Word> = None;
        loop {
            match (self.peek().clone(), section) {
                (Tok::End, _) => return module,
                (Tok::Newline, _) => drop(self.advance()),
                (Tok::Title(title), _) => {
                    self.advance();
                    module.titles.push(title.to_string());
                }
                (Tok::Word(word @ (Word::PlistDef | Word::PlistNum | Word::SeqNum | Word::Data)), _) => {
                    self.advance();
                    section = Some(word);
                }
                (Tok::Word(Word::Plist), _) => module.plists.extend(self.declaring_line(Self::plist)),
                (Tok::Word(Word::Sequence), _) => {
                    module.sequences.push(self.sequence());
                    section = None;
                }
                _ if self.at_misspelt_section() => self.stray_lines(),
                (_, Some(Word::PlistNum)) => module.instances.extend(self.declaring_line(Self::instance_line)),
                (_, Some(Word::SeqNum)) => module.prototypes.extend(self.declaring_line(Self::prototype)),
                (_, Some(Word::Data)) => {
                    let line = self.line(|this| this.plist_argument(Self::data_list));
                    module.data.extend(line.map(|instance| InstanceLine { number: None, instance }));
                }
                _ => self.stray_lines(),
            }
        }
    }

    fn at_misspelt_section(&self) -> bool {
        let Tok::Name(name) = self.peek() else { return false };
        let near = tactus_bytecode::diagnostic::nearest(name, ["PLISTDEF", "PLISTNUM", "SEQNUM", "SEQUENCE"]);
        near.is_some() && !self.sequences.contains(name) && matches!(self.ahead(1).kind, Tok::Name(_) | Tok::Newline)
    }

    /// Reports one error for all the lines up to the next section.
    fn stray_lines(&mut self) {
        if self.peek() != &Tok::Broken {
            let text = self.report.text(self.here());
            let diagnostic = Diagnostic::error(format!("expected a section or a SEQUENCE, found `{text}`"))
                .hint("statements go between SEQUENCE and ENDSEQ")
                .suggest(&text, SECTION_WORDS.map(Word::text).into_iter().chain(["LET", "TITLE"]));
            self.report.add(self.here(), diagnostic);
        }
        loop {
            let _skipped: Outcome<()> = self.declaring_line(|this| {
                this.advance();
                Err(Reported)
            });
            if self.peek() == &Tok::End || self.word().is_some_and(|word| SECTION_WORDS.contains(&word)) {
                return;
            }
        }
    }

    fn plist(&mut self) -> Outcome<Plist> {
        self.advance();
        let name = self.name("the PLIST's name")?;
        self.expect_mark('=')?;
        Ok(Plist { name, fields: self.declarations(false)? })
    }

    fn mode(&mut self) -> Outcome<Option<Mode>> {
        let ty = match self.word() {
            Some(Word::Int) => Type::Int,
            Some(Word::Num) => Type::Num,
            Some(Word::Bits) => Type::Bits,
            Some(Word::Plad) => Type::Tag,
            Some(Word::Mess) => Type::Text,
            _ => return Ok(None),
        };
        self.advance();
        let len = self.eat_mark('(').then(|| self.bracketed(Self::value, ')')).transpose()?;
        Ok(Some(Mode { ty, len }))
    }

    fn expected_mode(&mut self) -> Reported {
        self.expected("a type (INT, NUM, BITS, PLAD or MESS)")
    }

    /// A mode stands for the names after it, up to the next mode.
    pub(super) fn declarations(&mut self, initialised: bool) -> Outcome<Vec<Declaration>> {
        let mut last: Option<Mode> = None;
        self.commas(|this| {
            let two_names = matches!((this.peek(), &this.ahead(1).kind), (Tok::Name(_), Tok::Name(_)));
            let mode =
                this.mode()?.or_else(|| last.clone().filter(|_| !two_names)).ok_or_else(|| this.expected_mode())?;
            last = Some(mode.clone());
            let name = this.name("a name")?;
            if this.peek() == &Tok::Mark('(') {
                let hint = format!("write `{}(size) {name}`", mode.ty);
                return Err(this.report.error_with(this.here(), "an array's size goes after its type", hint));
            }
            let initial = match initialised && this.eat_mark('=') {
                true if this.eat_mark('(') => this.data_list().and_then(|list| this.expect_mark(')').map(|()| list))?,
                true => vec![Item { origin: this.here(), value: Some(this.value()?), count: None }],
                false => Vec::new(),
            };
            Ok(Declaration { mode, name, initial })
        })
    }

    /// The number that may start a line of PLISTNUM or SEQNUM.
    fn line_number(&mut self) -> Outcome<Option<Expr>> {
        if !self.at_integer() {
            return Ok(None);
        }
        let start = self.here();
        let number = Expr { kind: Ex::Int(self.integer()?), origin: self.since(start) };
        self.eat_mark(':');
        Ok(Some(number))
    }

    fn instance_line(&mut self) -> Outcome<InstanceLine> {
        Ok(InstanceLine { number: self.line_number()?, instance: self.plist_argument(Self::data_list)? })
    }

    pub(super) fn plist_argument(&mut self, values: fn(&mut Self) -> Outcome<Vec<Item>>) -> Outcome<PlistArgument> {
        let name = self.name("a PLIST")?;
        let instance = self.eat_mark('(').then(|| self.bracketed(Self::value, ')')).transpose()?;
        let values = if self.eat_mark('=') { values(self)? } else { Vec::new() };
        Ok(PlistArgument { name, instance, values })
    }

    fn data_list(&mut self) -> Outcome<Vec<Item>> {
        self.items(Counts::AnyBracket)
    }

    pub(super) fn items(&mut self, counts: Counts) -> Outcome<Vec<Item>> {
        let ends_item = |this: &Self| this.at_line_end() || matches!(this.peek(), Tok::Mark(',' | ')' | '}'));
        self.commas(|this| {
            let (start, round) = (this.here(), counts == Counts::AnyBracket);
            let bare_count = round
                && matches!([0, 1, 2].map(|n| &this.ahead(n).kind), [Tok::Mark('('), Tok::Digits(_), Tok::Mark(')')])
                && matches!(this.ahead(3).kind, Tok::Newline | Tok::End | Tok::Mark(',' | ')' | '}'));
            let empty = bare_count || ends_item(this) || this.peek() == &Tok::Mark('[');
            let value = (!empty).then(|| this.value()).transpose()?;
            let count = if this.eat_mark('[') {
                Some(this.bracketed(Self::value, ']')?)
            } else {
                (round && this.eat_mark('(')).then(|| this.bracketed(Self::value, ')')).transpose()?
            };
            if !ends_item(this) {
                return Err(this.expected("`,` or the end of the list"));
            }
            Ok(Item { origin: this.since(start), value, count })
        })
    }

    fn prototype(&mut self) -> Outcome<Prototype> {
        let number = self.line_number()?;
        let name = self.name("a sequence")?;
        self.sequences.insert(Rc::clone(&name.text));
        let modes = self.parenthesised(|this| this.commas(|this| this.mode()?.ok_or_else(|| this.expected_mode())))?;
        Ok(Prototype { number, name, modes, plists: self.plist_names()? })
    }

    /// A list in parentheses, which may be empty or not be there at all.
    pub(super) fn parenthesised<T>(
        &mut self,
        list: impl FnOnce(&mut Self) -> Outcome<Vec<T>>,
    ) -> Outcome<Option<Vec<T>>> {
        if !self.eat_mark('(') {
            return Ok(None);
        }
        let list = if self.peek() == &Tok::Mark(')') { Vec::new() } else { list(self)? };
        self.expect_mark(')').map(|()| Some(list))
    }

    fn plist_names(&mut self) -> Outcome<Vec<Name>> {
        if self.at_line_end() { Ok(Vec::new()) } else { self.commas(|this| this.name("a PLIST parameter")) }
    }

    fn sequence(&mut self) -> Sequence {
        let start = self.advance();
        // A name that no source can spell, so that a broken head clashes with nothing.
        let mut name = Name { text: format!("?{}", self.at).into(), origin: start };
        let head = self.declaring_line(|this| {
            name = this.name("the sequence's name")?;
            Ok((this.parenthesised(|this| this.declarations(false))?.unwrap_or_default(), this.plist_names()?))
        });
        let (interface, plists) = head.unwrap_or_default();
        let mut locals = Vec::new();
        let body = self.block(start, Word::Sequence, Word::EndSeq, &mut locals);
        self.close(Word::EndSeq);
        Sequence { name, interface, plists, locals, body }
    }
}
