//! C to routines. Its variables outside functions are the fields of the module's data block.
//!
//! A routine gives its result in X1. There are no pointers: a function that takes an array is translated once
//! for each array that it is given.

mod calls;
mod declarations;
mod expressions;
mod places;
mod printf;
mod statements;

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use tactus_bytecode::{Field, Kind, Line, OWN, Opcode, Shape, Span, Type, Variable};

use super::ast::{self, CType, Declarator, Statement};
use super::lower::Lower;
use super::whole::{INT, Number};
use crate::ir::{Expr, Input, Mark, Place, Routine, Step, Temporaries, Var};
use crate::report::{Origin, Outcome};
use calls::Wanted;
use statements::Jumps;

#[derive(Default)]
pub(super) struct Unit {
    pub fields: Vec<Field>,
    /// Those of the fields, and of the routines.
    field_names: HashSet<String>,
    items: u64,
    globals: HashMap<Rc<str>, (Symbol, Origin)>,
    /// The local variables that are fields, by where and in what they are declared.
    statics: HashMap<(Span, String), Place>,
    /// The functions that have routines or are to have them, and each by its name and its arrays.
    wanted: Vec<Wanted>,
    known: HashMap<String, usize>,
    body: Body,
}

#[derive(Clone)]
enum Symbol {
    Constant(Number),
    Variable(Stored),
    Function(Rc<Declarator>),
}

#[derive(Clone)]
struct Stored {
    place: Place,
    ty: CType,
    /// Those of an array. All its items are in one row.
    lengths: Rc<[u32]>,
    is_const: bool,
}

/// The routine being lowered.
#[derive(Default)]
struct Body {
    /// The function or statement, for the names of its static variables.
    owner: String,
    /// Which of the wanted it is, and what it gives, if it is a function.
    function: Option<(usize, CType)>,
    variables: Vec<Variable>,
    temporaries: Temporaries,
    scopes: Vec<HashMap<Rc<str>, (Symbol, Origin)>>,
    steps: Vec<Step>,
    marks: u32,
    jumps: Jumps,
}

struct Typed {
    expr: Expr,
    ty: CType,
}

impl CType {
    fn stored_as(self) -> Type {
        match self {
            CType::Text => Type::Text,
            CType::Whole(ty) if ty.bits == 64 => Type::Long,
            _ => Type::Int,
        }
    }

    pub(super) fn bytes(self) -> u32 {
        match self {
            CType::Void => 1,
            CType::Whole(ty) => ty.bits.div_ceil(8),
            CType::Text => 8,
        }
    }
}

impl Unit {
    fn symbol(&self, name: &str) -> Option<&Symbol> {
        self.body.scopes.iter().rev().chain([&self.globals]).find_map(|scope| scope.get(name)).map(|(symbol, _)| symbol)
    }

    pub fn declared_at(&self, name: &str) -> Option<Origin> {
        self.globals.get(name).map(|(_, origin)| *origin)
    }

    pub fn constant_named(&self, name: &str) -> Option<Number> {
        if let Symbol::Constant(number) = self.symbol(name)? { Some(*number) } else { None }
    }

    pub fn is_function(&self, name: &str) -> bool {
        matches!(self.symbol(name), Some(Symbol::Function(_))) || name == "abs"
    }

    /// In upper case, and unlike any other.
    fn unique(&mut self, name: &str) -> String {
        let name = name.to_ascii_uppercase().replace('.', "_");
        let mut all = (1..).map(|n| if n == 1 { name.clone() } else { format!("{name}~{n}") });
        all.find(|name| self.field_names.insert(name.clone())).expect("there is no last number")
    }
}

impl Lower<'_> {
    fn emit(&mut self, step: Step) {
        self.c.body.steps.push(step);
    }

    fn instruction<const N: usize>(&mut self, opcode: Opcode, inputs: [Input; N]) {
        self.emit(Step::Do(opcode, inputs.into()));
    }

    fn new_mark(&mut self) -> Mark {
        self.c.body.marks += 1;
        Mark(self.c.body.marks - 1)
    }

    fn local(&mut self, shape: Shape) -> Place {
        self.c.body.variables.push(Variable::new(None, Kind::Value(shape)));
        Place::Var(Var(self.c.body.variables.len() as u32 - 1), shape)
    }

    /// It is free again at the end of the statement.
    fn temporary(&mut self, ty: Type) -> Place {
        let Body { variables, temporaries, .. } = &mut self.c.body;
        Place::Var(temporaries.take(variables, Kind::Value(Shape::scalar(ty))), Shape::scalar(ty))
    }

    /// The value as it is now, whatever is done before it is used.
    fn kept(&mut self, expr: Expr) -> Expr {
        if matches!(expr, Expr::Const(_)) {
            return expr;
        }
        let place = self.temporary(expr.ty());
        self.emit(Step::Assign(place.clone(), expr));
        Expr::Load(place)
    }

    fn begin(&mut self, owner: &str, line: Line) {
        self.c.body = Body { owner: owner.to_owned(), scopes: vec![HashMap::new()], ..Body::default() };
        self.emit(Step::Statement(line));
    }

    /// Gives its number.
    fn end(&mut self, name: String, parameters: u32, origin: Origin) -> u32 {
        self.instruction(Opcode::Return, []);
        self.check_labels();
        let Body { variables, marks, steps, .. } = std::mem::take(&mut self.c.body);
        let labels = Vec::new();
        self.routines.push(Routine {
            name,
            span: origin.span,
            number: None,
            traits: Default::default(),
            parameters,
            variables,
            labels,
            marks,
            body: steps,
        });
        self.routines.len() as u32 - 1
    }

    /// One that the net runs. It has INTs for its parameters and its result, which `lower` is given.
    fn for_the_net(
        &mut self,
        owner: &str,
        parameters: u32,
        line: Line,
        origin: Origin,
        lower: impl FnOnce(&mut Self, Place),
    ) -> u32 {
        self.begin(owner, line);
        let result =
            (0..=parameters).map(|_| self.local(Shape::scalar(Type::Int))).last().expect("there is one for the result");
        lower(self, result);
        self.end(format!("{OWN}:#{}", self.routines.len() + 1), parameters, origin)
    }

    /// Of an immediate `if` or `switch`.
    pub fn fragment(&mut self, body: &Statement, owner: &str) -> u32 {
        self.for_the_net(owner, 1, self.report.line(body.origin), body.origin, |this, _| this.c_statement(body))
    }

    /// Of immediate expressions. It has no line, as many may share it.
    pub fn formula(&mut self, tree: &ast::Expr, parameters: u32) -> Outcome<u32> {
        let mut outcome = Ok(());
        let routine = self.for_the_net("", parameters, Line::default(), tree.origin, |this, result| {
            outcome = this.value_as(tree, CType::Whole(INT)).map(|value| this.emit(Step::Assign(result, value)));
        });
        outcome.map(|()| routine)
    }
}
