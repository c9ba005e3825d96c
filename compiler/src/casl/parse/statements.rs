//! Statements, and the blocks that they nest in.

use tactus_bytecode::Diagnostic;

use super::Parser;
use super::sections::{Counts, SECTION_WORDS};
use crate::casl::ast::{Block, Declaration, Ex, Expr, Invocation, Item, Name, Statement, Stmt};
use crate::casl::token::{Origin, Tok, Token, Word};
use crate::report::{Outcome, Reported};

const BLOCK_DEPTH: usize = 100;

/// What each operand of a simple statement is called, and how many of them it must have.
/// A name that starts with "a list" may have commas in it.
fn operands_of(word: Word, modifier: Option<Word>) -> Option<(&'static [&'static str], usize)> {
    use Word::*;
    const TAGS: &str = "a list of tags";
    const REGISTERS: &str = "a list of register numbers";
    Some(match (word, modifier) {
        (Hold | Pause | Return, _) => (&[], 0),
        (Open | Close | OpenCk | CloseCk, _) => (&[TAGS], 1),
        (Goto, _) => (&["a label"], 1),
        (DelayS | DelayM, _) | (Timeout, Some(_)) => (&["a time"], 1),
        (Timeout, None) => (&["a label", "a time"], 2),
        (STime | SelTime | MTime | MelTime | Tod | Read | ReadKey, _) => (&["a variable"], 1),
        (ReadPlad, _) => (&["a variable", "a variable"], 1),
        (DevIn | DevOut | NewLines | Spaces | Rtl | Event, _) => (&["a number"], 1),
        (Text, _) => (&["a list of texts"], 1),
        (Ident1 | Ident2, _) => (&["a text"], 1),
        (Print, _) => (&["a value", "a width"], 1),
        (Vdu, _) => (&["a column", "a row"], 2),
        (Write, _) => (&["a priority", "a list of things to write"], 2),
        (SetHold | Continue | SShot | Kill, _) => (&["a job"], 1),
        (StepOn | Divert, _) => (&["a job", "a label"], 2),
        (SetTag | SetPriv, _) => (&["a job", "a value"], 2),
        (FutHold, _) => (&["a job", "a label", "a sequence"], 2),
        (Check, Some(Divert)) => (&["a label", TAGS], 2),
        (Check, _) => (&["a job", TAGS], 2),
        (Uncheck, _) => (&["a job", TAGS], 0),
        (GetSeq, _) => (&["an array", REGISTERS, "a list of values"], 3),
        (SetSeq, _) => (&[REGISTERS, "a list of values"], 2),
        _ => return None,
    })
}

/// The word that closes the block that `word` ends or divides.
fn closer(word: Word) -> Option<Word> {
    match word {
        Word::End | Word::Else | Word::ElseIf => Some(Word::End),
        Word::Next | Word::Finish | Word::EndWhile | Word::EndSeq => Some(word),
        _ => None,
    }
}

