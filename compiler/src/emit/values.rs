//! Emits expressions, loads and stores, choosing the shortest instruction for each.

use tactus_bytecode::{
    Arg, Arithmetic, ArrayRef, Const, FieldRef, FixedRef, Kind, Op, PlistRef, Real, Reg, Shape, Type, Variable,
};

use super::{Emitter, reg};
use crate::ir::{Expr, Instance, Place};

#[derive(Clone, Copy)]
enum Access {
    Get,
    Set,
}

impl Emitter {
    pub(super) fn assign(&mut self, to: &Place, value: &Expr) {
        let by_arg = matches!(to.shape().ty, Type::Any | Type::Text);
        match (to, value) {
            (Place::Var(var, _), _) if self.optimise => self.compute(reg(*var), value),
            (Place::X(n), Expr::Arithmetic(Type::Any, how, a, b)) if self.optimise => {
                let (a, b) = (self.arg(a), self.arg(b));
                self.push(Op::Calculate { to: Arg::X(*n), how: *how, a, b });
            }
            _ if by_arg => {
                let from = self.arg(value);
                self.store_arg(to, from);
            }
            _ => {
                let from = self.register(value);
                self.store(to, from);
            }
        }
    }

    /// A register that holds the value.
    pub(super) fn register(&mut self, value: &Expr) -> Reg {
        match value {
            Expr::Load(Place::Var(var, _)) if self.optimise => reg(*var),
            Expr::Const(value) if value.ty().is_wide() => self.pooled(value),
            Expr::Convert(ty, from) if self.optimise && ty.stored_like(from.ty()) => self.register(from),
            _ => {
                let to = self.scalar(value.ty());
                self.compute(to, value);
                to
            }
        }
    }

    pub(super) fn arg(&mut self, value: &Expr) -> Arg {
        // No register can stand in for an array, or for an X register, which may hold text.
        let direct = match value {
            Expr::Load(from) if self.optimise || from.shape().len.is_some() || matches!(from, Place::X(_)) => {
                self.place_arg(from)
            }
            Expr::Const(value) if self.optimise => Some(self.constant(value)),
            // The register's type is how the machine tells BITS from INT.
            Expr::Convert(ty, _) => {
                let to = self.scalar(*ty);
                self.compute(to, value);
                Some(Arg::Var(to))
            }
            _ => None,
        };
        direct.unwrap_or_else(|| Arg::Var(self.register(value)))
    }

    fn constant(&mut self, value: &Const) -> Arg {
        match value {
            Const::Int(value) => Arg::Int(*value),
            Const::Num(value) => Arg::Num(*value),
            Const::Text(text) => Arg::Text(self.texts.index(text)),
            Const::Tag(key) => Arg::Tag(self.tags.index(key)),
            Const::Long(_) | Const::Double(_) => Arg::Var(self.pooled(value)),
        }
    }

    /// No instruction has the room for a constant of 64 bits, so it is in a variable that is never written.
    fn pooled(&mut self, value: &Const) -> Reg {
        let bits = match *value {
            Const::Long(value) => value as u64,
            Const::Double(value) => value.0.to_bits(),
            _ => unreachable!("a narrower constant is an operand"),
        };
        *self.pool.entry((value.ty(), bits)).or_insert_with(|| {
            let kind = Kind::Value(Shape::scalar(value.ty()));
            self.variables.push(Variable { initial: vec![value.clone()], ..Variable::new(None, kind) });
            Reg((self.variables.len() - 1) as u16)
        })
    }

    /// The place as an operand. An item of an array cannot be one.
    pub(super) fn place_arg(&mut self, place: &Place) -> Option<Arg> {
        match place {
            Place::Var(var, _) => Some(Arg::Var(reg(*var))),
            Place::X(n) => Some(Arg::X(*n)),
            Place::Field(at, field) => {
                let field = FieldRef(self.fields.index(field));
                Some(match self.fixed(at).and_then(|at| u16::try_from(at.0).ok()) {
                    Some(at) => Arg::Fixed(at, field),
                    None => Arg::Field(self.instance_register(at), field),
                })
            }
            Place::Item(..) => None,
        }
    }

    pub(super) fn span(&mut self, array: &Place) -> Arg {
        self.place_arg(array).expect("an array is a variable or a field")
    }

