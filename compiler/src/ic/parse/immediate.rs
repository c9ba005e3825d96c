//! Immediate statements, function blocks and literal blocks.

use std::rc::Rc;

use tactus_bytecode::net::SignalType;

use super::Parser;
use crate::ic::ast::{Block, Class, Expr, ExprKind, Formal, Item, Name, Statement, StatementKind};
use crate::ic::lexer::Tok;
use crate::report::Outcome;

/// Of one function block.
const MOST_PARAMETERS: usize = 1_000;

impl Parser<'_> {
    pub(super) fn items(&mut self, in_block: bool) -> Vec<Item> {
        self.until_the_end(|this| this.item(in_block)).into_iter().flatten().collect()
    }

    fn item(&mut self, in_block: bool) -> Outcome<Option<Item>> {
        let (start, token) = (self.at, self.peek().clone());
        let item = match &*token.text {
            ";" => None,
            "%{" if !in_block => return self.literal_block().map(|()| None),
            "use" | "no" | "restore" if self.ahead(1).kind == Tok::Name => self.pragma().map(|()| None)?,
            "if" | "switch" => return self.action().map(Some),
            "imm" if self.ahead(3).is("(") => return self.block(in_block).map(Some),
            "imm" | "immC" | "extern" => Some(self.variables()?),
            "return" if self.eat("return") => {
                let (this, value) = (Expr::new(ExprKind::Name("this".into()), token.origin), self.assignment()?);
                Some(Item::Expr(self.made(ExprKind::Assign(this.into(), None, value.into()), start)?, self.strict))
            }
            "bit" | "int" | "clock" | "timer" | "char" | "unsigned" | "void" | "static" | "enum" | "typedef"
            | "long" | "short" | "const" | "float" | "double" | "struct"
                if self.ahead(1).kind == Tok::Name || self.ahead(1).is("{") =>
            {
                let hint = "an immediate declaration starts with `imm`, and C goes between `%{` and `%}`";
                return Err(self.report.error_with(token.origin, "this is not an immediate statement", hint));
            }
            _ => Some(Item::Expr(self.expression()?, self.strict)),
        };
        self.end_of_statement().map(|()| item)
    }

    fn literal_block(&mut self) -> Outcome<()> {
        let open = self.next();
        self.in_c = true;
        loop {
            let all = self.until_the_end(|this| (!this.eat(";")).then(|| this.declaration()).transpose());
            self.module.c.extend(all.into_iter().flatten());
            if !self.peek().is("}") {
                break;
            }
            self.expected("a declaration");
            self.next();
        }
        self.in_c = false;
        if self.eat("%}") { Ok(()) } else { Err(self.report.error(open.origin, "this literal block has no `%}`")) }
    }

    /// Every alias has its name here, so `alias` is as good as always on.
    fn pragma(&mut self) -> Outcome<()> {
        let verb = self.next();
        while self.peek().kind == Tok::Name {
            if self.eat("strict") {
                if verb.origin.span.file == 0 && !verb.is("restore") {
                    self.first_strict.get_or_insert(verb.is("use"));
                }
                self.strict = if verb.is("restore") { self.first_strict == Some(true) } else { verb.is("use") };
            } else if !self.eat("alias") {
                return Err(self.expected("`alias` or `strict`"));
            }
            self.eat(",");
        }
        Ok(())
    }

    fn signal_type(&mut self) -> Outcome<SignalType> {
        let all = [SignalType::Bit, SignalType::Int, SignalType::Clock, SignalType::Timer];
        all.into_iter()
            .find(|ty| self.eat(&ty.to_string()))
            .ok_or_else(|| self.expected("`bit`, `int`, `clock` or `timer`"))
    }

    fn variables(&mut self) -> Outcome<Item> {
        let is_extern = self.eat("extern");
        let is_of_c = self.eat("immC");
        if !is_of_c {
            self.expect("imm")?;
        }
        let class = if is_extern {
            Class::Extern
        } else if is_of_c {
            Class::ImmC
        } else {
            Class::Imm
        };
        let (ty, mut all) = (self.signal_type()?, Vec::new());
        while all.is_empty() || (self.eat(",") && !self.peek().is(";")) {
            let (start, name) = (self.at, self.name()?);
            if self.peek().is("[") {
                return Err(self.report.error(self.peek().origin, "there are no arrays of immediate variables"));
            }
            let value = self.eat("=").then(|| self.assignment()).transpose()?;
            let target = Expr::new(ExprKind::Name(Rc::clone(&name.text)), name.origin);
            let assignment = value.map(|value| self.made(ExprKind::Assign(target.into(), None, value.into()), start));
            all.push((name, assignment.transpose()?));
        }
        Ok(Item::Declare(class, ty, all))
    }

    fn block(&mut self, in_block: bool) -> Outcome<Item> {
        self.next();
        let result = (!self.eat("void")).then(|| self.signal_type()).transpose()?;
        let name = self.name()?;
        if in_block {
            return Err(self.report.error(name.origin, "a function block cannot be defined inside another"));
        }
        self.expect("(")?;
        self.at += usize::from(self.peek().is("void") && self.ahead(1).is(")"));
        let parameters = self.list(")", |this| {
            let is_assigned = this.eat("assign");
            this.eat("imm");
            Ok(Formal { ty: this.signal_type()?, name: this.name()?, is_assigned })
        })?;
        if parameters.len() > MOST_PARAMETERS {
            return Err(self
                .report
                .error(name.origin, format!("a function block has at most {MOST_PARAMETERS} parameters")));
        }
        self.expect("{")?;
        let body = self.items(true);
        self.expect("}").map(|()| Item::Block(Rc::new(Block { name, result, parameters, body })))
    }

    fn fragment(&mut self) -> Outcome<Statement> {
        let origin = self.peek().origin;
        if !self.peek().is("{") {
            let hint = "an immediate `if`, `else` or `switch` always has them, so there is no `else if`";
            return Err(self.report.error_with(origin, "this C needs braces around it", hint));
        }
        Ok(Statement { kind: StatementKind::Block(self.braces()?), origin })
    }

    fn action(&mut self) -> Outcome<Item> {
        let (start, word) = (self.at, self.next());
        let head = self.call(Name { text: Rc::clone(&word.text), origin: word.origin })?;
        let (origin, first) = (self.since(start), self.fragment()?);
        let value = Expr::new(ExprKind::Parameter(0), origin);
        let kind = match word.is("if") {
            true => StatementKind::If(
                vec![(value, first)],
                self.eat("else").then(|| self.fragment().map(Box::new)).transpose()?,
            ),
            false => StatementKind::Switch(value, first.into()),
        };
        Ok(Item::Action(head, origin, Statement { kind, origin }.into()))
    }
}
