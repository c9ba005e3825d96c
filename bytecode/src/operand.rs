//! The operands of instructions.
//!
//! In a module, every index points into a table of its own sequence. The loader binds registers,
//! arrays, fields, instances and callees to where they are in the running machine; an [`Arg`] keeps
//! its indexes and is looked up when it runs.

use serde::{Deserialize, Serialize};

use crate::executive::{Datum, Medium, Service, Styling, UnitAction};
use crate::{
    Arithmetic, Attribute, Comparison, DoubleFunction, DoubleOperation, FileAction, Function, Placing, Planned, Query,
    Real, Resumption, Steering, Transferring, WholeOperation,
};

/// One operand, in the form that the codec, the verifier and the binder share.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Operand {
    Index(u32),
    Int(i32),
    Num(Real),
    Arg(Arg),
    List(Box<[Arg]>),
}

/// A value or a place, for the instructions that take any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arg {
    Var(Reg),
    /// X1 to X4, from 0.
    X(u8),
    Int(i32),
    Num(Real),
    Text(u32),
    Tag(u32),
    /// A field of the instance that a variable refers to.
    Field(Reg, FieldRef),
    /// A field of one of the sequence's fixed instances.
    Fixed(u16, FieldRef),
}

/// What an operand may be. `opcodes.toml` spells these in snake case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OperandKind {
    /// A register of type INT or BITS.
    Int,
    /// A register of type NUM.
    Num,
    /// A register of type LONG.
    Long,
    /// A register of type DOUBLE.
    Double,
    /// A register that refers to items of the type of the instruction's word or span.
    Reference,
    /// A register of type TIME.
    Time,
    /// A register that holds no text. It has the type of the instruction's other word, field or array.
    Word,
    /// A register that refers to an instance of the PLIST that the instruction's other operands name.
    Instance,
    /// A local array that holds no text.
    Array,
    Field,
    /// An instance that is known at translation.
    Fixed,
    Plist,
    Callee,
    Label,
    /// The declared length of the instruction's field or array.
    Len,
    /// A later instruction.
    Forward,
    /// Any instruction. Only those that end the phase or count against its budget have one.
    Target,
    ImmInt,
    ImmNum,
    Count,
    Flag,
    Attribute,
    Arithmetic,
    Comparison,
    Query,
    WholeOperation,
    DoubleOperation,
    DoubleFunction,
    Function,
    Placing,
    FileAction,
    Planned,
    Steering,
    Resumption,
    Transferring,
    /// An [`Arg`] of any type.
    Value,
    /// An [`Arg`] that can be written.
    Place,
    /// An [`Arg`] that is a variable, a field or what a reference refers to, taken as an array.
    Span,
    /// An [`Arg`] of type INT.
    Whole,
    /// An [`Arg`] of type INT, NUM or DOUBLE.
    Number,
    /// An [`Arg`] of type INT or BITS.
    Bits,
    /// An [`Arg`] of type PLAD.
    Tag,
    /// An [`Arg`] of type MESS.
    Text,
    /// An [`Arg`] that names a label, sequence or procedure, by number or as text.
    Name,
    ValueList,
    WholeList,
    TextList,
    SpanList,
    /// Tags, and whole arrays of them.
    TagList,
    /// Bits and tags, and whole arrays of them.
    BitList,
    /// One [`Arg`] for each parameter of the instruction's callee.
    Arguments,
    Medium,
    Styling,
    Datum,
    UnitAction,
    Service,
}

/// How an operand is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Register,
    Index,
    Jump,
    Int,
    Num,
    Arg,
    List,
}

impl OperandKind {
    pub fn form(self) -> Form {
        use OperandKind::*;
        match self {
            Int | Num | Long | Double | Reference | Time | Word | Instance => Form::Register,
            Array | Field | Fixed | Plist | Callee | Label | Len | Count | Flag => Form::Index,
            Attribute | Arithmetic | Comparison | Query | WholeOperation => Form::Index,
            DoubleOperation | DoubleFunction | Function | Placing | FileAction => Form::Index,
            Planned | Steering | Resumption | Transferring => Form::Index,
            Medium | Styling | Datum | UnitAction | Service => Form::Index,
            Forward | Target => Form::Jump,
            ImmInt => Form::Int,
            ImmNum => Form::Num,
            Value | Place | Span | Whole | Number | Bits | Tag | Text | Name => Form::Arg,
            ValueList | WholeList | TextList | SpanList | TagList | BitList | Arguments => Form::List,
        }
    }
}

/// A type that a field of an instruction can have.
pub trait OperandType: Sized {
    fn operand(&self) -> Operand;
    fn from_operand(operand: Operand) -> Option<Self>;
}

macro_rules! operand_type {
    ($type:ty, $variant:ident, |$this:ident| $into:expr, |$inner:ident| $from:expr) => {
        impl OperandType for $type {
            fn operand(&self) -> Operand {
                let $this = self;
                Operand::$variant($into)
            }

            fn from_operand(operand: Operand) -> Option<Self> {
                match operand {
                    Operand::$variant($inner) => $from,
                    _ => None,
                }
            }
        }
    };
}

macro_rules! indexes {
    ($($(#[$doc:meta])* $name:ident($inner:ty);)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
        pub struct $name(pub $inner);

        impl $name {
            #[inline(always)]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        operand_type!($name, Index, |this| this.index() as u32, |n| <$inner>::try_from(u64::from(n)).ok().map($name));
    )*};
}

indexes! {
    /// A variable; once bound, its slot in the frame.
    Reg(u16);
    /// A variable that is an array; once bound, its first slot.
    ArrayRef(u32);
    /// One of [`Code::fields`](crate::Code::fields); once bound, a column of the data partition.
    FieldRef(u32);
    /// One of [`Code::instances`](crate::Code::instances); once bound, its row.
    FixedRef(u32);
    /// One of [`Code::plists`](crate::Code::plists); once bound, a table of the data partition.
    PlistRef(u32);
    /// One of [`Code::callees`](crate::Code::callees); once bound, an entry of the code partition.
    CalleeRef(u32);
    /// One of [`Code::labels`](crate::Code::labels).
    LabelRef(u32);
    /// An instruction.
    Pc(u32);
}

macro_rules! enumerations {
    ($($name:ty),*) => {$(
        operand_type!($name, Index, |this| *this as u32, |n| <$name>::ALL.get(n as usize).copied());
    )*};
}

enumerations!(Attribute, Arithmetic, Comparison, Query, WholeOperation);
enumerations!(DoubleOperation, DoubleFunction, Function, Placing, FileAction);
enumerations!(Planned, Steering, Resumption, Transferring);
enumerations!(Medium, Styling, Datum, UnitAction, Service);
operand_type!(u32, Index, |this| *this, |n| Some(n));
operand_type!(bool, Index, |this| u32::from(*this), |n| (n < 2).then_some(n == 1));
operand_type!(i32, Int, |this| *this, |n| Some(n));
operand_type!(Real, Num, |this| *this, |n| Some(n));
operand_type!(Arg, Arg, |this| *this, |arg| Some(arg));
operand_type!(Box<[Arg]>, List, |this| this.clone(), |list| Some(list));
