//! Cuts text into lines of tokens, by the grammar in `tokens.pest`.

use std::rc::Rc;

use pest::Parser;

use crate::tokens::{Tok, Token};

#[derive(pest_derive::Parser)]
#[grammar = "basic/tokens.pest"]
struct Grammar;

/// Each line ends with [`Tok::End`]. A name is in upper case. What is broken is an error, unless it is in a remark or in DATA.
pub(super) fn lines(text: &str) -> Vec<Vec<Token>> {
    let mut lines: Vec<Vec<Token>> = Vec::new();
    let mut line: Vec<Token> = Vec::new();
    let mut finish = |line: &mut Vec<Token>| {
        if let Some(end) = line.last().map(|last| last.origin.span.end as usize) {
            line.push(Token::new(Tok::End, "", end, end));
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
        line.push(Token::new(kind, text, pair.as_span().start(), pair.as_span().end()));
    }
    finish(&mut line);
    lines
}