impl Parser<'_> {
    /// Statements up to the word that closes them, which is left to be taken.
    pub(super) fn block(&mut self, start: Origin, opener: Word, close: Word, locals: &mut Vec<Declaration>) -> Block {
        let mut statements = Vec::new();
        self.open_blocks.push(close);
        loop {
            let word = self.word();
            let closes = word.and_then(closer);
            if closes == Some(close) {
                break;
            }
            let outside = self.peek() == &Tok::End || word.is_some_and(|word| SECTION_WORDS.contains(&word));
            if outside || closes.is_some_and(|outer| self.open_blocks.contains(&outer)) {
                if !self.report.incomplete {
                    let diagnostic = Diagnostic::error(format!("this {opener} has no {close}"));
                    let end = self.report.place(self.here());
                    self.report.add(start, diagnostic.also(end, format!("{close} must come before this")));
                }
                break;
            }
            // `END WHILE` and `END SEQ` are reported, and then taken for what was meant.
            if word == Some(Word::End) && self.spaced_end() == Some(close) {
                self.report.error(self.here(), format!("{close} is written as one word"));
                let _skipped: Outcome<()> = self.line(|_| Err(Reported));
                break;
            }
            statements.extend(self.statement(locals));
        }
        self.open_blocks.pop();
        Block { statements, end: self.here() }
    }

    fn spaced_end(&self) -> Option<Word> {
        match &self.ahead(1).kind {
            Tok::Word(Word::While) => Some(Word::EndWhile),
            Tok::Name(name) if &**name == "SEQ" => Some(Word::EndSeq),
            _ => None,
        }
    }

    /// Takes the line that closes a block, if it is there.
    pub(super) fn close(&mut self, word: Word) {
        if self.eat_word(word) {
            let _reported = self.line(|_| Ok(()));
        }
    }

    fn statement(&mut self, locals: &mut Vec<Declaration>) -> Option<Statement> {
        let origin = self.here();
        let labelled = self.ahead(1).kind == Tok::Mark(':');
        let kind = match self.peek().clone() {
            Tok::Newline | Tok::Title(_) => {
                if self.peek() != &Tok::Newline {
                    self.report.error(origin, "a TITLE goes between sequences, not in one");
                }
                self.advance();
                return None;
            }
            Tok::Name(_) | Tok::Digits(_) if labelled => self.label().map(Stmt::Label),
            Tok::Word(Word::Local) => {
                self.advance();
                locals.extend(self.declaring_line(|this| this.declarations(true)).unwrap_or_default());
                return None;
            }
            Tok::Word(word @ (Word::If | Word::IfNot | Word::For | Word::While | Word::Repeat)) if !labelled => {
                self.compound(word, locals)
            }
            _ => self.line(Self::one_line),
        };
        Some(Statement { origin, kind: kind.ok()? })
    }

    fn label(&mut self) -> Outcome<Name> {
        let origin = self.here();
        let name = match self.peek() {
            Tok::Name(_) => self.name("a label"),
            _ => self.integer().map(|number| Name { text: number.to_string().into(), origin }),
        };
        self.advance();
        name
    }

    /// The head of a block. If it is wrong the block is still read, with `Broken` parts in its head.
    fn head<const N: usize>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<[Expr; N]>) -> [Expr; N] {
        let origin = self.advance();
        self.line(parse).unwrap_or_else(|_| std::array::from_fn(|_| Expr { origin, kind: Ex::Broken }))
    }

    fn compound(&mut self, word: Word, locals: &mut Vec<Declaration>) -> Outcome<Stmt> {
        let start = self.here();
        if self.open_blocks.len() > BLOCK_DEPTH {
            self.at = self.tokens.len() - 1;
            self.report.incomplete = true;
            let message = format!("blocks are nested more than {BLOCK_DEPTH} deep");
            return Err(self.report.error_with(start, message, "move the inner ones to a sequence, and CALL it"));
        }
        Ok(match word {
            Word::If => self.conditional(locals),
            Word::IfNot => {
                let [condition, seconds] = self.head(Self::if_not_head);
                let body = self.block(start, word, Word::End, locals);
                self.close_without_else("an IFNOT has no ELSE", locals);
                Stmt::IfNot { condition, seconds, body }
            }
            Word::While => {
                let [condition] = self.head(|this| Ok([(this.condition()?, this.expect_word(Word::Do)?).0]));
                let body = self.block(start, word, Word::EndWhile, locals);
                self.close(Word::EndWhile);
                Stmt::While(condition, body)
            }
            Word::Repeat => {
                let [count] = self.head(|this| Ok([this.value()?]));
                let body = self.block(start, word, Word::Finish, locals);
                self.close(Word::Finish);
                Stmt::Repeat(count, body)
            }
            _ => self.for_loop(locals),
        })
    }

    fn conditional(&mut self, locals: &mut Vec<Declaration>) -> Stmt {
        let (start, mut arms) = (self.here(), Vec::new());
        while arms.is_empty() || self.word() == Some(Word::ElseIf) {
            let origin = self.here();
            let [condition] = self.head(|this| Ok([(this.condition()?, this.eat_word(Word::Then)).0]));
            arms.push((origin, condition, self.block(start, Word::If, Word::End, locals)));
        }
        let otherwise = (self.word() == Some(Word::Else)).then(|| {
            if self.ahead(1).kind == Tok::Word(Word::If) {
                self.report.error(self.here().to(self.ahead(1).origin), "ELSEIF is written as one word");
                let _skipped: Outcome<()> = self.line(|_| Err(Reported));
            } else {
                self.close(Word::Else);
            }
            self.block(start, Word::If, Word::End, locals)
        });
        self.close_without_else("this IF has had its ELSE already", locals);
        Stmt::If(arms, otherwise)
    }

    fn close_without_else(&mut self, message: &str, locals: &mut Vec<Declaration>) {
        while let Some(word @ (Word::Else | Word::ElseIf)) = self.word() {
            let start = self.here();
            let _skipped: Outcome<()> = self.line(|this| Err(this.report.error(start, message)));
            self.block(start, word, Word::End, locals);
        }
        self.close(Word::End);
    }

    fn if_not_head(&mut self) -> Outcome<[Expr; 2]> {
        let condition = match self.word() {
            Some(all @ (Word::AllOn | Word::AllOff)) => {
                let (start, bits) = (self.advance(), Box::new(self.operand_before(Self::list)?));
                Expr { origin: self.since(start), kind: Ex::All { bits, on: all == Word::AllOn, negated: false } }
            }
            _ => self.operand_before(Self::condition)?,
        };
        if self.at_line_end() || self.word() == Some(Word::Then) {
            return Err(self.expected("the seconds that IFNOT waits"));
        }
        let seconds = self.value()?;
        self.eat_word(Word::Then);
        Ok([condition, seconds])
    }

    fn for_loop(&mut self, locals: &mut Vec<Declaration>) -> Stmt {
        let (start, mut step) = (self.here(), None);
        let [counter, first, limit] = self.head(|this| {
            let counter = this.variable()?;
            this.expect_mark('=')?;
            let first = this.value()?;
            this.expect_word(Word::To)?;
            let limit = this.value()?;
            step = this.eat_word(Word::Step).then(|| this.value().map(Box::new)).transpose()?;
            this.expect_word(Word::Do).map(|()| [counter, first, limit])
        });
        let body = self.block(start, Word::For, Word::Next, locals);
        if self.eat_word(Word::Next)
            && let Ok(named) = self.line(|this| (!this.at_line_end()).then(|| this.variable()).transpose())
            && let Some(named) = named.filter(|named| !same_variable(named, &counter))
        {
            let diagnostic = Diagnostic::error(format!("NEXT names `{}`", self.report.text(named.origin)))
                .also(self.report.place(counter.origin), "but the loop that it closes counts with this");
            self.report.add(named.origin, diagnostic);
        }
        Stmt::For { counter, first, limit, step, body }
    }

    fn one_line(&mut self) -> Outcome<Stmt> {
        let start = self.here();
        let word = match self.peek().clone() {
            Tok::Word(Word::X1 | Word::X2 | Word::X3 | Word::X4 | Word::Error | Word::Me | Word::Tag | Word::Priv)
            | Tok::Tag(_) => return self.assignment(),
            Tok::Name(_) if self.line_assigns() => return self.assignment(),
            Tok::Name(name) => return Err(self.unknown_statement(&name)),
            Tok::Word(word) => word,
            _ => return Err(self.expected("a statement")),
        };
        self.advance();
        if matches!(self.peek(), Tok::Mark(':' | '=')) {
            return Err(self.report.error(start, format!("`{word}` is a reserved word, so it cannot be a name")));
        }
        match word {
            Word::Set => self.assignment(),
            Word::Call => self.invocation().map(Stmt::Call),
            Word::Start => self.start(),
            Word::XCall => {
                // The language of the procedure may be named; the plant file is what says where it is.
                let language =
                    matches!(self.peek(), Tok::Name(name) if &**name == "C") || self.word() == Some(Word::Rtl);
                if language && matches!(self.ahead(1).kind, Tok::Name(_)) {
                    self.advance();
                }
                self.name("a procedure").map(Stmt::XCall)
            }
            _ if closer(word).is_some() => Err(self.report.error(start, format!("this {word} belongs to no block"))),
            _ => self.simple(start, word),
        }
    }

    /// Whether this line starts with a variable and `=`.
    fn line_assigns(&self) -> bool {
        let rest = self.tokens[self.at + 1..].iter().map(|token| &token.kind);
        matches!(self.ahead(1).kind, Tok::Mark('=' | '(' | '.'))
            && rest.take_while(|kind| !matches!(kind, Tok::Newline | Tok::End)).any(|kind| *kind == Tok::Mark('='))
    }

    fn unknown_statement(&mut self, name: &str) -> Reported {
        let mut diagnostic = Diagnostic::error(format!("`{name}` is not a statement"));
        if self.sequences.contains(name) {
            return self.report.add(self.here(), diagnostic.hint(format!("to run that sequence, write CALL {name}")));
        } else if name == "ENDIF" {
            return self.report.add(self.here(), diagnostic.hint("an IF is closed by END"));
        }
        diagnostic = diagnostic.hint("a label ends with `:`, and an assignment has `=`");
        self.report.unknown(self.here(), name, diagnostic, Word::ALL.iter().map(|word| word.text()))
    }

    fn assignment(&mut self) -> Outcome<Stmt> {
        let target = self.variable()?;
        self.expect_mark('=')?;
        Ok(Stmt::Assign(target, self.list()?))
    }

    fn simple(&mut self, start: Origin, word: Word) -> Outcome<Stmt> {
        let modifier = match (word, self.word()) {
            (Word::Timeout, Some(Word::Hold | Word::Cont)) | (Word::Check, Some(Word::Divert | Word::Cont)) => {
                self.word()
            }
            (Word::Check, _) => return Err(self.expected("DIVERT or CONT")),
            (Word::Timeout, _) if self.at_line_end() => return Ok(Stmt::Simple(word, None, Vec::new())),
            _ => None,
        };
        if modifier.is_some() {
            self.advance();
        }
        let Some((wanted, required)) = operands_of(word, modifier) else {
            return Err(self.report.error(start, format!("a statement cannot start with `{word}`")));
        };
        let mut operands = Vec::new();
        for (index, what) in wanted.iter().enumerate() {
            if self.at_line_end() {
                if index < required {
                    return Err(self.expected(&format!("{what} for {word}")));
                }
                break;
            }
            let rule = if what.starts_with("a list") { Self::list } else { Self::value };
            operands.push(if index + 1 < required { self.operand_before(rule)? } else { rule(self)? });
        }
        Ok(Stmt::Simple(word, modifier, operands))
    }

    fn start(&mut self) -> Outcome<Stmt> {
        let is_sequence = |this: &Self, distance: usize| matches!(&this.ahead(distance).kind, Tok::Name(name) if this.sequences.contains(name));
        // A name with no other after it can only be the sequence, whether it is declared or not.
        let rest = self.tokens[self.at..].iter().take_while(|token| token.kind != Tok::Newline);
        let only_name = matches!(self.peek(), Tok::Name(_)) && outer_names(rest).nth(1).is_none();
        let numbered = !only_name && (!is_sequence(self, 0) || is_sequence(self, 1));
        Ok(Stmt::Start(numbered.then(|| self.value()).transpose()?, self.invocation()?))
    }

    fn invocation(&mut self) -> Outcome<Invocation> {
        let sequence = self.name("a sequence")?;
        let arguments = self.parenthesised(|this| this.items(Counts::SquareOnly))?.unwrap_or_default();
        let plists =
            if self.at_line_end() { Vec::new() } else { self.commas(|this| this.plist_argument(Self::braces))? };
        Ok(Invocation { sequence, arguments, plists })
    }

    fn braces(&mut self) -> Outcome<Vec<Item>> {
        if !self.eat_mark('{') {
            let (start, plist) = (self.here(), self.plist_before_equals());
            let values =
                self.tokens[self.at..].iter().take_while(|token| !matches!(token.kind, Tok::Newline | Tok::End));
            let values = self.report.text(values.last().map_or(start, |last| start.to(last.origin)));
            let hint = format!("write {plist} = {{{values}}}, with a repeat as value[count]");
            return Err(self.report.error_with(start, "a PLIST's values go in braces in a CALL or START", hint));
        }
        let items = self.items(Counts::AnyBracket)?;
        self.expect_mark('}').map(|()| items)
    }

    /// The text of the `NAME(instance)` that the last token, an `=`, follows.
    fn plist_before_equals(&self) -> String {
        let before = &self.tokens[..self.at - 1];
        let name = outer_names(before.iter().rev()).next();
        name.zip(before.last()).map(|(name, last)| self.report.text(name.origin.to(last.origin))).unwrap_or_default()
    }
}

/// The names that are not in parentheses.
fn outer_names<'a>(tokens: impl Iterator<Item = &'a Token>) -> impl Iterator<Item = &'a Token> {
    let mut depth = 0;
    tokens.filter(move |token| {
        depth += i32::from(token.kind == Tok::Mark('(')) - i32::from(token.kind == Tok::Mark(')'));
        depth == 0 && matches!(token.kind, Tok::Name(_))
    })
}

/// Whether two variables are spelt alike, but for their subscripts. A broken one is like any.
fn same_variable(a: &Expr, b: &Expr) -> bool {
    match (&a.kind, &b.kind) {
        (Ex::Broken, _) | (_, Ex::Broken) => true,
        (Ex::X(a), Ex::X(b)) => a == b,
        (Ex::Name(a) | Ex::Dot(_, a), Ex::Name(b) | Ex::Dot(_, b)) => a.text == b.text,
        (Ex::Subscript(a, _), Ex::Subscript(b, _)) => same_variable(a, b),
        _ => false,
    }
}
