//! Tokens to a tree, by recursive descent. After an error it picks up again at the next line.

mod expressions;
mod sections;
mod statements;

use std::collections::HashSet;
use std::rc::Rc;

use tactus_bytecode::Diagnostic;

use super::ast::{Module, Name};
use super::token::{Origin, Tok, Token, Word};
use crate::report::{Outcome, Report, Reported};

pub(super) fn parse(tokens: Vec<Token>, report: &mut Report) -> Module {
    let tokens = join_lines(tokens);
    let defined = tokens.windows(2).filter_map(|pair| match (&pair[0].kind, &pair[1].kind) {
        (Tok::Word(Word::Sequence), Tok::Name(name)) => Some(Rc::clone(name)),
        _ => None,
    });
    let sequences = defined.collect();
    Parser { tokens, at: 0, report, sequences, open_blocks: Vec::new(), depth: 0, tight: false }.module()
}

/// Leaves only the line ends that end a statement.
fn join_lines(tokens: Vec<Token>) -> Vec<Token> {
    let mut joined: Vec<Token> = Vec::with_capacity(tokens.len());
    for token in tokens {
        let goes_on = match (&joined[..], &token.kind) {
            ([.., _, end], Tok::Word(Word::And | Word::Or)) => end.kind == Tok::Newline,
            ([.., before, end], Tok::OpenQuote) => end.kind == Tok::Newline && before.kind == Tok::CloseQuote,
            _ => false,
        };
        if goes_on {
            joined.pop();
        }
        let last = joined.last().map_or(&Tok::Newline, |token| &token.kind);
        let unfinished = matches!(last, Tok::Newline | Tok::Mark(',') | Tok::Word(Word::And | Word::Or));
        if token.kind != Tok::Newline || !unfinished {
            joined.push(token);
        }
    }
    joined
}

struct Parser<'a> {
    /// The last is an `End`, which is never passed.
    tokens: Vec<Token>,
    at: usize,
    report: &'a mut Report,
    /// The names of sequences, which tell `START JOB SEQ` from `START SEQ PLIST`.
    sequences: HashSet<Rc<str>>,
    /// The word that closes each block around this point.
    open_blocks: Vec<Word>,
    depth: usize,
    /// Whether a space before `(` or a sign ends the operand. See [`Parser::operand_before`].
    tight: bool,
}

impl Parser<'_> {
    fn ahead(&self, distance: usize) -> &Token {
        &self.tokens[(self.at + distance).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> &Tok {
        &self.ahead(0).kind
    }

    fn word(&self) -> Option<Word> {
        match self.peek() {
            Tok::Word(word) => Some(*word),
            _ => None,
        }
    }

    fn here(&self) -> Origin {
        self.ahead(0).origin
    }

    /// From `start` to the end of the last token that was taken.
    fn since(&self, start: Origin) -> Origin {
        start.to(self.tokens[self.at.saturating_sub(1)].origin)
    }

    fn advance(&mut self) -> Origin {
        let origin = self.here();
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        origin
    }

    fn eat(&mut self, kind: &Tok) -> bool {
        let found = self.peek() == kind;
        if found {
            self.advance();
        }
        found
    }

    fn eat_mark(&mut self, mark: char) -> bool {
        self.eat(&Tok::Mark(mark))
    }

    fn eat_word(&mut self, word: Word) -> bool {
        self.eat(&Tok::Word(word))
    }

    fn at_line_end(&self) -> bool {
        matches!(self.peek(), Tok::Newline | Tok::End)
    }

    fn expect_mark(&mut self, mark: char) -> Outcome<()> {
        if self.eat_mark(mark) { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    fn expect_word(&mut self, word: Word) -> Outcome<()> {
        if self.eat_word(word) { Ok(()) } else { Err(self.expected(word.text())) }
    }

    fn expect_line_end(&mut self) -> Outcome<()> {
        if !self.at_line_end() {
            return Err(self.expected("the end of the line"));
        }
        self.advance();
        Ok(())
    }

    fn expected(&mut self, what: &str) -> Reported {
        let found = match self.peek() {
            Tok::Broken => return Reported,
            Tok::Newline => "the end of the line".to_owned(),
            Tok::End => "the end of the file".to_owned(),
            Tok::OpenQuote => "a string".to_owned(),
            Tok::Word(word) => format!("the reserved word `{word}`"),
            _ => format!("`{}`", self.report.text(self.here())),
        };
        let mut diagnostic = Diagnostic::error(format!("expected {what}, found {found}"));
        if let Tok::Name(name) = self.peek() {
            diagnostic = diagnostic.suggest(name, ["THEN", "STEP", "ALLON", "ALLOFF", "ISNT", "DIVERT", "CONT"]);
        } else if self.peek() == &Tok::Mark(';') {
            diagnostic = diagnostic.hint("only a LET ends with `;`");
        }
        self.report.add(self.here(), diagnostic)
    }

    fn name(&mut self, what: &str) -> Outcome<Name> {
        match self.peek() {
            Tok::Name(text) => Ok(Name { text: Rc::clone(text), origin: self.advance() }),
            _ => Err(self.expected(what)),
        }
    }

    /// One or more of something, with commas between.
    fn commas<T>(&mut self, mut one: impl FnMut(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        let mut all = vec![one(self)?];
        while self.eat_mark(',') {
            all.push(one(self)?);
        }
        Ok(all)
    }

    /// Parses to the end of the line. After an error it skips what is left of the line.
    fn line<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let start = self.at;
        let parsed = parse(self).and_then(|parsed| self.expect_line_end().map(|()| parsed));
        if parsed.is_err() {
            // A trailing comma has joined the next line to this one, and that line may close a block.
            let stop = |this: &Self| {
                this.at > start
                    && this.tokens[this.at - 1].kind == Tok::Mark(',')
                    && matches!(this.word(), Some(Word::EndSeq | Word::End | Word::Sequence))
            };
            while !self.at_line_end() && !stop(self) {
                self.advance();
            }
            self.eat(&Tok::Newline);
        }
        parsed
    }

    /// As [`Parser::line`], for a line that declares names: after an error, their uses are not reported too.
    fn declaring_line<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let start = self.at;
        self.line(parse).inspect_err(|_| {
            for token in &self.tokens[start..self.at] {
                if let Tok::Name(name) = &token.kind {
                    self.report.doubt(name);
                }
            }
        })
    }
}
