//! Names, and what the parsers of the languages without macros share: tokens, and the ways to take them.

use std::fmt;
use std::rc::Rc;

use tactus_bytecode::{Span, limits};

use crate::report::{Origin, Outcome, Report, Reported};

/// Operators, and brackets and blocks twice, on the way to the innermost part of a statement.
const MOST_NESTED: u32 = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tok {
    Name,
    Number,
    /// With its quotation marks.
    String,
    Mark,
    Broken,
    End,
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub kind: Tok,
    pub text: Rc<str>,
    pub origin: Origin,
}

impl Token {
    pub fn new(kind: Tok, text: impl Into<Rc<str>>, start: usize, end: usize) -> Token {
        let span = Span { file: 0, start: start as u32, end: end as u32 };
        Token { kind, text: text.into(), origin: Origin { span, via: None } }
    }

    /// For a word or a mark.
    pub fn is(&self, text: &str) -> bool {
        &*self.text == text
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: Rc<str>,
    pub origin: Origin,
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

/// The last of its tokens is [`Tok::End`].
#[derive(Default)]
pub(crate) struct Cursor {
    pub tokens: Vec<Token>,
    pub at: usize,
    pub depth: u32,
}

pub(crate) trait Parses: Sized {
    fn cursor(&self) -> &Cursor;

    fn parts(&mut self) -> (&mut Cursor, &mut Report);

    /// Reports that the next token is not `what`.
    fn expected(&mut self, what: &str) -> Reported;

    fn at(&self) -> usize {
        self.cursor().at
    }

    fn pass(&mut self, count: usize) {
        let cursor = self.parts().0;
        cursor.at = (cursor.at + count).min(cursor.tokens.len() - 1);
    }

    fn ahead(&self, by: usize) -> &Token {
        let Cursor { tokens, at, .. } = self.cursor();
        &tokens[(at + by).min(tokens.len() - 1)]
    }

    fn peek(&self) -> &Token {
        self.ahead(0)
    }

    fn next(&mut self) -> Token {
        let token = self.peek().clone();
        self.pass(1);
        token
    }

    /// Whether the words or marks, which have spaces between them, come next.
    fn sees(&self, words: &str) -> bool {
        words.split(' ').enumerate().all(|(by, word)| self.ahead(by).is(word))
    }

    fn eat(&mut self, words: &str) -> bool {
        let found = self.sees(words);
        self.pass(if found { words.split(' ').count() } else { 0 });
        found
    }

    /// Takes the first of these that comes next.
    fn eat_any<T: Copy>(&mut self, choices: &[(&str, T)]) -> Option<T> {
        choices.iter().find(|(words, _)| self.eat(words)).map(|&(_, meaning)| meaning)
    }

    fn one_of<T: Copy>(&mut self, choices: &[(&str, T)]) -> Outcome<T> {
        self.eat_any(choices).ok_or_else(|| {
            let words: Vec<&str> = choices.iter().map(|&(words, _)| words).collect();
            self.expected(&format!("`{}`", words.join("` or `")))
        })
    }

    fn expect(&mut self, words: &str) -> Outcome<()> {
        self.one_of(&[(words, ())])
    }

    /// What follows some words, if they come next.
    fn after<T>(&mut self, words: &str, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<Option<T>> {
        self.eat(words).then(|| parse(self)).transpose()
    }

    /// From a token to the last that was taken.
    fn since(&self, start: usize) -> Origin {
        let Cursor { tokens, at, .. } = self.cursor();
        tokens[start].origin.to(tokens[at.saturating_sub(1).max(start)].origin)
    }

    /// Any word.
    fn word(&mut self) -> Outcome<Name> {
        if self.peek().kind != Tok::Name {
            return Err(self.expected("a name"));
        }
        let Token { text, origin, .. } = self.next();
        Ok(Name { text, origin })
    }

    fn within_limit(&mut self, text: String, origin: Origin) -> Outcome<String> {
        match text.len() {
            0..=limits::TEXT_BYTES => Ok(text),
            _ => Err(self.parts().1.error(origin, format!("this text is longer than {} bytes", limits::TEXT_BYTES))),
        }
    }

    /// One or more, with commas between them.
    fn list<T>(&mut self, mut one: impl FnMut(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        let mut all = vec![one(self)?];
        while self.eat(",") {
            all.push(one(self)?);
        }
        Ok(all)
    }

    /// A list in brackets, or nothing.
    fn bracketed<T>(&mut self, one: impl FnMut(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        let all = self.after("(", |this| this.list(one))?;
        all.map_or(Ok(Vec::new()), |all| self.expect(")").map(|()| all))
    }

    /// The number of subscripts in `()` or `(,)`, if such comes next.
    fn empty_brackets(&mut self) -> Option<usize> {
        let commas = (1..).take_while(|&by| self.ahead(by).is(",")).count();
        (self.peek().is("(") && self.ahead(commas + 1).is(")")).then(|| self.pass(commas + 2)).map(|()| commas + 1)
    }

    fn deepen(&mut self) -> Outcome<()> {
        let (origin, (cursor, report)) = (self.peek().origin, self.parts());
        cursor.depth += 1;
        if cursor.depth <= MOST_NESTED {
            return Ok(());
        }
        Err(report.error_with(origin, "this is too long or too deeply nested", "split it into several statements"))
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let depth = self.cursor().depth;
        let parsed = self.deepen().and_then(|()| self.deepen()).and_then(|()| parse(self));
        self.parts().0.depth = depth;
        parsed
    }
}