    fn fixed(&mut self, instance: &Instance) -> Option<FixedRef> {
        match instance {
            Instance::Fixed(used) if self.optimise => Some(FixedRef(self.instances.index(used))),
            _ => None,
        }
    }

    pub(super) fn instance_register(&mut self, instance: &Instance) -> Reg {
        match instance {
            Instance::Var(var) => reg(*var),
            Instance::Fixed(used) => {
                let (to, at) = (self.temporary(Kind::Instance(used.plist.clone())), self.instances.index(used));
                self.push(Op::LoadInstance { to, at: FixedRef(at) });
                to
            }
            Instance::Find(plist, number) => {
                let to = self.temporary(Kind::Instance(plist.clone()));
                self.find_instance(to, plist, number);
                to
            }
        }
    }

    pub(super) fn find_instance(&mut self, to: Reg, plist: &String, number: &Expr) {
        let (n, of) = (self.arg(number), PlistRef(self.plists.index(plist)));
        self.push(Op::FindInstance { to, of, n });
    }

    /// Leaves the value in `to`, which only the last instruction writes.
    fn compute(&mut self, to: Reg, value: &Expr) {
        self.scoped(|this| match value {
            Expr::Const(Const::Int(k)) => this.push(Op::LoadInt { to, k: *k }),
            Expr::Const(Const::Num(k)) => this.push(Op::LoadNum { to, k: *k }),
            Expr::Const(value) if value.ty().is_wide() => {
                let from = this.pooled(value);
                this.push(Op::Move { to, from });
            }
            Expr::Const(value) => {
                let from = this.constant(value);
                this.push(Op::Assign { to: Arg::Var(to), from });
            }
            Expr::Load(from) => this.load(to, from),
            Expr::Arithmetic(ty, how, a, b) => this.arithmetic(to, *ty, *how, a, b),
            Expr::Convert(ty, from) => this.convert(to, *ty, from),
            Expr::Compute(_, opcode, inputs) => this.instruction(*opcode, Some(to), inputs),
        });
    }

    fn convert(&mut self, to: Reg, ty: Type, from: &Expr) {
        let op = match (ty, from.ty()) {
            (Type::Num, Type::Int) => Op::IntToNum { to, from: self.register(from) },
            (Type::Double, Type::Int) => Op::IntToDouble { to, from: self.register(from) },
            (Type::Int, Type::Double) => Op::Nearest { to, from: self.register(from) },
            (Type::Int, Type::Num) => Op::NumToInt { to, from: self.register(from) },
            (Type::Bits, Type::Int) if matches!(from, Expr::Const(_)) => return self.compute(to, from),
            (Type::Bits, Type::Int) => Op::Move { to, from: self.register(from) },
            _ => Op::Assign { to: Arg::Var(to), from: self.arg(from) },
        };
        self.push(op);
    }

    fn arithmetic(&mut self, to: Reg, ty: Type, how: Arithmetic, a: &Expr, b: &Expr) {
        use Arithmetic::{Add, Div, Mul, Sub};
        if ty == Type::Any {
            let (a, b) = (self.arg(a), self.arg(b));
            return self.push(Op::Calculate { to: Arg::Var(to), how, a, b });
        }
        let op = self.with_constant(to, how, a, b).unwrap_or_else(|| {
            let (a, b) = (self.register(a), self.register(b));
            match (ty, how) {
                (Type::Num, Add) => Op::AddNum { to, a, b },
                (Type::Num, Sub) => Op::SubNum { to, a, b },
                (Type::Num, Mul) => Op::MulNum { to, a, b },
                (Type::Num, Div) => Op::DivNum { to, a, b },
                (_, Add) => Op::AddInt { to, a, b },
                (_, Sub) => Op::SubInt { to, a, b },
                (_, Mul) => Op::MulInt { to, a, b },
                (_, Div) => Op::DivInt { to, a, b },
            }
        });
        self.push(op);
    }

