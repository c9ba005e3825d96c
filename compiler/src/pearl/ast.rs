//! A module as it is written.

use std::rc::Rc;

use tactus_bytecode::stations::{Item, Order};
use tactus_bytecode::{Comparison, Steering};

use crate::report::Origin;
pub(super) use crate::tokens::Name;

#[derive(Default)]
pub(super) struct Module {
    /// It is PEARL 90.
    pub is_named: bool,
    pub connections: Vec<Connection>,
    pub declarations: Vec<Declaration>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Usage {
    pub reads: bool,
    pub writes: bool,
}

impl Usage {
    pub const IN: Usage = Usage { reads: true, writes: false };
    pub const OUT: Usage = Usage { reads: false, writes: true };
    pub const INOUT: Usage = Usage { reads: true, writes: true };
}

/// A line of the SYSTEM division.
pub(super) struct Connection {
    /// Each with its bounds, if it is an array.
    pub names: Vec<(Name, Option<[i32; 2]>)>,
    pub device: Option<Point>,
    pub direction: Usage,
    pub points: Vec<Point>,
    pub origin: Origin,
}

pub(super) struct Point {
    pub name: Name,
    pub arguments: Vec<Setting>,
    pub origin: Origin,
}

pub(super) enum Setting {
    Text(String, Origin),
    Number(i32),
    Bounds([i32; 2]),
}

pub(super) enum Declaration {
    Length(Item, Expr),
    Type(Name, Type),
    Objects(Objects),
    Format(Name, Vec<Control>),
    Routine(Routine),
}

/// Of a DCL or an SPC, those that have one list of attributes.
pub(super) struct Objects {
    pub names: Vec<Name>,
    pub ty: Type,
    pub is_specified: bool,
    pub is_global: bool,
    pub initial: Vec<Expr>,
    pub created: Option<Indexed>,
}

pub(super) struct Type {
    pub bounds: Bounds,
    pub is_inv: bool,
    pub mode: Mode,
    pub is_ident: bool,
    pub origin: Origin,
}

pub(super) enum Bounds {
    /// With none, it is no array.
    Given(Vec<(Option<Expr>, Expr)>),
    Open(usize),
}

impl Bounds {
    pub fn rank(&self) -> usize {
        match self {
            Bounds::Given(all) => all.len(),
            Bounds::Open(rank) => *rank,
        }
    }
}

/// Of a structure, or of a list of parameters.
pub(super) type Member = (Option<Name>, Rc<Type>);

pub(super) enum Mode {
    Simple(Item, Option<Expr>),
    Struct(Vec<Member>),
    Named(Name),
    Sema,
    Bolt,
    Task,
    Interrupt,
    Signal,
    Dation(Box<Dation>),
    Entry(Heading),
}

#[derive(Default)]
pub(super) struct Heading {
    pub parameters: Vec<Member>,
    pub result: Option<Box<Type>>,
}

pub(super) struct Dation {
    pub usage: Usage,
    pub class: Class,
    /// `None` for `*`.
    pub dimensions: Vec<Option<Expr>>,
    /// TFU, and whether MAX follows.
    pub unit: Option<bool>,
    pub order: Option<Order>,
    pub is_cyclic: bool,
    pub is_bounded: bool,
    pub has_controls: bool,
}

pub(super) enum Class {
    Alphic,
    Basic(Option<Mode>),
    All,
    Of(Mode),
}

pub(super) struct Routine {
    pub name: Name,
    /// A task has none.
    pub heading: Option<Heading>,
    pub priority: Option<Expr>,
    pub is_global: bool,
    pub is_main: bool,
    pub body: Block,
}

pub(super) struct Block {
    pub declarations: Vec<Declaration>,
    pub statements: Vec<Statement>,
    pub end: Origin,
    /// What EXIT may call it: its labels, or else the name after its END.
    pub names: Vec<Name>,
}

pub(super) struct Statement {
    pub labels: Vec<Name>,
    pub action: Action,
    pub origin: Origin,
}

/// A part of an IF or a CASE, with the word that ends it.
pub(super) struct Branch {
    pub statements: Vec<Statement>,
    pub end: Origin,
}

/// Each is one value, or the first and the last of many.
pub(super) type Ranges = Vec<(Expr, Option<Expr>)>;

/// A name, with a subscript if it has one.
pub(super) struct Indexed {
    pub name: Name,
    pub index: Option<Expr>,
}

pub(super) enum Action {
    Nothing,
    Assign(Expr, Expr),
    Begin(Block),
    Call(Name, Vec<Expr>),
    Return(Option<Expr>),
    Goto(Name),
    Exit(Option<Name>),
    If(Expr, Branch, Vec<Statement>),
    Case(Expr, Vec<(Ranges, Branch)>, Vec<Statement>),
    Repeat(Box<Loop>),
    On(Box<Reaction>),
    /// With none, the signal that is being dealt with.
    Induce(Option<Indexed>),
    Enable(bool, Indexed),
    Trigger(Indexed),
    Synchronise(Synchronising, Vec<Expr>),
    Steer(Box<Tasking>),
    Transfer(Box<Transfer>),
}

#[derive(Default)]
pub(super) struct Counting {
    pub index: Option<Name>,
    pub from: Option<Expr>,
    pub by: Option<Expr>,
    pub to: Option<Expr>,
}

pub(super) struct Loop {
    pub counting: Counting,
    pub condition: Option<Expr>,
    pub body: Block,
}

pub(super) struct Reaction {
    pub signals: Vec<Indexed>,
    /// It takes the signal's number.
    pub status: Option<Expr>,
    pub statement: Statement,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Synchronising {
    Request,
    Release,
    Reserve,
    Free,
    Enter,
    Leave,
}

#[derive(Default)]
pub(super) struct Schedule {
    pub when: Option<Indexed>,
    /// With `true`, these are times of day.
    pub first: Option<(Expr, bool)>,
    pub period: Option<Expr>,
    pub last: Option<(Expr, bool)>,
}

pub(super) struct Tasking {
    pub schedule: Option<Schedule>,
    /// With a schedule, `Suspend` is RESUME.
    pub how: Steering,
    pub task: Option<Name>,
    pub priority: Option<Expr>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verb {
    Open,
    Close,
    Put,
    Get,
    Send,
    Take,
    Write,
    Read,
}

impl Verb {
    pub const ALL: [(&str, Verb); 8] = [
        ("OPEN", Verb::Open),
        ("CLOSE", Verb::Close),
        ("PUT", Verb::Put),
        ("GET", Verb::Get),
        ("SEND", Verb::Send),
        ("TAKE", Verb::Take),
        ("WRITE", Verb::Write),
        ("READ", Verb::Read),
    ];

