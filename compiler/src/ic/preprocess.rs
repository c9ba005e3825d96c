//! The directives. One that starts with `%#`, as in a literal block, is the same as with `#`.

use std::collections::HashSet;
use std::rc::Rc;

use tactus_bytecode::{Diagnostic, Span};

use super::lexer::{self, Tok, Token, tokens_at};
use super::macros::{Macro, Macros};
use super::{USE_A_LIBRARY, parse, whole};
use crate::Includes;
use crate::report::{Origin, Outcome, Report};

/// The headers that may be included, with the macros that each gives. Their types and functions need no header.
const HEADERS: [(&str, &str); 11] = [
    ("stdio.h", ""),
    ("stdlib.h", ""),
    ("stddef.h", ""),
    ("string.h", ""),
    ("math.h", ""),
    ("unistd.h", ""),
    ("icg.h", ""),
    ("stdbool.h", "bool=_Bool true=1 false=0"),
    (
        "limits.h",
        "CHAR_BIT=8 CHAR_MIN=(-128) CHAR_MAX=127 SCHAR_MIN=(-128) SCHAR_MAX=127 UCHAR_MAX=255 SHRT_MIN=(-32768) \
         SHRT_MAX=32767 USHRT_MAX=65535 INT_MIN=(-0x7fffffff-1) INT_MAX=0x7fffffff UINT_MAX=0xffffffff \
         LONG_MIN=(-LONG_MAX-1) LONG_MAX=0x7fffffffffffffff ULONG_MAX=0xffffffffffffffff LLONG_MIN=LONG_MIN \
         LLONG_MAX=LONG_MAX ULLONG_MAX=ULONG_MAX",
    ),
    ("stdint.h", SIZED),
    ("inttypes.h", SIZED),
];
const SIZED: &str = "INT8_MIN=(-128) INT8_MAX=127 UINT8_MAX=255 INT16_MIN=(-32768) INT16_MAX=32767 UINT16_MAX=65535 \
                     INT32_MIN=(-0x7fffffff-1) INT32_MAX=0x7fffffff UINT32_MAX=0xffffffff INT64_MIN=(-INT64_MAX-1) \
                     INT64_MAX=0x7fffffffffffffff UINT64_MAX=0xffffffffffffffff";

/// An `#if` that has not ended.
struct Branch {
    origin: Origin,
    is_taken: bool,
    /// No later branch of it can be.
    is_done: bool,
    has_else: bool,
}

struct Preprocessor<'a> {
    includes: &'a mut dyn Includes,
    report: &'a mut Report,
    macros: Macros,
    out: Vec<Token>,
    /// The files that have said `#pragma once`.
    once: HashSet<u32>,
    depth: usize,
}

/// They end with an `End`.
pub(super) fn preprocess(includes: &mut dyn Includes, report: &mut Report) -> Vec<Token> {
    let end = report.files[0].text.trim_end().len() as u32;
    report.macro_word = "the macro";
    let mut own =
        Preprocessor { includes, report, macros: Macros::default(), out: Vec::new(), once: HashSet::new(), depth: 0 };
    own.file(0);
    own.report.macros.extend(own.macros.defined.into_keys().map(|name| (name, Origin::default())));
    own.out.push(Token::new(Tok::End, "", Origin { span: Span { file: 0, start: end, end }, via: None }));
    own.out
}

