//! Checks the operands of one instruction against their kinds, and against each other.

use super::{Checked, require};
use crate::{Arg, Code, FieldRef, FieldUse, Kind, Op, Operand, OperandKind, Reg, Shape, Signature, Type};

pub(super) fn check(code: &Code, pc: usize, op: &Op) -> Checked {
    let mut check = Check { code, pc, word: None, plist: None, indexed: None, callee: None, referred: None };
    for (kind, operand) in op.kinds_and_operands() {
        match operand {
            Operand::Index(index) => check.index(kind, index as usize)?,
            Operand::Arg(arg) => check.arg(kind, arg)?,
            Operand::List(args) => check.list(kind, &args)?,
            Operand::Int(_) | Operand::Num(_) => {}
        }
    }
    require(check.indexed.is_none_or(|shape| shape.len.is_none()), "it takes an array for a single value")?;
    match op {
        Op::Label { label } => require(code.labels[label.index()].pc as usize == pc, "its table puts it elsewhere"),
        Op::Repeated { code, .. } => require(char::from_u32(*code).is_some(), "there is no such character"),
        Op::Refer { to, array, .. } | Op::Share { to, port: array, .. } => {
            // A parameter is carried over to a new version, where the call's own variables lie elsewhere.
            require(u32::from(to.0) >= code.parameters, "it changes a parameter that is a reference")?;
            let types = (check.referred, check.span(*array)?);
            let is_overlaid = types == (Some(Type::Num), Type::Int) && matches!(op, Op::Refer { .. });
            require(types.0 == Some(types.1) || is_overlaid, "its types differ")
        }
        Op::Import { to, .. } => {
            require(u32::from(to.0) >= code.parameters, "it changes a parameter that is a reference")
        }
        Op::Describe { to, .. } => require(check.span(*to)? == Type::Int, "it wants INTs"),
        Op::Request { semaphores, .. } | Op::Release { semaphores, .. } => {
            semaphores.iter().try_for_each(|&it| require(check.span(it)? == Type::Int, "a semaphore is not an INT"))
        }
        Op::Resume { .. } => require(code.traits.resumes, "its sequence does not resume"),
        Op::Unhandled { .. } => require(!code.traits.resumes, "its sequence resumes"),
        Op::GetVia { .. } | Op::SetVia { .. } => {
            require(check.word.zip(check.referred).is_some_and(|(a, b)| a.stored_like(b)), "its types differ")
        }
        Op::Copy { to, from, .. } => require(check.span(*to)? == check.span(*from)?, "its types differ"),
        Op::Activate { with, .. } => require(with.is_empty(), "a task takes no arguments"),
        Op::Start { .. } | Op::StartFree { .. } => {
            let mut parameters = check.callee.iter().flat_map(|callee| &callee.parameters);
            require(!parameters.any(|kind| matches!(kind, Kind::Reference(_))), "a reference cannot go to another job")
        }
        Op::GetCharacters { from: texts, .. } | Op::SetCharacters { to: texts, .. } => {
            require(check.span(*texts)? == Type::Text, "it wants texts")
        }
        Op::CallNamed { with, .. } => {
            require(with.iter().all(|arg| matches!(arg, Arg::Var(_))), "its arguments are not all variables")
        }
        Op::Convey { line, .. } | Op::Conclude { line, .. } => {
            require(check.span(*line)? == Type::Text, "it wants a text")
        }
        Op::Write { priority, .. } => require(*priority <= 9, "there is no such priority"),
        _ => Ok(()),
    }
}

/// What the operands so far have said, which the rest must agree with.
struct Check<'a> {
    code: &'a Code,
    pc: usize,
    word: Option<Type>,
    plist: Option<&'a str>,
    /// A field or array whose length has not been given yet.
    indexed: Option<Shape>,
    callee: Option<&'a Signature>,
    referred: Option<Type>,
}

fn entry<'a, T>(table: &'a [T], index: usize, what: &str) -> Checked<&'a T> {
    table.get(index).ok_or_else(|| format!("there is no {what} {index}"))
}

