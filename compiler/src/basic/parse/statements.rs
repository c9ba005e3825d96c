//! The statements of the host language, but for those that declare, print or read.

use tactus_bytecode::{Comparison, Diagnostic};

use super::Parser;
use super::expressions::RELATIONS;
use crate::basic::ast::{Action, Construct, Expr, ExprKind, Name, Opening, Statement, Test, Usage};
use crate::report::{Outcome, Reported};
use crate::tokens::{Parses, Tok};

/// The first words of the statements that need a line to themselves, and of those that may follow THEN.
const WHOLE_LINES: &str = "REM DIM DECLARE OPTION DATA IMAGE PARACT SUB DEF FUNCTION EXTERNAL STRUCTURE PRODIM PROCESS \
                           SHARED MESSAGE ASSIGN SELECT CASE FOR NEXT DO LOOP HANDLER ELSE ELSEIF END";
const ACTIONS: &str = "LET IF GOTO GOSUB ON RETURN EXIT STOP CALL RANDOMIZE READ RESTORE PRINT WRITE INPUT LINE OPEN \
                       CLOSE ERASE SET MAT ENABLE DISABLE CAUSE RETRY CONTINUE RESUME START PARSTOP WAIT SIGNAL CONNECT \
                       DISCONNECT IN OUT GET PUT SEND RECEIVE";

const CONSTRUCTS: [(&str, Construct); 7] = [
    ("IF", Construct::If),
    ("SELECT", Construct::Select),
    ("HANDLER", Construct::Handler),
    ("PARACT", Construct::Paract),
    ("SUB", Construct::Sub),
    ("DEF", Construct::Def),
    ("FUNCTION", Construct::Def),
];

