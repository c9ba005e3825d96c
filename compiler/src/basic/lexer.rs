//! Cuts text into lines of tokens, by the grammar in `tokens.pest`.

use std::rc::Rc;

use pest::Parser;
use tactus_bytecode::Span;

use crate::report::Origin;

#[derive(pest_derive::Parser)]
#[grammar = "basic/tokens.pest"]
struct Grammar;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tok {
    Name,
    Number,
    String,
    Mark,
    /// It is an error, unless it is in a remark or in DATA.
    Broken,
    /// Of the line.
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: Tok,
    /// A name is in upper case. All else is as it is written.
    pub text: Rc<str>,
    pub origin: Origin,
}

impl Token {
    /// For a word or a mark.
    pub fn is(&self, text: &str) -> bool {
        &*self.text == text
    }
}

/// Each line ends with [`Tok::End`].
pub(super) fn lines(text: &str) -> Vec<Vec<Token>> {
    let token = |kind: Tok, text: Rc<str>, start: usize, end: usize| {
        let span = Span { file: 0, start: start as u32, end: end as u32 };
        Token { kind, text, origin: Origin { span, via: None } }
    };
    let mut lines: Vec<Vec<Token>> = Vec::new();
    let mut line: Vec<Token> = Vec::new();
    let mut finish = |line: &mut Vec<Token>| {
        if let Some(end) = line.last().map(|last| last.origin.span.end as usize) {
            line.push(token(Tok::End, "".into(), end, end));
            lines.push(std::mem::take(line));
        }
    };
    for pair in Grammar::parse(Rule::file, text).expect("the grammar matches any text").flatten().skip(1) {
        let (kind, text): (Tok, Rc<str>) = match pair.as_rule() {
            Rule::newline => {
                finish(&mut line);
                continue;
            }
            Rule::name => (Tok::Name, pair.as_str().to_ascii_uppercase().into()),
            Rule::number => (Tok::Number, pair.as_str().into()),
            Rule::string => (Tok::String, pair.as_str().into()),
            Rule::mark => (Tok::Mark, pair.as_str().into()),
            _ => (Tok::Broken, pair.as_str().into()),
        };
        line.push(token(kind, text, pair.as_span().start(), pair.as_span().end()));
    }
    finish(&mut line);
    lines
}
