//! Tokens to lines. No word is reserved: where a word stands says what it is. An error costs only its line.

mod declarations;
mod expressions;
mod real_time;
mod statements;
mod transput;

use super::ast::{Line, Name, Statement, Target, Usage, Use};
use super::lexer;
use crate::report::{Outcome, Report, Reported};
use crate::tokens::{Cursor, Parses, Tok, Token};

const LAST_LINE: u32 = 99_999_999;

struct Parser<'a> {
    source: &'a str,
    report: &'a mut Report,
    /// Of one line.
    cursor: Cursor,
    uses: Vec<Use>,
}

pub(super) fn parse(source: &str, report: &mut Report) -> Vec<Line> {
    let mut parser = Parser { source, report, cursor: Cursor::default(), uses: Vec::new() };
    let mut last: Option<Target> = None;
    let (mut lines, mut lacks_numbers): (Vec<Line>, bool) = (Vec::new(), false);
    for tokens in lexer::lines(source) {
        parser.cursor = Cursor { tokens, at: 0, depth: 0 };
        let numbered = parser.peek().kind == Tok::Number;
        let number = numbered.then(|| parser.line_number(&mut last).ok()).flatten();
        let (start, statement) = (parser.cursor.at, parser.whole_statement().unwrap_or(Statement::Broken));
        let may_lack = matches!(statement, Statement::Remark | Statement::Broken | Statement::Declaration(_));
        if !numbered && !may_lack && !std::mem::replace(&mut lacks_numbers, true) {
            let hint = "start each line with a number, in rising order, as in 100, 110, 120";
            parser.report.error_with(parser.cursor.tokens[0].origin, "this line has no line number", hint);
        }
        parser.cursor.at = parser.cursor.tokens.len() - 1;
        lines.push(Line { number, origin: parser.since(start), statement, uses: std::mem::take(&mut parser.uses) });
    }
    lines
}

impl Parser<'_> {
    fn line_number(&mut self, last: &mut Option<Target>) -> Outcome<u32> {
        let this = self.target().inspect_err(|_| self.cursor.at = 1)?;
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

    /// Whether a statement that may follow THEN ends here.
    fn at_end(&self) -> bool {
        self.peek().kind == Tok::End || self.peek().is("ELSE")
    }

    /// Of something that has no value.
    fn plain_name(&mut self) -> Outcome<Name> {
        if self.peek().text.ends_with('$') { Err(self.expected("a name without a `$`")) } else { self.word() }
    }

    fn used(&mut self, name: &Name, subscripts: usize, usage: Usage) {
        self.uses.push(Use { name: name.clone(), subscripts, usage });
    }

    fn whole_number(&mut self, what: &str, range: std::ops::RangeInclusive<u32>) -> Outcome<u32> {
        let number = self.peek().text.parse().ok().filter(|number| range.contains(number));
        let number =
            number.ok_or_else(|| self.expected(&format!("{what} from {} to {}", range.start(), range.end())))?;
        self.cursor.at += 1;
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
}

impl Parses for Parser<'_> {
    fn cursor(&self) -> &Cursor {
        &self.cursor
    }

    fn parts(&mut self) -> (&mut Cursor, &mut Report) {
        (&mut self.cursor, self.report)
    }

    fn expected(&mut self, what: &str) -> Reported {
        let Token { kind, text, origin } = self.peek().clone();
        let message = match kind {
            Tok::End => format!("{what} is missing at the end of the line"),
            Tok::Broken if text.starts_with('"') => "this quotation mark is not closed on its line".to_owned(),
            Tok::Broken if &*text == "'" => {
                return self.report.error_with(origin, "`'` has no meaning here", "a comment starts with `!`");
            }
            Tok::Broken if &*text == "%" => {
                return self.report.error_with(origin, "`%` has no meaning here", "every number is real: leave it out");
            }
            Tok::Broken => format!("`{}` has no meaning here", text.escape_debug()),
            _ => format!("{what} is wanted here, and not `{text:.40}`"),
        };
        self.report.error(origin, message)
    }
}
