//! Cuts one file into tokens, by the grammar in `tokens.pest`.

use std::rc::Rc;
use std::sync::Arc;

use pest::Parser;
use tactus_bytecode::{Comparison, Span, tag_key};

use super::token::{Origin, Tok, Token, Word};
use crate::report::Report;

#[derive(pest_derive::Parser)]
#[grammar = "casl/tokens.pest"]
struct Grammar;

/// Some whole lines at a time, each with where it starts, so that the parser's own records stay in the processor's cache.
fn pieces(text: &str) -> impl Iterator<Item = (usize, &str)> {
    const PIECE_BYTES: usize = 4_096;
    // Only an insertion in a string can span lines, and it cannot go on past any other character than these.
    let may_be_inserted = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | ',' | ' ' | '\t' | '\r' | '\n');
    let can_end = move |line: &str| !line.rsplit('#').next().unwrap_or("").chars().all(may_be_inserted);
    let (mut lines, mut end) = (text.split_inclusive('\n'), 0);
    std::iter::from_fn(move || {
        let start = end;
        lines.find(|line| {
            end += line.len();
            end - start >= PIECE_BYTES && can_end(line)
        });
        (end > start).then(|| (start, &text[start..end]))
    })
}

/// The tokens of one of the report's files. They end with a `Newline` and an `End`.
pub(super) fn tokens(file: u32, report: &mut Report) -> Vec<Token> {
    let source = Arc::clone(&report.files[file as usize]);
    let origin =
        |start: usize, end: usize| Origin { span: Span { file, start: start as u32, end: end as u32 }, via: None };
    let pairs = pieces(&source.text).flat_map(|(offset, piece)| {
        let pairs = Grammar::parse(Rule::file, piece).expect("the grammar matches any text");
        pairs.flatten().skip(1).map(move |pair| (offset, pair))
    });
    let (mut tokens, mut last_end, mut quote) = (Vec::new(), 0, Origin::default());
    for (offset, pair) in pairs {
        let (start, end, text) = (offset + pair.as_span().start(), offset + pair.as_span().end(), pair.as_str());
        let origin = origin(start, end);
        let kind = match pair.as_rule() {
            Rule::open => {
                quote = origin;
                Tok::OpenQuote
            }
            Rule::unclosed => {
                let hint = "end it with `\"`; a long text is written as several strings, one on each line";
                report.error_with(quote, "this string is not closed on its line", hint);
                Tok::CloseQuote
            }
            Rule::stray if matches!(tokens.last(), Some(Token { kind: Tok::Broken, .. })) && start == last_end => {
                Tok::Broken
            }
            rule => kind(rule, text).unwrap_or_else(|(message, hint)| {
                report.error_with(origin, message, hint);
                Tok::Broken
            }),
        };
        tokens.push(Token { kind, origin, spaced: start > last_end });
        last_end = end;
    }
    let end = source.text.trim_end().len();
    tokens.extend([Tok::Newline, Tok::End].map(|kind| Token { kind, origin: origin(end, end), spaced: false }));
    tokens
}

/// The token, or what is wrong and what to do.
fn kind(rule: Rule, text: &str) -> Result<Tok, (String, &'static str)> {
    Ok(match rule {
        Rule::newline => Tok::Newline,
        Rule::name => {
            let name = text.to_ascii_uppercase();
            Word::named(&name).map_or_else(|| Tok::Name(name.into()), Tok::Word)
        }
        Rule::whole => Tok::Digits(text.into()),
        Rule::hex => Tok::Hex(text["HEX".len()..].trim_start().into()),
        Rule::title => Tok::Title(text["TITLE".len()..].trim().into()),
        Rule::real => match text.parse::<f32>() {
            Ok(value) if value.is_finite() => Tok::Real(value),
            _ => return Err((format!("`{text}` is too large for a NUM"), "a NUM holds up to 3.4E38")),
        },
        Rule::tag => match tag_key(text) {
            key if key.is_empty() => {
                return Err(("`'` starts a tag, and no name follows it".into(), "write it as in 'XV-101"));
            }
            key => Tok::Tag(Rc::from(key)),
        },
        Rule::mark => match (text, Comparison::named(text)) {
            ("<>", _) => Tok::Compare(Comparison::Ne),
            ("=", _) | (_, None) => Tok::Mark(char::from(text.as_bytes()[0])),
            (_, Some(how)) => Tok::Compare(how),
        },
        Rule::close => Tok::CloseQuote,
        Rule::characters => Tok::Characters(text.into()),
        Rule::lone_hash => {
            return Err(("this `#` starts an insertion that is not closed".into(), "write `#35#` for a hash sign"));
        }
        _ => {
            let hint = match text {
                "!" => "not-equal is written `#` or `<>`",
                "“" | "”" => "a string is written between plain `\"` marks",
                "‘" | "’" | "`" => "a tag starts with a plain `'`",
                _ => "remove it; a comment starts with `%`",
            };
            return Err((format!("`{}` has no meaning here", text.escape_debug()), hint));
        }
    })
}