impl Preprocessor<'_> {
    fn flush(&mut self, text: &mut Vec<Token>) {
        self.out.extend(self.macros.expand(std::mem::take(text), self.report).unwrap_or_default());
    }

    fn file(&mut self, file: u32) {
        let tokens = lexer::tokens(&self.report.files[file as usize].text, file);
        let (mut text, mut open) = (Vec::new(), Vec::<Branch>::new());
        for line in tokens.split(|token| token.kind == Tok::Newline) {
            let is_taken = open.last().is_none_or(|branch| branch.is_taken);
            match line {
                [mark, name, rest @ ..] if mark.is("#") || mark.is("%#") => {
                    self.flush(&mut text);
                    if !self.branch(name, rest, &mut open) && is_taken {
                        _ = self.directive(name, rest, file);
                    }
                }
                [mark] if mark.is("#") || mark.is("%#") => {}
                _ if is_taken => text.extend_from_slice(line),
                _ => {}
            }
        }
        self.flush(&mut text);
        open.into_iter().for_each(|branch| _ = self.report.error(branch.origin, "this has no #endif in its file"));
    }

    /// Says whether the directive is one of a conditional.
    fn branch(&mut self, name: &Token, rest: &[Token], open: &mut Vec<Branch>) -> bool {
        let is_taken = open.last().is_none_or(|branch| branch.is_taken);
        match (&*name.text, open.last_mut()) {
            ("if" | "ifdef" | "ifndef", _) => {
                let holds = is_taken && self.holds(name, rest).unwrap_or(false);
                open.push(Branch {
                    origin: name.origin,
                    is_taken: holds,
                    is_done: holds || !is_taken,
                    has_else: false,
                });
            }
            ("elif" | "else", Some(branch @ Branch { has_else: false, .. })) => {
                branch.has_else = name.is("else");
                branch.is_taken = !branch.is_done && (branch.has_else || self.holds(name, rest).unwrap_or(false));
                branch.is_done |= branch.is_taken;
            }
            ("endif", Some(_)) => _ = open.pop(),
            ("elif" | "else" | "endif", _) => {
                _ = self.report.error(name.origin, format!("this #{} belongs to no #if", name.text))
            }
            _ => return false,
        }
        if let Some(extra) = rest.first().filter(|_| name.is("else") || name.is("endif")) {
            self.report.error_with(extra.origin, format!("nothing may follow #{}", name.text), "put it in a comment");
        }
        true
    }

    fn only_name<'t>(&mut self, directive: &Token, rest: &'t [Token]) -> Outcome<&'t Rc<str>> {
        match rest {
            [name] if name.kind == Tok::Name => Ok(&name.text),
            _ => Err(self.report.error(directive.origin, format!("#{} takes one name", directive.text))),
        }
    }

    fn holds(&mut self, directive: &Token, mut rest: &[Token]) -> Outcome<bool> {
        if directive.text.ends_with("def") {
            return self
                .only_name(directive, rest)
                .map(|name| self.macros.defined.contains_key(name) == directive.is("ifdef"));
        }
        let mut tokens = Vec::new();
        while let [first, ..] = rest {
            let (name, length) = match rest {
                [_, open, name, close, ..] if first.is("defined") && open.is("(") && close.is(")") => (Some(name), 4),
                [_, name, ..] if first.is("defined") => (Some(name), 2),
                _ => (None, 1),
            };
            let answer = name.map(|name| if self.macros.defined.contains_key(&name.text) { "1" } else { "0" });
            tokens.push(answer.map_or_else(|| first.clone(), |answer| Token::new(Tok::Number, answer, first.origin)));
            rest = &rest[length..];
        }
        let zeroed =
            |token: Token| if token.kind == Tok::Name { Token::new(Tok::Number, "0", token.origin) } else { token };
        let tokens = self.macros.expand(tokens, self.report)?.into_iter().map(zeroed);
        let condition =
            parse::expression(tokens.chain([Token::new(Tok::End, "", directive.origin)]).collect(), self.report)?;
        let value = whole::constant(&condition, &|_| None).map(|number| number.value != 0);
        value.ok_or_else(|| self.report.error(condition.origin, "this has no value as a whole number"))
    }

    fn directive(&mut self, name: &Token, rest: &[Token], file: u32) -> Outcome<()> {
        let said = || rest.iter().map(|token| &*token.text).collect::<Vec<&str>>().join(" ");
        match &*name.text {
            "define" => self.define(name, rest)?,
            "undef" => _ = self.only_name(name, rest).map(|name| self.macros.defined.remove(name))?,
            "include" => self.include(name, rest)?,
            "error" => _ = self.report.error(name.origin, said()),
            "warning" => self.report.warn(name.origin, said()),
            "pragma" if said() == "once" => _ = self.once.insert(file),
            _ => {
                let hint = "there are #define, #undef, #include, #if and its kin, #error, #warning and #pragma once";
                self.report.error_with(
                    name.origin,
                    format!("there is no directive #{} {:.40}", name.text, said()).trim_end(),
                    hint,
                );
            }
        }
        Ok(())
    }

    fn define(&mut self, directive: &Token, rest: &[Token]) -> Outcome<()> {
        let name = self.only_name(directive, &rest[..rest.len().min(1)])?;
        let (mut parameters, mut body) = (None, &rest[1..]);
        if let Some(open) = body.first().filter(|open| open.is("(") && !open.spaced) {
            let close = body.iter().position(|token| token.is(")"));
            let parameter = |tokens: &[Token]| match tokens {
                [name] if name.is("...") => Some("__VA_ARGS__".into()),
                [name] if name.kind == Tok::Name => Some(Rc::clone(&name.text)),
                _ => None,
            };
            let listed = close
                .and_then(|close| body[1..close].split(|it| it.is(",")).filter(|_| close > 1).map(parameter).collect());
            parameters = Some(
                listed
                    .ok_or_else(|| self.report.error(open.origin, "a macro's parameters are names between commas"))?,
            );
            body = &body[close.unwrap_or(0) + 1..];
        }
        let new = Rc::new(Macro { origin: rest[0].origin, parameters, body: body.to_vec() });
        let differs = |old: &Rc<Macro>| !old.body.iter().map(|it| &it.text).eq(new.body.iter().map(|it| &it.text));
        if let Some(old) = self.macros.defined.insert(Rc::clone(name), Rc::clone(&new)).filter(differs) {
            let warning = Diagnostic::warning(format!("the macro {name} is defined anew"))
                .also(self.report.place(old.origin), "it was this");
            self.report.add(new.origin, warning);
        }
        Ok(())
    }

    fn include(&mut self, directive: &Token, rest: &[Token]) -> Outcome<()> {
        let spelt: String = rest.iter().map(|token| &*token.text).collect();
        let origin =
            rest.first().zip(rest.last()).map_or(directive.origin, |(first, last)| first.origin.to(last.origin));
        let between = |open: char, close: char| spelt.strip_prefix(open)?.strip_suffix(close);
        let system = between('<', '>');
        let name = system
            .or(between('"', '"'))
            .ok_or_else(|| self.report.error(origin, "#include takes a file's name, in quotes"))?;
        if let Some((_, macros)) = HEADERS.iter().find(|(header, _)| Some(*header) == system) {
            for (name, body) in macros.split(' ').filter_map(|each| each.split_once('=')) {
                self.macros
                    .defined
                    .insert(name.into(), Rc::new(Macro { origin, parameters: None, body: tokens_at(body, origin) }));
            }
            return Ok(());
        } else if system.is_some() && !name.ends_with(".ih") {
            return Err(self.report.error_with(origin, format!("the header {spelt} is not supported"), USE_A_LIBRARY));
        }
        let file = self.report.include(self.includes, origin, name, self.depth)?;
        if !self.once.contains(&file) {
            self.depth += 1;
            self.file(file);
            self.depth -= 1;
        }
        Ok(())
    }
}
