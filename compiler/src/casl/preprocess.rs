//! LET and INCLUDE. They work on tokens, so every token keeps the place where it was typed.

use std::collections::HashMap;
use std::rc::Rc;

use tactus_bytecode::{Attribute, Diagnostic};

use super::lexer;
use super::token::{ExpansionId, Origin, Tok, Token, Word};
use crate::Includes;
use crate::report::{Expansion, Outcome, Report, Reported};

const LET_DEPTH: usize = 200;
/// Tokens that LETs may produce, in all. A text counts as one for each 32 bytes.
const LET_TOKENS: usize = 4_000_000;

struct Macro {
    defined_at: Origin,
    parameters: Option<Vec<Rc<str>>>,
    body: Vec<Token>,
}

impl Macro {
    fn same_as(&self, other: &Macro) -> bool {
        self.parameters == other.parameters && self.body.iter().map(|t| &t.kind).eq(other.body.iter().map(|t| &t.kind))
    }
}

struct Preprocessor<'a> {
    report: &'a mut Report,
    includes: &'a mut dyn Includes,
    macros: HashMap<Rc<str>, Rc<Macro>>,
    /// What is still to be read, last token first. It always ends with the `End` of the source.
    pending: Vec<Token>,
    done: Vec<Token>,
    /// The files being read, outermost first.
    open_files: Vec<u32>,
    tokens_made: usize,
}

/// The tokens of the source with all that it includes and no LET left. The last is an `End`.
pub(super) fn preprocess(includes: &mut dyn Includes, report: &mut Report) -> Vec<Token> {
    report.macro_word = "LET";
    let mut this = Preprocessor {
        report,
        includes,
        macros: HashMap::new(),
        pending: Vec::new(),
        done: Vec::new(),
        open_files: Vec::new(),
        tokens_made: 0,
    };
    this.open(0);
    while let Some(token) = this.pending.pop() {
        if this.read(&token).is_err() {
            this.done.push(Token { kind: Tok::Broken, ..token });
        }
    }
    this.done
}

