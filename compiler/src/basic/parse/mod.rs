//! Tokens to lines. No word is reserved: where a word stands says what it is. An error costs only its line.

mod declarations;
mod expressions;
mod real_time;
mod statements;
mod transput;

use tactus_bytecode::limits;

use super::ast::{Line, Name, Statement, Target, Usage, Use};
use super::lexer::{self, Tok, Token};
use crate::report::{Origin, Outcome, Report, Reported};

const LAST_LINE: u32 = 99_999_999;
/// Operators, and brackets twice, on the way to the innermost part of an expression.
const MOST_NESTED: u32 = 200;

struct Parser<'a> {
    source: &'a str,
    report: &'a mut Report,
    /// Of one line.
    tokens: Vec<Token>,
    at: usize,
    uses: Vec<Use>,
    depth: u32,
}

pub(super) fn parse(source: &str, report: &mut Report) -> Vec<Line> {
    let mut parser = Parser { source, report, tokens: Vec::new(), at: 0, uses: Vec::new(), depth: 0 };
    let mut last: Option<Target> = None;
    let (mut lines, mut lacks_numbers): (Vec<Line>, bool) = (Vec::new(), false);
    for tokens in lexer::lines(source) {
        (parser.tokens, parser.at, parser.depth) = (tokens, 0, 0);
        let numbered = parser.peek().kind == Tok::Number;
        let number = numbered.then(|| parser.line_number(&mut last).ok()).flatten();
        let (start, statement) = (parser.at, parser.whole_statement().unwrap_or(Statement::Broken));
        let may_lack = matches!(statement, Statement::Remark | Statement::Broken | Statement::Declaration(_));
        if !numbered && !may_lack && !std::mem::replace(&mut lacks_numbers, true) {
            let hint = "start each line with a number, in rising order, as in 100, 110, 120";
            parser.report.error_with(parser.tokens[0].origin, "this line has no line number", hint);
        }
        parser.at = parser.tokens.len() - 1;
        lines.push(Line { number, origin: parser.since(start), statement, uses: std::mem::take(&mut parser.uses) });
    }
    lines
}

impl Parser<'_> {
    fn line_number(&mut self, last: &mut Option<Target>) -> Outcome<u32> {
        let this = self.target().inspect_err(|_| self.at = 1)?;
        match last.replace(this) {
            Some(last) if last.number == this.number => {
                Err(self.report.twice(this.origin, last.origin, format!("there are two lines {}", this.number)))
            }
            Some(last) if last.number > this.number => {
                let message = format!("line {} comes after line {}", this.number, last.number);
                self.report.error_with(this.origin, message, "lines must be in the order of their numbers");
                Ok(this.number)
            }
            _ => Ok(this.number),
        }
    }

    fn whole_statement(&mut self) -> Outcome<Statement> {
        let statement = self.statement()?;
        match self.peek() {
            Token { kind: Tok::End, .. } => Ok(statement),
            token if token.is(":") => Err(self.report.error_with(
                token.origin,
                "a line holds one statement",
                "give the next a line of its own",
            )),
            _ => Err(self.expected("the end of the line")),
        }
    }

    fn ahead(&self, by: usize) -> &Token {
        &self.tokens[(self.at + by).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> &Token {
        self.ahead(0)
    }

    fn next(&mut self) -> Token {
        let token = self.peek().clone();
        self.at += usize::from(token.kind != Tok::End);
        token
    }

    /// Takes the words or marks, which have spaces between them, if they all come next.
    fn eat(&mut self, words: &str) -> bool {
        let found = words.split(' ').enumerate().all(|(by, word)| self.ahead(by).is(word));
        self.at += if found { words.split(' ').count() } else { 0 };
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

    /// Whether a statement that may follow THEN ends here.
    fn at_end(&self) -> bool {
        self.peek().kind == Tok::End || self.peek().is("ELSE")
    }

    /// From a token to the last that was taken.
    fn since(&self, start: usize) -> Origin {
        self.tokens[start].origin.to(self.tokens[self.at.saturating_sub(1).max(start)].origin)
    }

    fn expected(&mut self, what: &str) -> Reported {
        let Token { kind, text, origin } = self.peek().clone();
        let message = match kind {
            Tok::End => format!("{what} is missing at the end of the line"),
            Tok::Broken if text.starts_with('"') => "this quotation mark is not closed on its line".to_owned(),
            Tok::Broken if &*text == "'" => {
                return self.report.error_with(origin, "`'` has no meaning here", "a comment starts with `!`");
            }
            Tok::Broken => format!("`{}` has no meaning here", text.escape_debug()),
            _ => format!("{what} is wanted here, and not `{text:.40}`"),
        };
        self.report.error(origin, message)
    }

    fn name(&mut self) -> Outcome<Name> {
        if self.peek().kind != Tok::Name {
            return Err(self.expected("a name"));
        }
        let Token { text, origin, .. } = self.next();
        Ok(Name { text, origin })
    }

    /// Of something that has no value.
    fn plain_name(&mut self) -> Outcome<Name> {
        if self.peek().text.ends_with('$') { Err(self.expected("a name without a `$`")) } else { self.name() }
    }

    fn used(&mut self, name: &Name, subscripts: usize, usage: Usage) {
        self.uses.push(Use { name: name.clone(), subscripts, usage });
    }

    fn whole_number(&mut self, what: &str, range: std::ops::RangeInclusive<u32>) -> Outcome<u32> {
        let number = self.peek().text.parse().ok().filter(|number| range.contains(number));
        let number =
            number.ok_or_else(|| self.expected(&format!("{what} from {} to {}", range.start(), range.end())))?;
        self.at += 1;
        Ok(number)
    }

    fn target(&mut self) -> Outcome<Target> {
        let origin = self.peek().origin;
        Ok(Target { number: self.whole_number("a line number", 1..=LAST_LINE)?, origin })
    }

    fn string(&mut self) -> Outcome<String> {
        if self.peek().kind != Tok::String {
            return Err(self.expected("a text in quotation marks"));
        }
        let Token { text, origin, .. } = self.next();
        self.within_limit(text[1..text.len() - 1].replace("\"\"", "\""), origin)
    }

    fn within_limit(&mut self, text: String, origin: Origin) -> Outcome<String> {
        match text.len() {
            0..=limits::TEXT_BYTES => Ok(text),
            _ => Err(self.report.error(origin, format!("this text is longer than {} bytes", limits::TEXT_BYTES))),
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

    fn deepen(&mut self) -> Outcome<()> {
        self.depth += 1;
        if self.depth <= MOST_NESTED {
            return Ok(());
        }
        Err(self.report.error_with(self.peek().origin, "this is too long or too deeply nested", "split it over lines"))
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let depth = self.depth;
        self.deepen()?;
        self.deepen()?;
        parse(self).inspect(|_| self.depth = depth)
    }
}
