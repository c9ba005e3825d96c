//! A program as it is written: a list of lines. Blocks and units are found afterwards.

use tactus_bytecode::{Comparison, Dimension, DoubleOperation, FileAction, Type};

use crate::report::Origin;

pub(super) use crate::tokens::Name;

impl Name {
    /// Of a variable, an array or a function.
    pub(super) fn ty(&self) -> Type {
        if self.text.ends_with('$') { Type::Text } else { Type::Double }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Line {
    /// A declaration or a remark may have none.
    pub number: Option<u32>,
    pub origin: Origin,
    pub statement: Statement,
    /// Every name of a variable, an array or a function in it.
    pub uses: Vec<Use>,
}

#[derive(Clone, Debug)]
pub(super) struct Use {
    pub name: Name,
    pub subscripts: usize,
    pub usage: Usage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Usage {
    Read,
    Written,
    /// It is an argument, or a whole array that is sent or received.
    Passed,
    /// A MAT statement may give it other bounds.
    Resized,
}

/// A line number that a statement names.
#[derive(Clone, Copy, Debug)]
pub(super) struct Target {
    pub number: u32,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub(super) struct Expr {
    pub kind: ExprKind,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub(super) enum ExprKind {
    /// One that is too large is infinite.
    Number(f64),
    Text(String),
    /// A variable, an item of an array, or a call.
    Name(Name, Vec<Expr>),
    /// As `A()`.
    Array(Name),
    /// A text, and the first and last of its characters.
    Slice(Box<[Expr; 3]>),
    Bracketed(Box<Expr>),
    Negate(Box<Expr>),
    Arithmetic(DoubleOperation, Box<[Expr; 2]>),
    Join(Box<[Expr; 2]>),
    Compare(Comparison, Box<[Expr; 2]>),
    Not(Box<Expr>),
    And(Box<[Expr; 2]>),
    Or(Box<[Expr; 2]>),
}

#[derive(Clone, Debug)]
pub(super) enum Statement {
    Remark,
    /// It could not be read, and that has been reported.
    Broken,
    Declaration(Declaration),
    Dim(Vec<Dimmed>),
    /// Says that there are such procedures.
    Declare(Vec<Name>),
    Options(Vec<Choice>),
    Data(Vec<Datum>),
    Image(String),
    /// With a value, it is the whole of a function.
    Header(Header, Option<Expr>),
    Open(Opening),
    ElseIf(Expr),
    Else,
    /// With no ranges, CASE ELSE.
    Case(Vec<Vec<(Comparison, Expr)>>),
    Next(Name),
    Loop(Option<Test>),
    /// END, and the word after it.
    Close(Construct),
    End,
    Action(Action),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Construct {
    If,
    Select,
    For,
    Do,
    Handler,
    Paract,
    Sub,
    Def,
}

impl Construct {
    /// What begins it, and what ends it.
    pub fn words(self) -> [&'static str; 2] {
        match self {
            Construct::If => ["IF", "END IF"],
            Construct::Select => ["SELECT", "END SELECT"],
            Construct::For => ["FOR", "NEXT"],
            Construct::Do => ["DO", "LOOP"],
            Construct::Handler => ["HANDLER", "END HANDLER"],
            Construct::Paract => ["PARACT", "END PARACT"],
            Construct::Sub => ["SUB", "END SUB"],
            Construct::Def => ["DEF", "END DEF"],
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Header {
    pub construct: Construct,
    pub name: Name,
    /// Each with its number of subscripts.
    pub parameters: Vec<(Name, usize)>,
    pub urgency: Option<u32>,
}

#[derive(Clone, Debug)]
pub(super) enum Opening {
    If(Expr),
    Select(Expr),
    For { counter: Name, from: Expr, to: Expr, step: Option<Box<Expr>> },
    Do(Option<Test>),
    Handler(Name),
}

/// A loop goes on while the condition has this value.
pub(super) type Test = (Expr, bool);

#[derive(Clone, Debug)]
pub(super) struct Dimmed {
    pub name: Name,
    /// The lowest, if it is given, and the highest.
    pub bounds: Vec<(Option<i32>, i32)>,
    /// Characters.
    pub most: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Choice {
    Base(i32),
    Degrees(bool),
}

#[derive(Clone, Debug)]
pub(super) struct Datum {
    pub text: String,
    pub number: Option<f64>,
}

/// A statement that may follow THEN.
#[derive(Clone, Debug)]
pub(super) enum Action {
    Let(Vec<Expr>, Expr),
    If(Expr, Box<Action>, Option<Box<Action>>),
    Goto(Target),
    Gosub(Target),
    /// Each choice is a GOTO or a GOSUB.
    On(Expr, Vec<Action>, Option<Box<Action>>),
    Return,
    Exit(Construct),
    Stop,
    Call(Name, Vec<Expr>),
    Randomize,
    Read(Vec<Item>, Option<Box<Action>>),
    Restore(Option<Target>),
    Print(Option<Expr>, Vec<Printed>),
    /// A format or the number of an IMAGE line, the items, and whether the line ends.
    PrintUsing(Option<Expr>, Expr, Vec<Expr>, bool),
    Write(Expr, Vec<Expr>),
    Input(Question),
    File(Expr, FileAction, Option<Expr>),
    /// An array and what it becomes.
    Matrix(Name, Expr),
    Enable(Name, Option<Target>),
    Disable,
    Cause(Expr),
    Retry,
    Continue,
    Resume,
    RealTime(Box<RealTime>),
}

/// What READ or INPUT fills.
#[derive(Clone, Debug)]
pub(super) enum Item {
    One(Expr),
    /// A whole array, perhaps with new upper bounds.
    All(Name, Vec<Expr>),
}

#[derive(Clone, Debug)]
pub(super) enum Printed {
    Value(Expr),
    Tab(Expr),
    Comma,
    Semicolon,
    /// A whole array, and whether its items are in zones.
    All(Name, bool),
}

#[derive(Clone, Debug)]
pub(super) struct Question {
    pub channel: Option<Expr>,
    pub prompt: Option<Expr>,
    pub missing: Option<Box<Action>>,
    pub whole_lines: bool,
    pub items: Vec<Item>,
}

#[derive(Clone, Debug)]
pub(super) enum RealTime {
    Start(Name),
    Parstop,
    Delay(Expr),
    Time(Expr),
    Await(Name, Option<Expr>),
    Signal(Name),
    Connect(Vec<Name>, bool),
    Transfer(Transfer),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PortKind {
    Process,
    Data,
    Message,
}

/// IN, OUT, GET, PUT, RECEIVE or SEND.
#[derive(Clone, Debug)]
pub(super) struct Transfer {
    pub kind: PortKind,
    pub outwards: bool,
    pub port: Name,
    pub subscripts: Vec<Expr>,
    pub items: Vec<Expr>,
    pub timeout: Option<Expr>,
}

#[derive(Clone, Debug)]
pub(super) enum Declaration {
    /// Each member with its repeat count.
    Structure(Name, Vec<(u32, Member)>),
    Prodim(Vec<(Name, Vec<u32>)>),
    Process(ProcessPort),
    Event(Name, Option<Name>),
    Shared(Name, Vec<u32>, Option<Name>),
    Message(Name, Name),
    /// From a section and its port, to a section and its port; and their structure.
    Path([Name; 4], Option<Name>),
    /// A section, its port and the shared data; and the limits of each of the last two.
    Assign([Name; 3], [Vec<[u32; 2]>; 2]),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Member {
    pub ty: Type,
    /// Each is from 0.
    pub dimensions: Vec<Dimension>,
}

#[derive(Clone, Debug)]
pub(super) struct ProcessPort {
    pub name: Name,
    pub subscripts: Vec<u32>,
    pub reads: bool,
    pub writes: bool,
    pub structure: Option<Name>,
    pub timeout: Option<f64>,
    /// As it is written between its quotation marks.
    pub access: Option<Name>,
}
