//! Expressions, with C's precedence.

use super::{MOST_NESTED, Parser, hash};
use crate::ic::ast::{Binary, CType, Call, Expr, ExprKind, Name, Unary};
use crate::ic::lexer::{Tok, unescaped};
use crate::ic::whole::{INT, Number, SIZE};
use crate::report::Outcome;

/// With its precedence.
fn binary(mark: &str) -> Option<(Binary, u32)> {
    use Binary::*;
    Some(match mark {
        "||" => (OrElse, 1),
        "&&" => (AndThen, 2),
        "|" => (Or, 3),
        "^" => (Xor, 4),
        "&" => (And, 5),
        "==" => (Equal, 6),
        "!=" => (Unequal, 6),
        "<" => (Below, 7),
        "<=" => (AtMost, 7),
        ">" => (Above, 7),
        ">=" => (AtLeast, 7),
        "<<" => (Left, 8),
        ">>" => (Right, 8),
        "+" => (Add, 9),
        "-" => (Sub, 9),
        "*" => (Mul, 10),
        "/" => (Div, 10),
        "%" => (Rem, 10),
        _ => return None,
    })
}

impl Parser<'_> {
    pub(super) fn made(&mut self, kind: ExprKind, start: usize) -> Outcome<Expr> {
        Some(Expr::new(kind, self.since(start)))
            .filter(|expr| expr.height <= MOST_NESTED)
            .ok_or_else(|| self.too_deep())
    }

    pub(super) fn expression(&mut self) -> Outcome<Expr> {
        let (start, first, mut rest) = (self.at, self.assignment()?, Vec::new());
        while self.eat(",") {
            rest.push((Binary::Comma, self.assignment()?));
        }
        if rest.is_empty() { Ok(first) } else { self.made(ExprKind::Chain(first.into(), rest), start) }
    }

    pub(super) fn assignment(&mut self) -> Outcome<Expr> {
        let (start, left) = (self.at, self.choice()?);
        let how = match self.peek().text.strip_suffix('=').filter(|_| self.peek().kind == Tok::Mark) {
            Some(mark) => binary(mark).map(|(how, _)| how),
            None => return Ok(left),
        };
        self.next();
        let right = self.nested(Self::assignment)?;
        self.made(ExprKind::Assign(left.into(), how, right.into()), start)
    }

    pub(super) fn choice(&mut self) -> Outcome<Expr> {
        let (start, test) = (self.at, self.chain(1)?);
        if !self.eat("?") {
            return Ok(test);
        }
        let yes = (!self.peek().is(":")).then(|| self.nested(Self::expression)).transpose()?;
        self.expect(":")?;
        let no = self.nested(Self::choice)?;
        self.made(ExprKind::Choice(test.into(), yes.map(Box::new), no.into()), start)
    }

    fn chain(&mut self, lowest: u32) -> Outcome<Expr> {
        let (start, mut left) = (self.at, self.unary()?);
        while let Some((_, level)) = binary(&self.peek().text).filter(|(_, level)| *level >= lowest) {
            let mut rest = Vec::new();
            while let Some((how, _)) = binary(&self.peek().text).filter(|(_, own)| *own == level) {
                self.next();
                rest.push((how, self.nested(|this| this.chain(level + 1))?));
            }
            left = self.made(ExprKind::Chain(left.into(), rest), start)?;
        }
        Ok(left)
    }

    fn type_in_parentheses(&mut self) -> Outcome<Option<CType>> {
        if !self.peek().is("(") || !self.starts_type(1) {
            return Ok(None);
        }
        self.next();
        let ty = self.type_name()?;
        self.expect(")").map(|()| Some(ty))
    }

    fn unary(&mut self) -> Outcome<Expr> {
        let (start, token) = (self.at, self.peek().clone());
        let inner = |this: &mut Self| {
            this.next();
            this.nested(Self::unary).map(Box::new)
        };
        let one = || Box::new(Expr::new(ExprKind::Number(INT.of(1)), token.origin));
        let kind = match &*token.text {
            "+" => ExprKind::Unary(Unary::Plus, inner(self)?),
            "-" => ExprKind::Unary(Unary::Minus, inner(self)?),
            "!" => ExprKind::Unary(Unary::Not, inner(self)?),
            "~" => ExprKind::Unary(Unary::Complement, inner(self)?),
            "++" => ExprKind::Assign(inner(self)?, Some(Binary::Add), one()),
            "--" => ExprKind::Assign(inner(self)?, Some(Binary::Sub), one()),
            "&" | "*" => return Err(self.unsupported("pointers are")),
            "sizeof" if self.eat("sizeof") => match self.type_in_parentheses()? {
                Some(ty) => ExprKind::Number(SIZE.of(ty.bytes().into())),
                None => ExprKind::SizeOf(self.nested(Self::unary)?.into()),
            },
            _ => match self.type_in_parentheses()? {
                Some(ty) => ExprKind::Cast(ty, self.nested(Self::unary)?.into()),
                None => return self.postfix(),
            },
        };
        self.made(kind, start)
    }

    fn postfix(&mut self) -> Outcome<Expr> {
        let (start, mut inner) = (self.at, self.primary()?);
        loop {
            let kind = match &*self.peek().text {
                "." | "->" => return Err(self.unsupported("structures are")),
                "++" | "--" => {
                    ExprKind::Afterwards(inner.into(), if self.next().is("++") { Binary::Add } else { Binary::Sub })
                }
                "[" => {
                    self.next();
                    let index = self.nested(Self::expression)?;
                    self.expect("]").map(|()| ExprKind::Index(inner.into(), index.into()))?
                }
                _ => return Ok(inner),
            };
            inner = self.made(kind, start)?;
        }
    }

    /// The name has been taken.
    pub(super) fn call(&mut self, name: Name) -> Outcome<Call> {
        let start = self.at - 1;
        self.expect("(")?;
        let mut end_of_first = None;
        let arguments =
            self.list(")", |this| this.nested(Self::assignment).inspect(|_| _ = end_of_first.get_or_insert(this.at)))?;
        if self.in_c && !name.text.ends_with("printf") && !name.text.ends_with("puts") {
            self.module.passed.extend(arguments.iter().filter_map(Expr::name).map(|name| name.text));
        }
        let up_to = |end: usize| self.tokens[start..end].iter().fold(0, |all, token| hash(all, &token.text));
        Ok(Call { name, arguments, hashes: [self.at, end_of_first.unwrap_or(self.at)].map(up_to) })
    }

    fn quoted(&mut self) -> Outcome<Vec<u8>> {
        let token = self.next();
        unescaped(&token.text)
            .map_err(|escape| self.report.error(token.origin, format!("`{escape}` here is not the escape of a byte")))
    }

    fn primary(&mut self) -> Outcome<Expr> {
        let (start, token) = (self.at, self.peek().clone());
        let kind = match token.kind {
            Tok::Mark if self.eat("(") => {
                let inner = self.nested(Self::expression)?;
                return self.expect(")").map(|()| inner);
            }
            Tok::Number => match Number::parse(&token.text) {
                Some(number) => ExprKind::Number((self.next(), number).1),
                None if token.text.contains(['.', 'e', 'E']) && !token.text.contains(['x', 'X']) => {
                    return Err(self.unsupported("floating point is"));
                }
                None => {
                    return Err(self
                        .report
                        .error(token.origin, format!("`{:.40}` is not a whole number of 64 bits", token.text)));
                }
            },
            Tok::Character => match self.quoted()?[..] {
                [byte] => ExprKind::Number(INT.of((byte as i8).into())),
                _ => return Err(self.report.error(token.origin, "a character is one byte, between `'` marks")),
            },
            Tok::String => {
                let mut bytes = Vec::new();
                while self.peek().kind == Tok::String {
                    bytes.extend(self.quoted()?);
                }
                ExprKind::Text(bytes.into())
            }
            Tok::Name => match self.name()? {
                name if self.peek().is("(") => ExprKind::Call(self.call(name)?),
                name => ExprKind::Name(name.text),
            },
            _ => return Err(self.expected("a value")),
        };
        self.made(kind, start)
    }
}
