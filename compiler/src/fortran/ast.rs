//! Statements as they are written.

use std::fmt;
use std::rc::Rc;

use tactus_bytecode::{Arithmetic, Comparison, UnitAction};

use crate::report::Origin;
pub(super) use crate::tokens::Name;

#[derive(Clone, Copy, Debug)]
pub(super) struct Label {
    pub number: u32,
    pub origin: Origin,
}

/// Of two arithmetic operands, the later type is the result's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Ty {
    Integer,
    Real,
    Double,
    Complex,
    Logical,
    Character,
}

impl fmt::Display for Ty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["INTEGER", "REAL", "DOUBLE PRECISION", "COMPLEX", "LOGICAL", "CHARACTER"][*self as usize])
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Constant {
    Integer(i32),
    Real(f32),
    Double(f64),
    Complex(f32, f32),
    Logical(bool),
    Character(Rc<str>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Arithmetic(Arithmetic),
    Power,
    Join,
    Compare(Comparison),
    And,
    Or,
    Eqv,
    Neqv,
}

#[derive(Clone, Debug)]
pub(super) struct Expr {
    pub kind: ExprKind,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub(super) enum ExprKind {
    Constant(Constant),
    Name(Designator),
    Complex(Box<[Expr; 2]>),
    /// Between parentheses, a variable is a value.
    Group(Box<Expr>),
    Signed(bool, Box<Expr>),
    Not(Box<Expr>),
    /// From left to right. It is flat, so that a long sum is not a deep tree.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    /// `*10`, as an argument.
    Return(Label),
}

/// A variable, an array, an element, a substring or a reference to a function.
#[derive(Clone, Debug)]
pub(super) struct Designator {
    pub name: Name,
    pub arguments: Option<Vec<Expr>>,
    pub range: Option<Box<[Option<Expr>; 2]>>,
}

impl Expr {
    pub fn designator(&self) -> Option<&Designator> {
        if let ExprKind::Name(designator) = &self.kind { Some(designator) } else { None }
    }

    /// If it is only that.
    pub fn name(&self) -> Option<&Name> {
        self.designator().filter(|it| it.arguments.is_none() && it.range.is_none()).map(|it| &it.name)
    }
}

#[derive(Clone, Debug)]
pub(super) enum Length {
    Given(Expr),
    Assumed(Origin),
}

#[derive(Clone, Debug)]
pub(super) struct TypeSpec {
    pub ty: Ty,
    pub length: Option<Length>,
}

#[derive(Debug)]
pub(super) struct Bound {
    pub low: Option<Expr>,
    /// `None` is `*`.
    pub high: Option<Expr>,
}

#[derive(Debug)]
pub(super) struct Entity {
    pub name: Name,
    pub bounds: Vec<Bound>,
    pub length: Option<Length>,
}

#[derive(Debug)]
pub(super) enum Declaration {
    /// With no type, a DIMENSION.
    Entities(Option<TypeSpec>, Vec<Entity>),
    Common(Vec<(Option<Name>, Vec<Entity>)>),
    Equivalence(Vec<Vec<Designator>>),
    /// With none, IMPLICIT NONE.
    Implicit(Vec<(TypeSpec, Vec<[u8; 2]>)>),
    Parameter(Vec<(Name, Expr)>),
    External(Vec<Name>),
    Intrinsic(Vec<Name>),
    /// Each with whether it is a COMMON block.
    Save(Vec<(Name, bool)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum UnitKind {
    Program,
    Subroutine,
    Function,
    BlockData,
}

/// The first line of a unit, or an ENTRY.
#[derive(Debug, Default)]
pub(super) struct Header {
    pub name: Option<Name>,
    pub ty: Option<TypeSpec>,
    /// `None` is `*`.
    pub dummies: Vec<Option<Name>>,
}

#[derive(Debug)]
pub(super) struct Control {
    pub variable: Name,
    pub first: Expr,
    pub last: Expr,
    pub step: Option<Expr>,
}

#[derive(Debug)]
pub(super) enum Loop {
    Counted(Box<Control>),
    While(Expr),
    Endless,
}

/// Of the list of a READ, a WRITE or a DATA.
#[derive(Debug)]
pub(super) enum Item {
    One(Expr),
    Loop(Vec<Item>, Box<Control>),
}

/// As `UNIT=6`. One that is known by its place has been given its name.
#[derive(Debug)]
pub(super) struct Specifier {
    pub name: Name,
    /// `None` is `*`.
    pub value: Option<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verb {
    Read,
    Write,
    /// Every INQUIRE is by unit here.
    Other(UnitAction),
}

#[derive(Debug)]
pub(super) struct DataSet {
    pub items: Vec<Item>,
    /// Each with its repeat count.
    pub values: Vec<(Option<Expr>, Expr)>,
}

#[derive(Debug)]
pub(super) enum Statement {
    Header(UnitKind, Header),
    Entry(Header),
    Declaration(Declaration),
    Data(Vec<DataSet>),
    Format(String),
    /// Or a statement function.
    Assign(Designator, Expr),
    AssignLabel(Label, Name),
    Goto(Label),
    ComputedGoto(Vec<Label>, Expr),
    AssignedGoto(Name, Vec<Label>),
    ArithmeticIf(Expr, [Label; 3]),
    If(Expr, Box<Statement>),
    IfThen(Expr),
    ElseIf(Expr),
    Else,
    EndIf,
    Do(Option<Label>, Loop),
    EndDo,
    Exit,
    Cycle,
    Continue,
    Stop(Option<String>),
    Pause(Option<String>),
    Call(Name, Vec<Expr>),
    Return(Option<Expr>),
    Transput(Verb, Vec<Specifier>, Vec<Item>),
    End(Option<Name>),
    /// It has been reported.
    Unreadable,
}

impl Statement {
    pub fn is_executable(&self) -> bool {
        use Statement::*;
        !matches!(self, Header(..) | Entry(_) | Declaration(_) | Data(_) | Format(_))
    }
}

#[derive(Debug)]
pub(super) struct Line {
    pub label: Option<Label>,
    pub origin: Origin,
    pub statement: Statement,
    /// The names that it calls, or gives arguments or subscripts.
    pub applied: Vec<Rc<str>>,
}
