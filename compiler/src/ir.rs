//! The typed form that every language is lowered to: flat control flow over expression trees.
//!
//! A front end that builds it has found every error already. It must keep to one rule: a statement
//! changes nothing before its last chance to fault, so that it can be tried again from its start.

use std::collections::HashMap;

use tactus_bytecode::{
    Arithmetic, Comparison, Const, Double, FieldUse, InstanceUse, Kind, Line, Module, Opcode, Operand, OperandType,
    Real, Shape, Signature, Span, Traits, Type, Variable,
};

pub(crate) struct Program {
    /// All but the sequences.
    pub module: Module,
    pub routines: Vec<Routine>,
}

pub(crate) struct Routine {
    pub name: String,
    pub span: Span,
    pub number: Option<u32>,
    pub traits: Traits,
    pub parameters: u32,
    pub variables: Vec<Variable>,
    pub labels: Vec<Label>,
    pub marks: u32,
    pub body: Vec<Step>,
}

pub(crate) struct Label {
    pub name: String,
    pub line: Line,
    pub switch_point: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Var(pub u32);

/// A point in a routine that can be jumped to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mark(pub u32);

#[derive(Debug)]
pub(crate) enum Step {
    /// A statement starts here.
    Statement(Line),
    Mark(Mark),
    /// The value has the place's type, unless the place is an X register.
    Assign(Place, Expr),
    /// Make a variable refer to the instance of a PLIST that has this number.
    Find(Var, String, Expr),
    /// Jump forwards if the condition has this value.
    Branch(Cond, bool, Mark),
    /// One instruction, with an input for each operand.
    Do(Opcode, Vec<Input>),
}

#[derive(Clone, Debug)]
pub(crate) enum Input {
    Value(Expr),
    List(Vec<Expr>),
    /// Where the instruction leaves its result; or a span or a reference that it is given.
    Out(Place),
    /// Each is a variable, a reference or a field, as a whole.
    Spans(Vec<Place>),
    To(Mark),
    Raw(Operand),
    /// Stands for two operands, the callee and its arguments, unless the instruction takes no arguments.
    Call(Signature, Vec<Argument>),
}

impl Input {
    pub fn raw(value: impl OperandType) -> Input {
        Input::Raw(value.operand())
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Argument {
    Value(Expr),
    Instance(Instance),
    Reference(Var),
}

#[derive(Clone, Debug)]
pub(crate) enum Instance {
    Var(Var),
    Fixed(InstanceUse),
    /// Looked up by its number as the program runs.
    Find(String, Box<Expr>),
}

#[derive(Clone, Debug)]
pub(crate) enum Place {
    Var(Var, Shape),
    X(u8),
    Field(Instance, FieldUse),
    /// An item of a `Var` or a `Field`, by an INT from 1.
    Item(Box<Place>, Box<Expr>),
}

impl Place {
    pub fn shape(&self) -> Shape {
        match self {
            Place::Var(_, shape) => *shape,
            Place::X(_) => Shape::scalar(Type::Any),
            Place::Field(_, field) => field.shape,
            Place::Item(array, _) => Shape::scalar(array.shape().ty),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Expr {
    Const(Const),
    /// A whole array only where an instruction takes one.
    Load(Place),
    /// The operands have the result's type, unless that is ANY.
    Arithmetic(Type, Arithmetic, Box<Expr>, Box<Expr>),
    /// As an assignment converts.
    Convert(Type, Box<Expr>),
    /// The result of an instruction, with an input for each operand after its first.
    Compute(Type, Opcode, Vec<Input>),
}

impl Expr {
    pub fn int(value: i32) -> Expr {
        Expr::Const(Const::Int(value))
    }

    pub fn num(value: f32) -> Expr {
        Expr::Const(Const::Num(Real(value)))
    }

    pub fn double(value: f64) -> Expr {
        Expr::Const(Const::Double(Double(value)))
    }

    pub fn arithmetic(ty: Type, how: Arithmetic, a: Expr, b: Expr) -> Expr {
        Expr::Arithmetic(ty, how, Box::new(a), Box::new(b))
    }

    pub fn converted(self, ty: Type) -> Expr {
        if self.ty() == ty { self } else { Expr::Convert(ty, Box::new(self)) }
    }

    pub fn shape(&self) -> Shape {
        match self {
            Expr::Const(value) => Shape::scalar(value.ty()),
            Expr::Load(place) => place.shape(),
            Expr::Arithmetic(ty, ..) | Expr::Convert(ty, _) | Expr::Compute(ty, ..) => Shape::scalar(*ty),
        }
    }

    pub fn ty(&self) -> Type {
        self.shape().ty
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Cond {
    Const(bool),
    /// The operands have one type, unless either is ANY.
    Compare(Expr, Comparison, Expr),
    /// Every listed bit has this value.
    All(bool, Vec<Expr>),
    Not(Box<Cond>),
    And(Vec<Cond>),
    Or(Vec<Cond>),
}

/// Unnamed variables that are used for a while and then used again.
#[derive(Default)]
pub(crate) struct Temporaries {
    free: HashMap<Kind, Vec<Var>>,
    taken: Vec<Var>,
}

impl Temporaries {
    pub fn take(&mut self, variables: &mut Vec<Variable>, kind: Kind) -> Var {
        let var = self.free.get_mut(&kind).and_then(Vec::pop).unwrap_or_else(|| {
            variables.push(Variable::new(None, kind));
            Var(variables.len() as u32 - 1)
        });
        self.taken.push(var);
        var
    }

    pub fn level(&self) -> usize {
        self.taken.len()
    }

    /// Frees all that were taken since [`Temporaries::level`] gave `level`.
    pub fn release(&mut self, variables: &[Variable], level: usize) {
        for var in self.taken.drain(level..).rev() {
            self.free.entry(variables[var.0 as usize].kind.clone()).or_default().push(var);
        }
    }
}
