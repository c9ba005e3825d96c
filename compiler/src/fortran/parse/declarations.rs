//! The statements that are not executed.

use tactus_bytecode::{format, limits};

use super::{Parser, after_name, parenthesised};
use crate::fortran::ast::{
    Bound, Constant, DataSet, Declaration, Entity, Expr, ExprKind, Header, Length, Name, Statement, Ty, TypeSpec,
    UnitKind,
};
use crate::report::Outcome;

const TYPES: [(&str, Ty); 6] = [
    ("INTEGER", Ty::Integer),
    ("REAL", Ty::Real),
    ("DOUBLEPRECISION", Ty::Double),
    ("COMPLEX", Ty::Complex),
    ("LOGICAL", Ty::Logical),
    ("CHARACTER", Ty::Character),
];

impl Parser<'_> {
    /// Its digits end where a name begins, so `*8D1` is no constant.
    fn length(&mut self) -> Outcome<Option<Length>> {
        let start = self.at;
        if !self.eat("*") {
            return Ok(None);
        } else if self.eat("(*)") {
            return Ok(Some(Length::Assumed(self.since(start))));
        } else if !self.is_at_digit() {
            return self.in_parentheses(Self::expression).map(|length| Some(Length::Given(length)));
        }
        let kind = ExprKind::Constant(Constant::Integer(self.digits().parse().unwrap_or(i32::MAX)));
        Ok(Some(Length::Given(Expr { kind, origin: self.since(start) })))
    }

    fn type_spec(&mut self) -> Outcome<Option<TypeSpec>> {
        let start = self.at;
        let Some((_, ty)) = TYPES.into_iter().find(|(word, _)| self.eat(word)) else { return Ok(None) };
        if ty == Ty::Character {
            return Ok(Some(TypeSpec { ty, length: self.length()? }));
        }
        let ty = match (ty, self.eat("*").then(|| self.digits())) {
            (_, None) | (Ty::Integer | Ty::Real | Ty::Logical, Some("4")) | (Ty::Complex, Some("8")) => ty,
            (Ty::Real, Some("8")) => Ty::Double,
            _ => {
                let hint = "the sizes are INTEGER*4, LOGICAL*4, REAL*4, REAL*8 and COMPLEX*8";
                return Err(self.report.error_with(self.since(start), "there is no type of this size", hint));
            }
        };
        Ok(Some(TypeSpec { ty, length: None }))
    }

    fn bound(&mut self) -> Outcome<Bound> {
        let high = |this: &mut Self| if this.eat("*") { Ok(None) } else { this.expression().map(Some) };
        match high(self)? {
            low @ Some(_) if self.eat(":") => Ok(Bound { low, high: high(self)? }),
            high => Ok(Bound { low: None, high }),
        }
    }

    fn entity(&mut self) -> Outcome<Entity> {
        let name = self.name()?;
        let bounds = self.rest().starts_with('(').then(|| self.in_parentheses(|this| this.list(Self::bound)));
        Ok(Entity { name, bounds: bounds.transpose()?.unwrap_or_default(), length: self.length()? })
    }

    /// Between slashes, where there may be none.
    fn block_name(&mut self) -> Outcome<Option<Name>> {
        if !self.eat("/") || self.eat("/") {
            return Ok(None);
        }
        let name = self.name()?;
        self.expect("/").map(|()| Some(name))
    }

    fn common(&mut self) -> Outcome<Declaration> {
        let mut blocks = Vec::new();
        while blocks.is_empty() || self.rest().starts_with('/') {
            let (name, mut entities) = (self.block_name()?, vec![self.entity()?]);
            while self.eat(",") && !self.rest().starts_with('/') {
                entities.push(self.entity()?);
            }
            blocks.push((name, entities));
        }
        Ok(Declaration::Common(blocks))
    }

    fn letter(&mut self) -> Outcome<u8> {
        let letter =
            self.rest().bytes().next().filter(u8::is_ascii_uppercase).ok_or_else(|| self.expected("a letter"))?;
        self.at += 1;
        Ok(letter)
    }

    fn implicit(&mut self) -> Outcome<(TypeSpec, Vec<[u8; 2]>)> {
        let spec = self.type_spec()?.ok_or_else(|| self.expected("a type"))?;
        let range = |this: &mut Self| {
            let (start, first) = (this.at, this.letter()?);
            let last = if this.eat("-") { this.letter()? } else { first };
            (first <= last).then_some([first, last]).ok_or_else(|| {
                this.report.error(this.since(start), "these letters are not in the order of the alphabet")
            })
        };
        Ok((spec, self.in_parentheses(|this| this.list(range))?))
    }

    fn definition(&mut self) -> Outcome<(Name, Expr)> {
        let name = self.name()?;
        self.expect("=").and_then(|()| self.expression()).map(|value| (name, value))
    }

    fn saved(&mut self) -> Outcome<(Name, bool)> {
        let (is_block, name) = (self.eat("/"), self.name()?);
        is_block.then(|| self.expect("/")).transpose().map(|_| (name, is_block))
    }

    fn data(&mut self) -> Outcome<Statement> {
        let value = |this: &mut Self| match this.signed(Self::primary)? {
            count if this.eat("*") => Ok((Some(count), this.signed(Self::primary)?)),
            value => Ok((None, value)),
        };
        let mut sets = Vec::new();
        while sets.is_empty() || self.eat(",") || !self.rest().is_empty() {
            let items = self.list(|this| this.item(Self::primary))?;
            let values = self.expect("/").and_then(|()| self.list(value))?;
            self.expect("/")?;
            sets.push(DataSet { items, values });
        }
        Ok(Statement::Data(sets))
    }

    fn header(&mut self, ty: Option<TypeSpec>, needs_list: bool) -> Outcome<Header> {
        let name = Some(self.name()?);
        let dummy = |this: &mut Self| if this.eat("*") { Ok(None) } else { this.name().map(Some) };
        let dummies = if needs_list || !self.rest().is_empty() { self.listed(dummy)? } else { Vec::new() };
        Ok(Header { name, ty, dummies })
    }

    /// `REAL FUNCTION A(10)` declares an array.
    fn is_at_function(&self) -> bool {
        let list = self.rest().strip_prefix("FUNCTION").and_then(after_name).and_then(parenthesised);
        list.is_some_and(|(list, rest)| rest.is_empty() && !list.starts_with(|c: char| c.is_ascii_digit()))
    }

    pub(super) fn format(&mut self) -> Outcome<Statement> {
        let text = self.rest();
        let end = format::check(text)
            .map_err(|(at, why)| self.report.error(self.source.origin(self.at + at, self.at + at + 1), why))?;
        if end > limits::TEXT_BYTES {
            return Err(self.report.error(self.since(0), "this format is too long"));
        }
        self.at += end;
        Ok(Statement::Format(text[..end].to_owned()))
    }

    /// `None` if the statement is not one of these.
    pub(super) fn declaration(&mut self, is_first: bool) -> Outcome<Option<Statement>> {
        let named = |this: &mut Self, kind, is_optional: bool| {
            let name = (!is_optional || !this.rest().is_empty()).then(|| this.name()).transpose()?;
            Ok(Some(Statement::Header(kind, Header { name, ..Header::default() })))
        };
        let declaration = match self.type_spec()? {
            ty if (is_first || ty.is_none()) && self.is_at_function() && self.eat("FUNCTION") => {
                return Ok(Some(Statement::Header(UnitKind::Function, self.header(ty, true)?)));
            }
            Some(ty) => {
                if self.rest().contains("::") {
                    let hint = "write it as in `INTEGER I, J`, with DIMENSION, PARAMETER and DATA for the rest";
                    return Err(self.report.error_with(
                        self.source.origin(0, usize::MAX),
                        "`::` is not FORTRAN 77",
                        hint,
                    ));
                }
                _ = ty.length.is_some() && self.eat(",");
                Declaration::Entities(Some(ty), self.list(Self::entity)?)
            }
            None if self.eat("PROGRAM") => return named(self, UnitKind::Program, false),
            None if self.eat("BLOCKDATA") => return named(self, UnitKind::BlockData, true),
            None if self.eat("SUBROUTINE") => {
                return Ok(Some(Statement::Header(UnitKind::Subroutine, self.header(None, false)?)));
            }
            None if self.eat("FUNCTION") => {
                return Ok(Some(Statement::Header(UnitKind::Function, self.header(None, true)?)));
            }
            None if self.eat("ENTRY") => return Ok(Some(Statement::Entry(self.header(None, false)?))),
            None if self.eat("DATA") => return self.data().map(Some),
            None if self.eat("DIMENSION") => Declaration::Entities(None, self.list(Self::entity)?),
            None if self.eat("COMMON") => self.common()?,
            None if self.eat("EQUIVALENCE") => {
                Declaration::Equivalence(self.list(|this| this.in_parentheses(|this| this.list(Self::designator)))?)
            }
            None if self.eat("IMPLICITNONE") => Declaration::Implicit(Vec::new()),
            None if self.eat("IMPLICIT") => Declaration::Implicit(self.list(Self::implicit)?),
            None if self.eat("PARAMETER") => {
                Declaration::Parameter(self.in_parentheses(|this| this.list(Self::definition))?)
            }
            None if self.eat("EXTERNAL") => Declaration::External(self.list(Self::name)?),
            None if self.eat("INTRINSIC") => Declaration::Intrinsic(self.list(Self::name)?),
            None if self.eat("SAVE") => {
                Declaration::Save(if self.rest().is_empty() { Vec::new() } else { self.list(Self::saved)? })
            }
            None => return Ok(None),
        };
        Ok(Some(Statement::Declaration(declaration)))
    }
}