impl Preprocessor<'_> {
    fn open(&mut self, file: u32) {
        self.open_files.push(file);
        self.pending.extend(lexer::tokens(file, self.report).into_iter().rev());
    }

    fn peek(&self) -> &Tok {
        self.pending.last().map_or(&Tok::End, |token| &token.kind)
    }

    fn here(&self) -> Origin {
        self.pending.last().map_or_else(Origin::default, |token| token.origin)
    }

    /// The next token, unless the file is at its end.
    fn take(&mut self) -> Option<Token> {
        self.pending.pop_if(|token| token.kind != Tok::End)
    }

    fn eat(&mut self, kind: &Tok) -> bool {
        self.pending.pop_if(|token| token.kind == *kind).is_some()
    }

    fn read(&mut self, token: &Token) -> Outcome<()> {
        match &token.kind {
            Tok::End => {
                self.open_files.pop();
                self.done.extend(self.open_files.is_empty().then(|| token.clone()));
            }
            Tok::Word(Word::Let) => self.define(token.origin)?,
            Tok::Name(name) if &**name == "INCLUDE" && self.peek() == &Tok::OpenQuote => {
                self.include().inspect_err(|_| self.report.incomplete = true)?;
            }
            Tok::Name(name) => match self.macros.get(name) {
                // So that `LET AUTO = 1;` leaves `LOOP.AUTO` alone.
                Some(_) if self.after_dot() && Attribute::named(name).is_some() => self.done.push(token.clone()),
                Some(definition) => self.expand(token, name, &Rc::clone(definition))?,
                None => self.done.push(token.clone()),
            },
            _ => self.done.push(token.clone()),
        }
        Ok(())
    }

    fn after_dot(&self) -> bool {
        self.done.last().is_some_and(|token| token.kind == Tok::Mark('.'))
    }

    fn include(&mut self) -> Outcome<()> {
        let quote = self.here();
        let (origin, name) = match &self.pending[..] {
            [.., close, Token { kind: Tok::Characters(name), .. }, _] if close.kind == Tok::CloseQuote => {
                (quote.to(close.origin), Rc::clone(name))
            }
            _ => return Err(self.report.error(quote, "INCLUDE takes a file name in quotes, with no insertion")),
        };
        self.pending.truncate(self.pending.len() - 3);
        self.eat(&Tok::Mark(';'));
        let file = self.report.include(self.includes, origin, &name, self.open_files.len() - 1)?;
        if self.open_files.contains(&file) {
            return Err(self.report.error(origin, format!("`{name}` includes itself")));
        }
        self.open(file);
        Ok(())
    }

    fn define(&mut self, start: Origin) -> Outcome<()> {
        let header = self.header();
        let body = self.body(start, header.is_ok());
        let (name, defined_at, parameters) = header?;
        let body = body.inspect_err(|_| self.report.doubt(&name))?;
        let new = Macro { defined_at, parameters, body };
        if let Some(old) = self.macros.get(&name).filter(|old| !old.same_as(&new)) {
            let warning = Diagnostic::warning(format!("LET {name} is given a new meaning from here on"));
            self.report.add(defined_at, warning.also(self.report.place(old.defined_at), "the old one is here"));
        }
        self.report.macros.insert(Rc::clone(&name), defined_at);
        self.macros.insert(name, Rc::new(new));
        Ok(())
    }

    fn name(&mut self, of_what: &str) -> Outcome<Rc<str>> {
        let message = match self.peek().clone() {
            Tok::Name(name) => {
                self.take();
                return Ok(name);
            }
            Tok::Word(word) => format!("`{word}` is a reserved word, so it cannot name {of_what}"),
            _ => format!("expected the name of {of_what}"),
        };
        Err(self.report.error(self.here(), message))
    }

    #[expect(clippy::type_complexity, reason = "the three parts of a header are taken apart at once")]
    fn header(&mut self) -> Outcome<(Rc<str>, Origin, Option<Vec<Rc<str>>>)> {
        let origin = self.here();
        let name = self.name("a LET")?;
        let mut parameters = self.eat(&Tok::Mark('(')).then(Vec::new);
        while let Some(parameters) = &mut parameters
            && !self.eat(&Tok::Mark(')'))
        {
            if !parameters.is_empty() && !self.eat(&Tok::Mark(',')) {
                return Err(self.report.error(self.here(), "expected `,` or `)`"));
            }
            let (at, parameter) = (self.here(), self.name("a parameter")?);
            if parameters.contains(&parameter) {
                return Err(self.report.error(at, format!("LET {name} has two parameters called {parameter}")));
            }
            parameters.push(parameter);
        }
        if !self.eat(&Tok::Mark('=')) {
            self.report.doubt(&name);
            return Err(self.report.error_with(self.here(), "expected `=`", format!("write LET {name} = text;")));
        }
        Ok((name, origin, parameters))
    }

    fn body(&mut self, start: Origin, complain: bool) -> Outcome<Vec<Token>> {
        let mut body = self.rest_of_line();
        if body.last().is_some_and(|token| token.kind == Tok::Mark('\\')) {
            while body.pop_if(|token| token.kind == Tok::Mark('\\')).is_some() {
                body.extend(self.take());
                body.extend(self.rest_of_line());
            }
            body.pop_if(|token| token.kind == Tok::Mark(';'));
        } else {
            self.pending.extend(body.into_iter().rev());
            let Some(semicolon) = self.closing_semicolon() else {
                self.rest_of_line();
                let hint = "end it with `;`, or end each of its lines but the last with `\\`";
                return Err(if complain {
                    self.report.error_with(start, "this LET has no end", hint)
                } else {
                    Reported
                });
            };
            body = self.pending.drain(semicolon + 1..).rev().collect();
            self.pending.pop();
        }
        while body.pop_if(|token| token.kind == Tok::Newline).is_some() {}
        body.drain(..body.iter().take_while(|token| token.kind == Tok::Newline).count());
        Ok(body)
    }

    fn rest_of_line(&mut self) -> Vec<Token> {
        std::iter::from_fn(|| self.pending.pop_if(|token| !matches!(token.kind, Tok::Newline | Tok::End))).collect()
    }

    /// Where in `pending` this LET ends. Each LET inside it has a semicolon of its own.
    fn closing_semicolon(&self) -> Option<usize> {
        let mut inner = 0;
        for (index, token) in self.pending.iter().enumerate().rev() {
            match token.kind {
                Tok::Word(Word::Let) if inner < LET_DEPTH => inner += 1,
                Tok::Mark(';') if inner == 0 => return Some(index),
                Tok::Mark(';') => inner -= 1,
                Tok::End | Tok::Word(Word::Let) => break,
                _ => {}
            }
        }
        None
    }

    fn expand(&mut self, token: &Token, name: &Rc<str>, definition: &Macro) -> Outcome<()> {
        let (used_at, parameters) = (token.origin, definition.parameters.as_deref());
        let arguments = if parameters.is_some() { self.arguments(name, used_at)? } else { Vec::new() };
        let parameters = parameters.unwrap_or_default();
        if arguments.len() != parameters.len() {
            let message = format!("LET {name} takes {} arguments, and is given {}", parameters.len(), arguments.len());
            let defined_at = self.report.place(definition.defined_at);
            return Err(self.report.add(used_at, Diagnostic::error(message).also(defined_at, "it is defined here")));
        }
        if self.report.uses(used_at).any(|outer| outer.name == *name) {
            return Err(self.report.error(used_at, format!("LET {name} uses itself, so it would never end")));
        }
        if self.report.uses(used_at).count() >= LET_DEPTH {
            return Err(self.report.error(used_at, format!("LETs are nested more than {LET_DEPTH} deep")));
        }
        let via = Some(ExpansionId(self.report.expansions.len() as u32));
        self.report.expansions.push(Expansion { name: Rc::clone(name), used_at });
        let mut made: Vec<Token> = Vec::new();
        for part in &definition.body {
            let first = made.len();
            match parameters.iter().position(|parameter| matches!(&part.kind, Tok::Name(name) if name == parameter)) {
                Some(index) => made.extend_from_slice(&arguments[index]),
                None => made.push(Token { origin: Origin { via, ..part.origin }, ..part.clone() }),
            }
            if let Some(made) = made.get_mut(first) {
                made.spaced = if first == 0 { token.spaced } else { part.spaced };
            }
            let weight = |token: &Token| match &token.kind {
                Tok::Characters(text) | Tok::Title(text) | Tok::Tag(text) | Tok::Name(text) => 1 + text.len() / 32,
                _ => 1,
            };
            self.tokens_made += made[first..].iter().map(weight).sum::<usize>();
            if self.tokens_made > LET_TOKENS {
                return Err(self.give_up(used_at));
            }
        }
        self.tokens_made += usize::from(made.is_empty());
        self.pending.extend(made.into_iter().rev());
        Ok(())
    }

    /// Drops the rest of the source: what has been made so far is too much to be worth reading.
    fn give_up(&mut self, at: Origin) -> Reported {
        self.pending.truncate(1);
        self.open_files.truncate(1);
        self.done.clear();
        self.report.incomplete = true;
        let hint = "a LET that uses another twice doubles it; make the repeated part a sequence and CALL it";
        self.report.error_with(at, format!("LETs expand to more than {LET_TOKENS} tokens"), hint)
    }

    fn arguments(&mut self, name: &str, used_at: Origin) -> Outcome<Vec<Vec<Token>>> {
        let open = self.here();
        if !self.eat(&Tok::Mark('(')) {
            return Err(self.report.error(used_at, format!("LET {name} takes its arguments in parentheses")));
        }
        let (mut arguments, mut argument, mut depth) = (Vec::new(), Vec::new(), 0_usize);
        while let Some(token) = self.pending.pop_if(|token| !matches!(token.kind, Tok::End | Tok::Word(Word::EndSeq))) {
            match token.kind {
                Tok::Mark(')') if depth == 0 => {
                    if !arguments.is_empty() || !argument.is_empty() {
                        arguments.push(argument);
                    }
                    return Ok(arguments);
                }
                Tok::Mark(',') if depth == 0 => {
                    arguments.push(std::mem::take(&mut argument));
                    continue;
                }
                Tok::Newline if argument.is_empty() => continue,
                Tok::Mark('(' | '[' | '{') | Tok::OpenQuote => depth += 1,
                Tok::Mark(')' | ']' | '}') | Tok::CloseQuote => depth = depth.saturating_sub(1),
                _ => {}
            }
            argument.push(token);
        }
        self.pending.push(Token { kind: Tok::Newline, origin: open, spaced: false });
        Err(self.report.error(open, format!("the arguments of LET {name} have no closing `)`")))
    }
}