    pub fn word(self) -> &'static str {
        Verb::ALL[self as usize].0
    }

    pub fn reads(self) -> bool {
        matches!(self, Verb::Get | Verb::Take | Verb::Read)
    }
}

pub(super) struct Transfer {
    pub verb: Verb,
    pub items: Vec<Expr>,
    pub dation: Indexed,
    pub controls: Vec<Control>,
}

pub(super) enum Control {
    One(Name, Vec<Expr>),
    Repeated(Option<Expr>, Vec<Control>),
}

pub(super) struct Expr {
    pub kind: ExprKind,
    pub origin: Origin,
}

pub(super) enum ExprKind {
    /// Each with its precision, if it gives one.
    Whole(i64, Option<i64>),
    Real(f64, Option<i64>),
    Text(String),
    /// With their length.
    Bits(u64, u32),
    /// Seconds.
    Time(Item, f64),
    Name(Name),
    /// Subscripts, or the values of a call.
    Pack(Box<Expr>, Vec<Expr>),
    /// From an element, as far as another last subscript.
    Slice(Box<Expr>, Box<Expr>),
    Component(Box<Expr>, Name),
    /// Bits or characters of a string: the first, and the last if that is another.
    Part(Box<Expr>, Item, Box<Expr>, Option<Box<Expr>>),
    Bracketed(Box<Expr>),
    Monadic(Name, Box<Expr>),
    Dyadic(Operator, Name, Box<[Expr; 2]>),
    /// It could not be read, and that has been said.
    Broken,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operator {
    Power,
    Upper,
    Lower,
    Fit,
    Times,
    Over,
    Quotient,
    Remainder,
    Join,
    Plus,
    Minus,
    Rotate,
    Shift,
    Compare(Comparison),
    And,
    Or,
    Exor,
}