    /// The form of an operation that carries its constant, if it has one.
    fn with_constant(&mut self, to: Reg, how: Arithmetic, a: &Expr, b: &Expr) -> Option<Op> {
        use Arithmetic::{Add, Div, Mul, Sub};
        let (other, constant) = match (a, b, how) {
            _ if !self.optimise => return None,
            (_, Expr::Const(k), _) => (a, k),
            (Expr::Const(k), _, Add | Mul) => (b, k),
            (Expr::Const(Const::Num(k)), _, Sub) => return Some(Op::SubNumFromK { to, a: self.register(b), k: *k }),
            _ => return None,
        };
        Some(match (how, constant) {
            (Add, &Const::Int(k)) => Op::AddIntK { to, a: self.register(other), k },
            (Sub, &Const::Int(k)) => Op::AddIntK { k: k.checked_neg()?, to, a: self.register(other) },
            (Mul, &Const::Int(k)) => Op::MulIntK { to, a: self.register(other), k },
            (Div, &Const::Int(k)) => Op::DivIntK { to, a: self.register(other), k },
            (Add, &Const::Num(k)) => Op::AddNumK { to, a: self.register(other), k },
            (Sub, &Const::Num(k)) => Op::AddNumK { to, a: self.register(other), k: Real(-k.0) },
            (Mul, &Const::Num(k)) => Op::MulNumK { to, a: self.register(other), k },
            (Div, &Const::Num(k)) => Op::DivNumK { to, a: self.register(other), k },
            (_, Const::Text(_) | Const::Tag(_) | Const::Long(_) | Const::Double(_)) => return None,
        })
    }

    fn load(&mut self, to: Reg, from: &Place) {
        let op = match (self.word_access(Access::Get, to, from), from) {
            (Some(op), _) => op,
            (None, Place::Item(array, i)) => {
                Op::Fetch { to: Arg::Var(to), array: self.span(array), i: self.register(i) }
            }
            (None, _) => Op::Assign { to: Arg::Var(to), from: self.span(from) },
        };
        self.push(op);
    }

    pub(super) fn store(&mut self, to: &Place, from: Reg) {
        match self.word_access(Access::Set, from, to) {
            Some(op) => self.push(op),
            None => self.store_arg(to, Arg::Var(from)),
        }
    }

    fn store_arg(&mut self, to: &Place, from: Arg) {
        let op = match to {
            Place::Item(array, i) => Op::Fill { array: self.span(array), i: self.register(i), count: 1, from },
            _ => Op::Assign { to: self.span(to), from },
        };
        self.push(op);
    }

    /// The instruction that copies between a register and a place of its type, unless that is text or an X register.
    fn word_access(&mut self, access: Access, register: Reg, place: &Place) -> Option<Op> {
        use Access::{Get, Set};
        let (whole, index) = match place {
            Place::Item(array, index) => (&**array, Some(&**index)),
            _ => (place, None),
        };
        let (shape, to, from) = (whole.shape(), register, register);
        let len = shape.items();
        Some(match whole {
            _ if shape.ty == Type::Text => return None,
            Place::X(_) | Place::Item(..) => return None,
            Place::Var(var, _) => match (access, index.map(|index| self.register(index))) {
                (Get, None) => Op::Move { to, from: reg(*var) },
                (Set, None) => Op::Move { to: reg(*var), from },
                (Get, Some(i)) => Op::GetLocalAt { to, array: ArrayRef(var.0), i, len },
                (Set, Some(i)) => Op::SetLocalAt { from, array: ArrayRef(var.0), i, len },
            },
            Place::Field(instance, field) => {
                let field = FieldRef(self.fields.index(field));
                let at = self.fixed(instance).ok_or_else(|| self.instance_register(instance));
                match (access, at, index.map(|index| self.register(index))) {
                    (Get, Ok(at), None) => Op::GetFixed { to, at, field },
                    (Set, Ok(at), None) => Op::SetFixed { from, at, field },
                    (Get, Ok(at), Some(i)) => Op::GetFixedAt { to, at, field, i, len },
                    (Set, Ok(at), Some(i)) => Op::SetFixedAt { from, at, field, i, len },
                    (Get, Err(at), None) => Op::GetField { to, at, field },
                    (Set, Err(at), None) => Op::SetField { from, at, field },
                    (Get, Err(at), Some(i)) => Op::GetFieldAt { to, at, field, i, len },
                    (Set, Err(at), Some(i)) => Op::SetFieldAt { from, at, field, i, len },
                }
            }
        })
    }
}