impl<'a> Check<'a> {
    fn variable(&self, index: usize) -> Checked<&'a Kind> {
        Ok(&entry(&self.code.variables, index, "variable")?.kind)
    }

    fn shape(&self, index: usize) -> Checked<Shape> {
        self.variable(index)?.shape().ok_or_else(|| "an instance or a reference is used as a value".to_owned())
    }

    fn register(&self, index: usize) -> Checked<Type> {
        let shape = self.shape(index)?;
        require(shape.len.is_none(), "an array is used as a register")?;
        Ok(shape.ty)
    }

    fn instance(&self, index: usize) -> Checked<&'a str> {
        match self.variable(index)? {
            Kind::Instance(plist) => Ok(plist),
            _ => Err("a value is used as an instance".to_owned()),
        }
    }

    fn same_word(&mut self, ty: Type) -> Checked {
        require(ty != Type::Text && self.word.replace(ty).is_none_or(|other| other.stored_like(ty)), "its types differ")
    }

    fn same_plist(&mut self, plist: &'a str) -> Checked {
        require(self.plist.replace(plist).is_none_or(|other| other == plist), "it mixes two PLISTs")
    }

    fn index(&mut self, kind: OperandKind, index: usize) -> Checked {
        const WRONG_TYPE: &str = "a register has the wrong type";
        let code = self.code;
        match kind {
            OperandKind::Int => require(self.register(index)?.is_whole(), WRONG_TYPE),
            OperandKind::Num => require(self.register(index)? == Type::Num, WRONG_TYPE),
            OperandKind::Long => require(self.register(index)? == Type::Long, WRONG_TYPE),
            OperandKind::Double => require(self.register(index)? == Type::Double, WRONG_TYPE),
            OperandKind::Reference => {
                self.referred = self.reference(Arg::Var(Reg(index as u16)));
                require(self.referred.is_some(), WRONG_TYPE)
            }
            OperandKind::Time => require(self.register(index)? == Type::Time, WRONG_TYPE),
            OperandKind::Word => self.same_word(self.register(index)?),
            OperandKind::Instance => self.same_plist(self.instance(index)?),
            OperandKind::Fixed => self.same_plist(&entry(&code.instances, index, "instance")?.plist),
            OperandKind::Plist => self.same_plist(entry(&code.plists, index, "PLIST")?),
            OperandKind::Array => {
                let shape = self.shape(index)?;
                self.indexed = Some(shape);
                self.same_word(shape.ty)
            }
            OperandKind::Field => {
                let field = entry(&code.fields, index, "field")?;
                self.indexed = Some(field.shape);
                self.same_plist(&field.plist)?;
                self.same_word(field.shape.ty)
            }
            OperandKind::Len => {
                require(self.indexed.take().and_then(|shape| shape.len) == Some(index as u32), "its length is wrong")
            }
            OperandKind::Callee => {
                self.callee = Some(entry(&code.callees, index, "callee")?);
                Ok(())
            }
            OperandKind::Label => entry(&code.labels, index, "label").map(drop),
            OperandKind::Forward => require(index > self.pc && index < code.ops.len(), "it must jump forwards"),
            OperandKind::Target => entry(&code.ops, index, "instruction").map(drop),
            _ => Ok(()),
        }
    }

    fn field(&self, plist: &str, field: FieldRef) -> Checked<Shape> {
        let FieldUse { plist: owner, shape, .. } = entry(&self.code.fields, field.index(), "field")?;
        require(owner == plist, "it mixes two PLISTs")?;
        Ok(*shape)
    }

    /// An X register has the type ANY here. What it holds is checked when it is used.
    fn arg_shape(&self, arg: Arg) -> Checked<Shape> {
        let code = self.code;
        let ty = match arg {
            Arg::Var(reg) => return self.shape(reg.index()),
            Arg::Field(reg, field) => return self.field(self.instance(reg.index())?, field),
            Arg::Fixed(at, field) => return self.field(&entry(&code.instances, at.into(), "instance")?.plist, field),
            Arg::X(n) => require(n < 4, "there is no such X register").map(|()| Type::Any)?,
            Arg::Int(_) => Type::Int,
            Arg::Num(_) => Type::Num,
            Arg::Text(index) => entry(&code.texts, index as usize, "text").map(|_| Type::Text)?,
            Arg::Tag(index) => entry(&code.tags, index as usize, "tag").map(|_| Type::Tag)?,
        };
        Ok(Shape::scalar(ty))
    }

    /// The type that it refers to, if it is a reference.
    fn reference(&self, arg: Arg) -> Option<Type> {
        let Arg::Var(reg) = arg else { return None };
        if let Ok(Kind::Reference(ty)) = self.variable(reg.index()) { Some(*ty) } else { None }
    }

    /// The type of its items.
    fn span(&self, arg: Arg) -> Checked<Type> {
        self.reference(arg).map_or_else(|| self.arg_shape(arg).map(|shape| shape.ty), Ok)
    }

    fn arg(&self, kind: OperandKind, arg: Arg) -> Checked {
        use OperandKind as K;
        let kind = if kind == K::SpanList { K::Span } else { kind };
        if kind == K::Span && self.reference(arg).is_some() {
            return Ok(());
        }
        let Shape { ty, len } = self.arg_shape(arg)?;
        require(len.is_none() || matches!(kind, K::Span | K::TagList | K::BitList), "an array is used as a value")?;
        let stored = matches!(arg, Arg::Var(_) | Arg::Field(..) | Arg::Fixed(..));
        let fits = match kind {
            _ if ty == Type::Time => false,
            K::Place => stored || matches!(arg, Arg::X(_)),
            K::Span => stored,
            _ if ty == Type::Any => true,
            K::Whole | K::WholeList | K::Bits => ty.is_whole(),
            K::Number => ty.is_number() || ty == Type::Double,
            K::Tag | K::TagList => ty == Type::Tag,
            K::Text | K::TextList => ty == Type::Text,
            K::Name => matches!(ty, Type::Int | Type::Text),
            K::BitList => ty.is_whole() || ty == Type::Tag,
            _ => true,
        };
        require(fits, "an operand has the wrong type")
    }

    fn list(&self, kind: OperandKind, args: &[Arg]) -> Checked {
        let (OperandKind::Arguments, Some(callee)) = (kind, self.callee) else {
            return args.iter().try_for_each(|&arg| self.arg(kind, arg));
        };
        require(args.len() == callee.parameters.len(), "it has the wrong number of arguments")?;
        for (&arg, parameter) in args.iter().zip(&callee.parameters) {
            let fits = match (parameter, arg) {
                (Kind::Instance(plist), Arg::Var(reg)) => self.instance(reg.index())? == plist,
                (Kind::Instance(_), _) => false,
                (Kind::Reference(ty), _) => self.reference(arg) == Some(*ty),
                (Kind::Value(wanted), _) => {
                    let given = self.arg_shape(arg)?;
                    given.ty.stored_like(wanted.ty) && given.len == wanted.len
                }
            };
            require(fits, "an argument has the wrong type")?;
        }
        Ok(())
    }
}
