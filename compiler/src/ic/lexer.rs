//! Cuts text into tokens, by the grammar in `tokens.pest`.

use std::rc::Rc;

use pest::Parser;
use tactus_bytecode::Span;

use crate::report::Origin;

#[derive(pest_derive::Parser)]
#[grammar = "ic/tokens.pest"]
struct Grammar;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tok {
    Name,
    Number,
    String,
    Character,
    Mark,
    Newline,
    /// It is an error unless the preprocessor leaves it out.
    Broken,
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: Tok,
    /// As it is written.
    pub text: Rc<str>,
    pub origin: Origin,
    /// Whether blank space comes before it.
    pub spaced: bool,
    /// It names a macro that it has come out of, and so is never replaced.
    pub spent: bool,
}

impl Token {
    pub fn new(kind: Tok, text: &str, origin: Origin) -> Token {
        Token { kind, text: text.into(), origin, spaced: true, spent: false }
    }

    /// For a word or a mark.
    pub fn is(&self, text: &str) -> bool {
        &*self.text == text
    }
}

pub(super) fn tokens(text: &str, file: u32) -> Vec<Token> {
    let pairs = Grammar::parse(Rule::file, text).expect("the grammar matches any text").flatten().skip(1);
    let mut last_end = 0;
    let token = |pair: pest::iterators::Pair<'_, Rule>| {
        let (start, end) = (pair.as_span().start() as u32, pair.as_span().end() as u32);
        let kind = match pair.as_rule() {
            Rule::name => Tok::Name,
            Rule::number => Tok::Number,
            Rule::string => Tok::String,
            Rule::character => Tok::Character,
            Rule::mark => Tok::Mark,
            Rule::newline => Tok::Newline,
            _ => Tok::Broken,
        };
        let origin = Origin { span: Span { file, start, end }, via: None };
        Token { spaced: std::mem::replace(&mut last_end, end) < start, ..Token::new(kind, pair.as_str(), origin) }
    };
    pairs.map(token).collect()
}

/// Of a text that is in no file.
pub(super) fn tokens_at(text: &str, origin: Origin) -> Vec<Token> {
    tokens(text, 0).into_iter().map(|token| Token { origin, ..token }).collect()
}

/// What a string or a character stands for, or the escape that means nothing.
pub(super) fn unescaped(quoted: &str) -> Result<Vec<u8>, String> {
    let (mut bytes, mut rest) = (Vec::new(), quoted.get(1..quoted.len() - 1).unwrap_or(""));
    while let Some((before, escape)) = rest.split_once('\\') {
        bytes.extend(before.bytes());
        let digits = |from: usize, most: usize, base: u32| {
            let end = from + escape[from..].chars().take(most).take_while(|c| c.is_digit(base)).count();
            u8::from_str_radix(&escape[from..end], base).ok().map(|byte| (Some(byte), end))
        };
        let first = escape.chars().next().unwrap_or(' ');
        let meaning = match first {
            '0'..='7' => digits(0, 3, 8),
            'x' => digits(1, 8, 16),
            '\n' => Some((None, 1)),
            _ => r#"abefnrtv\'"?"#.find(first).map(|at| (Some(b"\x07\x08\x1b\x0c\n\r\t\x0b\\'\"?"[at]), 1)),
        };
        let (byte, length) = meaning.ok_or_else(|| format!("\\{first}"))?;
        bytes.extend(byte);
        rest = &escape[length..];
    }
    bytes.extend(rest.bytes());
    Ok(bytes)
}
