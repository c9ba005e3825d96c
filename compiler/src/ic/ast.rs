//! The tree. Immediate statements and C share their expressions.

use std::collections::HashSet;
use std::rc::Rc;

use tactus_bytecode::net::{Signal, SignalType};

use super::whole::{Number, Whole};
use crate::report::Origin;
pub(super) use crate::tokens::Name;

#[derive(Default)]
pub(super) struct Module {
    pub items: Vec<Item>,
    /// Of all the literal blocks.
    pub c: Vec<Declaration>,
    /// The names that are an argument by themselves somewhere. A local array of such a name is kept as data.
    pub passed: HashSet<Rc<str>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    Imm,
    ImmC,
    Extern,
}

pub(super) enum Item {
    /// Each name with its assignment, if it has one.
    Declare(Class, SignalType, Vec<(Name, Option<Expr>)>),
    Block(Rc<Block>),
    /// With whether `use strict` is in force.
    Expr(Expr, bool),
    /// Its head is a call of `if` or `switch`, and its body takes the value as parameter 0.
    Action(Call, Origin, Box<Statement>),
}

/// A function block.
pub(super) struct Block {
    pub name: Name,
    pub result: Option<SignalType>,
    pub parameters: Vec<Formal>,
    pub body: Vec<Item>,
}

pub(super) struct Formal {
    pub name: Name,
    pub ty: SignalType,
    pub is_assigned: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Expr {
    pub kind: ExprKind,
    pub origin: Origin,
    /// Of the tree below it.
    pub height: u32,
}

#[derive(Clone, Debug)]
pub(super) enum ExprKind {
    Name(Rc<str>),
    Number(Number),
    Text(Rc<[u8]>),
    Unary(Unary, Box<Expr>),
    /// Operators of one precedence, from the left.
    Chain(Box<Expr>, Vec<(Binary, Expr)>),
    Choice(Box<Expr>, Option<Box<Expr>>, Box<Expr>),
    Assign(Box<Expr>, Option<Binary>, Box<Expr>),
    /// `++` or `--` after it.
    Afterwards(Box<Expr>, Binary),
    Call(Call),
    Index(Box<Expr>, Box<Expr>),
    Cast(CType, Box<Expr>),
    SizeOf(Box<Expr>),
    /// These two are not written, but made: an input of an immediate expression, and of its routine.
    Signal(Signal),
    Parameter(u32),
}

#[derive(Clone, Debug)]
pub(super) struct Call {
    pub name: Name,
    pub arguments: Vec<Expr>,
    /// Of its tokens, and of those of its first argument.
    pub hashes: [u64; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unary {
    Plus,
    Minus,
    Not,
    Complement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Binary {
    Mul,
    Div,
    Rem,
    Add,
    Sub,
    Left,
    Right,
    Below,
    AtMost,
    Above,
    AtLeast,
    Equal,
    Unequal,
    And,
    Xor,
    Or,
    AndThen,
    OrElse,
    Comma,
}

impl Expr {
    pub fn new(kind: ExprKind, origin: Origin) -> Expr {
        let mut own = Expr { kind, origin, height: 0 };
        own.height = own.children().into_iter().map(|child| child.height + 1).max().unwrap_or(0);
        own
    }

    pub fn name(&self) -> Option<Name> {
        if let ExprKind::Name(text) = &self.kind {
            Some(Name { text: Rc::clone(text), origin: self.origin })
        } else {
            None
        }
    }

    pub fn children(&self) -> Vec<&Expr> {
        use ExprKind::*;
        match &self.kind {
            Name(_) | Number(_) | Text(_) | Signal(_) | Parameter(_) => Vec::new(),
            Unary(_, only) | Afterwards(only, _) | Cast(_, only) | SizeOf(only) => vec![only],
            Chain(first, rest) => [&**first].into_iter().chain(rest.iter().map(|(_, next)| next)).collect(),
            Choice(test, yes, no) => [Some(&**test), yes.as_deref(), Some(no)].into_iter().flatten().collect(),
            Assign(a, _, b) | Index(a, b) => vec![a, b],
            Call(call) => call.arguments.iter().collect(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum CType {
    Void,
    Whole(Whole),
    /// `char *`: a string that can be passed about and printed.
    Text,
}

pub(super) struct Declaration {
    pub storage: Storage,
    pub enumerators: Vec<(Name, Option<Expr>)>,
    pub declarators: Vec<Rc<Declarator>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Storage {
    Usual,
    Static,
    Extern,
}

pub(super) struct Declarator {
    pub name: Name,
    pub ty: CType,
    pub is_const: bool,
    pub lengths: Vec<Option<Expr>>,
    pub initial: Option<Initial>,
    /// Only a function has these.
    pub parameters: Option<Vec<Declarator>>,
    pub body: Option<Vec<Statement>>,
}

pub(super) enum Initial {
    Value(Expr),
    /// Each with its `[index] =`, if it has one.
    List(Origin, Vec<(Option<Expr>, Initial)>),
}

pub(super) struct Statement {
    pub kind: StatementKind,
    pub origin: Origin,
}

pub(super) enum StatementKind {
    Expr(Expr),
    Declare(Declaration),
    Block(Vec<Statement>),
    /// With each `else if`.
    If(Vec<(Expr, Statement)>, Option<Box<Statement>>),
    Loop {
        test: Option<Expr>,
        step: Option<Expr>,
        body: Box<Statement>,
        tests_first: bool,
    },
    Switch(Expr, Box<Statement>),
    /// With no value, `default`.
    Case(Option<Expr>),
    Label(Name),
    Goto(Name),
    Break,
    Continue,
    Return(Option<Expr>),
}
