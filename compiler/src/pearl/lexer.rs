//! Cuts text into tokens, by the grammar in `tokens.pest`, and reads the texts among them.

use pest::Parser;

use crate::tokens::{Tok, Token};

#[derive(pest_derive::Parser)]
#[grammar = "pearl/tokens.pest"]
struct Grammar;

/// In PEARL 90 `end` is a name and `END` a keyword. So case is kept only in a module that begins `MODULE(`.
pub(super) fn tokens(text: &str) -> Vec<Token> {
    let pairs = Grammar::parse(Rule::file, text).expect("the grammar matches any text").flatten().skip(1);
    let each = pairs.map(|pair| {
        let kind = match pair.as_rule() {
            Rule::name => Tok::Name,
            Rule::number => Tok::Number,
            Rule::string => Tok::String,
            Rule::mark => Tok::Mark,
            _ => Tok::Broken,
        };
        Token::new(kind, pair.as_str(), pair.as_span().start(), pair.as_span().end())
    });
    let mut tokens: Vec<Token> = each.collect();
    if !matches!(&tokens[..], [first, second, ..] if first.is("MODULE") && !second.is(";")) {
        let names = tokens.iter_mut().filter(|token| token.kind == Tok::Name);
        names.for_each(|name| name.text = name.text.to_ascii_uppercase().into());
    }
    let end = tokens.last().map_or(0, |last| last.origin.span.end as usize);
    tokens.push(Token::new(Tok::End, "", end, end));
    tokens
}

/// Of what stands between the outer quotation marks. `'\0A\'` in it is the character with that code.
pub(super) fn characters(mut written: &str) -> Option<String> {
    let mut text = String::new();
    while let Some((plain, rest)) = written.split_once('\'') {
        text.push_str(plain);
        if let Some(rest) = rest.strip_prefix('\'') {
            text.push('\'');
            written = rest;
            continue;
        }
        let (codes, rest) = rest.strip_prefix('\\')?.split_once("\\'")?;
        for pair in codes.split_whitespace().flat_map(|run| run.as_bytes().chunks(2)) {
            let digits = str::from_utf8(pair).ok().filter(|digits| digits.len() == 2)?;
            text.push(u8::from_str_radix(digits, 16).ok()?.into());
        }
        written = rest;
    }
    Some(text + written)
}
