//! A CASL module as it was written, after the preprocessor. Nothing here has been checked but its syntax.

use std::rc::Rc;

use tactus_bytecode::{Arithmetic, Comparison, Query, Type};

use super::token::{Origin, Word};
/// In upper case. A numeric label is a name too: its number in decimal.
pub(super) use crate::tokens::Name;

#[derive(Default)]
pub(super) struct Module {
    pub titles: Vec<String>,
    pub plists: Vec<Plist>,
    pub instances: Vec<InstanceLine>,
    pub data: Vec<InstanceLine>,
    pub prototypes: Vec<Prototype>,
    pub sequences: Vec<Sequence>,
}

#[derive(Clone, Debug)]
pub(super) struct Mode {
    pub ty: Type,
    pub len: Option<Expr>,
}

#[derive(Debug)]
pub(super) struct Declaration {
    pub mode: Mode,
    pub name: Name,
    pub initial: Vec<Item>,
}

pub(super) struct Plist {
    pub name: Name,
    pub fields: Vec<Declaration>,
}

/// A line of PLISTNUM or DATA.
pub(super) struct InstanceLine {
    pub number: Option<Expr>,
    pub instance: PlistArgument,
}

/// `NAME(instance) = values`, in a section or in a call.
#[derive(Debug)]
pub(super) struct PlistArgument {
    pub name: Name,
    pub instance: Option<Expr>,
    pub values: Vec<Item>,
}

/// One place in a data list. Without a value it leaves its items as they are.
#[derive(Debug)]
pub(super) struct Item {
    pub origin: Origin,
    pub value: Option<Expr>,
    pub count: Option<Expr>,
}

/// A line of SEQNUM.
pub(super) struct Prototype {
    pub number: Option<Expr>,
    pub name: Name,
    pub modes: Option<Vec<Mode>>,
    pub plists: Vec<Name>,
}

pub(super) struct Sequence {
    pub name: Name,
    pub interface: Vec<Declaration>,
    pub plists: Vec<Name>,
    pub locals: Vec<Declaration>,
    pub body: Block,
}

#[derive(Debug)]
pub(super) struct Block {
    pub statements: Vec<Statement>,
    /// The word that closes it.
    pub end: Origin,
}

#[derive(Debug)]
pub(super) struct Statement {
    pub origin: Origin,
    pub kind: Stmt,
}

#[derive(Debug)]
pub(super) enum Stmt {
    Label(Name),
    Assign(Expr, Expr),
    /// IF and each ELSEIF, then the ELSE.
    If(Vec<(Origin, Expr, Block)>, Option<Block>),
    IfNot {
        condition: Expr,
        seconds: Expr,
        body: Block,
    },
    For {
        counter: Expr,
        first: Expr,
        limit: Expr,
        step: Option<Box<Expr>>,
        body: Block,
    },
    While(Expr, Block),
    Repeat(Expr, Block),
    Call(Invocation),
    Start(Option<Expr>, Invocation),
    XCall(Name),
    /// Every statement that is a word or two and then its operands. A list is one operand.
    Simple(Word, Option<Word>, Vec<Expr>),
}

#[derive(Debug)]
pub(super) struct Invocation {
    pub sequence: Name,
    pub arguments: Vec<Item>,
    pub plists: Vec<PlistArgument>,
}

/// A value, a variable or a condition: which of them is wanted is not the parser's concern.
#[derive(Clone, Debug)]
pub(super) struct Expr {
    pub origin: Origin,
    pub kind: Ex,
}

#[derive(Clone, Debug)]
pub(super) enum Ex {
    Int(i32),
    Num(f32),
    Text(String),
    Tag(Rc<str>),
    X(u8),
    Key(Query),
    Name(Name),
    Subscript(Box<Expr>, Box<Expr>),
    Dot(Box<Expr>, Name),
    Negate(Box<Expr>),
    Convert(Type, Box<Expr>),
    Arithmetic(Box<Expr>, Arithmetic, Box<Expr>),
    List(Vec<Expr>),
    Compare(Box<Expr>, Comparison, Box<Expr>),
    /// IS is `Eq` and ISNT is `Ne`.
    Is(Box<Expr>, Comparison, Box<Expr>),
    All {
        bits: Box<Expr>,
        on: bool,
        negated: bool,
    },
    And(Vec<Expr>),
    Or(Vec<Expr>),
    /// Stands for something that has been reported already.
    Broken,
}

impl Expr {
    /// The members of a list, or the expression alone.
    pub fn members(&self) -> &[Expr] {
        match &self.kind {
            Ex::List(members) => members,
            _ => std::slice::from_ref(self),
        }
    }
}