impl Parser<'_> {
    pub(super) fn statement(&mut self) -> Outcome<Statement> {
        if self.peek().kind == Tok::End || self.eat("REM") {
            self.cursor.at = self.cursor.tokens.len() - 1;
            return Ok(Statement::Remark);
        } else if self.ahead(1).is("=") && !self.peek().is("CASE") {
            return self.assignment().map(Statement::Action);
        } else if let Some(statement) = self.declaration()? {
            return Ok(statement);
        }
        let start = self.cursor.at;
        Ok(match &*self.next().text {
            "IF" if self.cursor.tokens[self.cursor.tokens.len() - 2].is("THEN") => {
                Statement::Open(Opening::If(self.condition_and_then()?))
            }
            "ELSEIF" => Statement::ElseIf(self.condition_and_then()?),
            "ELSE" if self.eat("IF") => Statement::ElseIf(self.condition_and_then()?),
            "ELSE" => Statement::Else,
            "SELECT" => {
                self.eat("CASE");
                Statement::Open(Opening::Select(self.expression()?))
            }
            "CASE" if self.eat("ELSE") => Statement::Case(Vec::new()),
            "CASE" => Statement::Case(self.list(Self::range)?),
            "FOR" => Statement::Open(self.for_loop()?),
            "NEXT" => Statement::Next(self.plain_name()?),
            "DO" => Statement::Open(Opening::Do(self.test()?)),
            "LOOP" => Statement::Loop(self.test()?),
            "HANDLER" => Statement::Open(Opening::Handler(self.plain_name()?)),
            "END" if self.peek().kind == Tok::End => Statement::End,
            "END" => Statement::Close(self.one_of(&CONSTRUCTS)?),
            _ => {
                self.cursor.at = start;
                Statement::Action(self.action()?)
            }
        })
    }

    fn condition_and_then(&mut self) -> Outcome<Expr> {
        let condition = self.expression()?;
        self.expect("THEN").map(|()| condition)
    }

    fn range(&mut self) -> Outcome<Vec<(Comparison, Expr)>> {
        self.eat("IS");
        if let Some(how) = self.eat_any(&RELATIONS) {
            return Ok(vec![(how, self.constant()?)]);
        }
        let first = self.constant()?;
        Ok(match self.after("TO", Self::constant)? {
            Some(last) => vec![(Comparison::Ge, first), (Comparison::Le, last)],
            None => vec![(Comparison::Eq, first)],
        })
    }

    fn constant(&mut self) -> Outcome<Expr> {
        self.eat("+");
        match self.expression()? {
            constant @ Expr { kind: ExprKind::Number(_) | ExprKind::Text(_), .. } => Ok(constant),
            other => Err(self.report.error_with(other.origin, "a CASE takes constants", "use IF and ELSEIF")),
        }
    }

    fn for_loop(&mut self) -> Outcome<Opening> {
        let counter = self.plain_name()?;
        self.used(&counter, 0, Usage::Written);
        self.expect("=")?;
        let from = self.expression()?;
        self.expect("TO")?;
        Ok(Opening::For {
            counter,
            from,
            to: self.expression()?,
            step: self.after("STEP", Self::expression)?.map(Box::new),
        })
    }

    fn test(&mut self) -> Outcome<Option<Test>> {
        self.eat_any(&[("WHILE", true), ("UNTIL", false)]).map(|holds| Ok((self.expression()?, holds))).transpose()
    }

    fn assignment(&mut self) -> Outcome<Action> {
        let variables = self.list(Self::variable)?;
        self.expect("=")?;
        Ok(Action::Let(variables, self.expression()?))
    }

    /// What follows THEN or ELSE.
    pub(super) fn consequence(&mut self) -> Outcome<Box<Action>> {
        let action =
            if self.peek().kind == Tok::Number { self.target().map(Action::Goto) } else { self.nested(Self::action) };
        action.map(Box::new)
    }

    /// Whether it is a GOSUB, if it is a jump.
    fn kind_of_jump(&mut self) -> Option<bool> {
        self.eat_any(&[("GOTO", false), ("GO TO", false), ("GOSUB", true), ("GO SUB", true)])
    }

    fn jump(&mut self, returns: bool) -> Outcome<Action> {
        self.target().map(if returns { Action::Gosub } else { Action::Goto })
    }

    fn action(&mut self) -> Outcome<Action> {
        if self.ahead(1).is("=") {
            return self.assignment();
        } else if let Some(returns) = self.kind_of_jump() {
            return self.jump(returns);
        } else if let Some(action) = self.real_time()? {
            return Ok(Action::RealTime(Box::new(action)));
        } else if let Some(action) = self.transput()? {
            return Ok(action);
        }
        if self.peek().kind != Tok::Name {
            return Err(self.expected("a statement"));
        }
        let (start, word) = (self.cursor.at, self.word()?);
        Ok(match &*word.text {
            "LET" => self.assignment()?,
            "IF" => Action::If(self.condition_and_then()?, self.consequence()?, self.after("ELSE", Self::consequence)?),
            "ON" => {
                let index = self.expression()?;
                let returns = self.kind_of_jump().ok_or_else(|| self.expected("`GOTO` or `GOSUB`"))?;
                Action::On(index, self.list(|this| this.jump(returns))?, self.after("ELSE", Self::consequence)?)
            }
            "RETURN" => Action::Return,
            "EXIT" if self.eat("IF") => Action::If(self.expression()?, Box::new(Action::Exit(Construct::Do)), None),
            "EXIT" => {
                let [.., sub, def, function] = CONSTRUCTS;
                Action::Exit(self.one_of(&[("DO", Construct::Do), ("FOR", Construct::For), sub, def, function])?)
            }
            "STOP" => Action::Stop,
            "CALL" => {
                let name = self.plain_name()?;
                Action::Call(name, if self.eat("( )") { Vec::new() } else { self.bracketed(Self::argument)? })
            }
            "RANDOMIZE" | "RANDOMISE" => Action::Randomize,
            "MAT" => {
                let name = self.word()?;
                self.expect("=")?;
                let value = self.expression()?;
                let fills = matches!(&*self.cursor.tokens[self.cursor.at - 1].text, "ZER" | "CON" | "IDN" | "NUL$");
                self.used(&name, 0, if fills { Usage::Written } else { Usage::Resized });
                Action::Matrix(name, value)
            }
            "ENABLE" => {
                self.expect("HANDLER")?;
                let name = self.plain_name()?;
                Action::Enable(name, self.after(",", |this| this.expect("RESUME AT").and_then(|()| this.target()))?)
            }
            "DISABLE" => self.expect("HANDLER").map(|()| Action::Disable)?,
            "CAUSE" => {
                self.eat("EXCEPTION");
                Action::Cause(self.expression()?)
            }
            "RETRY" => Action::Retry,
            "CONTINUE" => Action::Continue,
            "RESUME" => Action::Resume,
            _ if self.could_assign() => {
                self.cursor.at = start;
                self.assignment()?
            }
            _ => return Err(self.no_statement(&word)),
        })
    }

    /// After a name: whether some brackets and then `=` or a comma come next.
    fn could_assign(&self) -> bool {
        let mut depth = 0;
        let mut outside = self.cursor.tokens[self.cursor.at..].iter().filter(|token| {
            depth += i32::from(token.is("(")) - i32::from(token.is(")"));
            depth == 0 && !token.is(")")
        });
        outside.next().is_some_and(|token| token.is("=") || token.is(","))
    }

    fn no_statement(&mut self, word: &Name) -> Reported {
        let hint = match &*word.text {
            "CHAIN" => "load the other program as a module, and START its activity",
            "DEBUG" | "TRACE" | "BREAK" => "hold and step the job from the console, or set a breakpoint there",
            "WHILE" | "WEND" => "write DO WHILE ... LOOP",
            "WHEN" => "write ENABLE HANDLER and HANDLER ... END HANDLER",
            "PROCESSOR" | "FILE" | "ACTIVITY" | "USE" => "a controller runs the modules that its plant file lists",
            word_text if WHOLE_LINES.split(' ').any(|it| it == word_text) => {
                return self.report.error_with(
                    word.origin,
                    format!("{word} cannot follow THEN"),
                    "give it a line of its own",
                );
            }
            _ => "a call of a subprogram starts with CALL",
        };
        let diagnostic = Diagnostic::error(format!("`{word:.40}` is not a statement")).hint(hint);
        self.report.add(word.origin, diagnostic.suggest(&word.text, WHOLE_LINES.split(' ').chain(ACTIONS.split(' '))))
    }
}
