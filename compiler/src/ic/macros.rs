//! Macros, as C has them.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::lexer::{Tok, Token, tokens_at};
use crate::report::{Expansion, ExpansionId, Origin, Outcome, Report};

/// Of macros in the arguments of macros, and in each other's bodies.
const MOST_NESTED: usize = 100;
/// That all the macros of a module may make. A long token counts as several.
const MOST_TOKENS: usize = 4_000_000;

pub(super) struct Macro {
    pub origin: Origin,
    pub parameters: Option<Vec<Rc<str>>>,
    pub body: Vec<Token>,
}

enum Pending {
    Token(Token),
    /// Of what a macro has become. After this it may be used again.
    End(Rc<str>),
}

#[derive(Default)]
pub(super) struct Macros {
    pub defined: HashMap<Rc<str>, Rc<Macro>>,
    in_use: HashSet<Rc<str>>,
    depth: usize,
    made: usize,
}

fn as_string(tokens: &[Token], origin: Origin) -> Token {
    let spelt: String = tokens.iter().flat_map(|token| [if token.spaced { " " } else { "" }, &token.text]).collect();
    Token::new(Tok::String, &format!("\"{}\"", spelt.trim().replace('\\', "\\\\").replace('"', "\\\"")), origin)
}

impl Macros {
    /// The input is in reverse.
    fn next(&mut self, input: &mut Vec<Pending>) -> Option<Token> {
        loop {
            match input.pop()? {
                Pending::End(name) => _ = self.in_use.remove(&name),
                Pending::Token(token) => {
                    return Some(Token { spent: token.spent || self.in_use.contains(&token.text), ..token });
                }
            }
        }
    }

    fn arguments(
        &mut self,
        name: &Token,
        parameters: &[Rc<str>],
        input: &mut Vec<Pending>,
        report: &mut Report,
    ) -> Outcome<Vec<Vec<Token>>> {
        let takes_the_rest =
            |count: usize| count == parameters.len() && parameters.last().is_some_and(|it| &**it == "__VA_ARGS__");
        let (mut all, mut last, mut depth) = (Vec::new(), Vec::new(), 0);
        loop {
            let token =
                self.next(input).ok_or_else(|| report.error(name.origin, "the `(` after this macro is not closed"))?;
            match &*token.text {
                ")" if depth == 0 => break,
                "," if depth == 0 && !takes_the_rest(all.len() + 1) => all.push(std::mem::take(&mut last)),
                text => {
                    depth += i32::from(text == "(") - i32::from(text == ")");
                    last.push(token);
                }
            }
        }
        all.extend((!parameters.is_empty() || !last.is_empty()).then_some(last));
        all.extend(takes_the_rest(all.len() + 1).then(Vec::new));
        match all.len() == parameters.len() {
            true => Ok(all),
            false => Err(report.error(
                name.origin,
                format!("the macro {} takes {} arguments, and has {}", name.text, parameters.len(), all.len()),
            )),
        }
    }

    fn spend(&mut self, tokens: &[Token], name: &Token, report: &mut Report) -> Outcome<()> {
        self.made += tokens.iter().map(|token| 1 + token.text.len() / 64).sum::<usize>().max(1);
        if self.made > MOST_TOKENS {
            Err(report.error(name.origin, format!("macros make more than {MOST_TOKENS} tokens")))
        } else {
            Ok(())
        }
    }

    fn substituted(
        &mut self,
        name: &Token,
        used: &Macro,
        arguments: &[Vec<Token>],
        report: &mut Report,
    ) -> Outcome<Vec<Token>> {
        report.expansions.push(Expansion { name: Rc::clone(&name.text), used_at: name.origin });
        let via = Some(ExpansionId(report.expansions.len() as u32 - 1));
        let argument =
            |token: &Token| Some(&arguments[used.parameters.as_ref()?.iter().position(|it| *it == token.text)?]);
        let (mut out, mut body, mut joins, mut had_any) =
            (Vec::<Token>::new(), used.body.iter().peekable(), false, false);
        while let Some(token) = body.next() {
            let origin = Origin { via, ..token.origin };
            let mut piece = match argument(token) {
                _ if token.is("#")
                    && let Some(given) = body.next_if(|next| argument(next).is_some()).and_then(argument) =>
                {
                    vec![as_string(given, origin)]
                }
                Some(given) if joins || body.peek().is_some_and(|next| next.is("##")) => given.clone(),
                Some(given) => self.spend(given, name, report).and_then(|()| self.expand(given.clone(), report))?,
                None => vec![Token { origin, ..token.clone() }],
            };
            let has_any = !piece.is_empty();
            if joins && token.is("__VA_ARGS__") {
                out.pop_if(|last| last.is(",") && !has_any);
            } else if let Some(left) = out.pop_if(|_| joins && had_any && has_any) {
                piece.splice(..1, tokens_at(&format!("{}{}", left.text, piece[0].text), origin));
            }
            self.spend(&piece, name, report)?;
            out.append(&mut piece);
            (had_any, joins) = (has_any || (joins && had_any), body.next_if(|next| next.is("##")).is_some());
        }
        Ok(out)
    }

    fn expand_all(&mut self, input: &mut Vec<Pending>, report: &mut Report) -> Outcome<Vec<Token>> {
        let mut out = Vec::new();
        while let Some(token) = self.next(input) {
            let Some(used) = self.defined.get(&token.text).filter(|_| !token.spent).cloned() else {
                out.push(match &*token.text {
                    "__LINE__" => Token::new(Tok::Number, &report.line(token.origin).line.to_string(), token.origin),
                    "__FILE__" => as_string(
                        &[Token::new(
                            Tok::Name,
                            report.files[report.line(token.origin).file as usize].base_name(),
                            token.origin,
                        )],
                        token.origin,
                    ),
                    _ => token,
                });
                continue;
            };
            let next = input.iter().rev().find_map(|it| if let Pending::Token(next) = it { Some(next) } else { None });
            let arguments = match &used.parameters {
                Some(parameters) if next.is_some_and(|next| next.is("(")) => {
                    self.next(input);
                    self.arguments(&token, parameters, input, report)?
                }
                Some(_) => {
                    out.push(token);
                    continue;
                }
                None => Vec::new(),
            };
            if self.depth + self.in_use.len() > MOST_NESTED {
                return Err(report.error(token.origin, format!("macros are nested more than {MOST_NESTED} deep")));
            }
            let made = self.substituted(&token, &used, &arguments, report)?;
            self.in_use.insert(Rc::clone(&token.text));
            input.push(Pending::End(token.text));
            input.extend(made.into_iter().rev().map(Pending::Token));
        }
        Ok(out)
    }

    pub fn expand(&mut self, tokens: Vec<Token>, report: &mut Report) -> Outcome<Vec<Token>> {
        self.depth += 1;
        let out = self.expand_all(&mut tokens.into_iter().rev().map(Pending::Token).collect(), report);
        self.depth -= 1;
        out.inspect_err(|_| self.in_use.clear())
    }
}
