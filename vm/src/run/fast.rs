//! The interpreter's loop.

use tactus_bytecode::{Arg, FieldRef, Op, Pc, Real, Reg, limits};

use crate::jobs::job::{Frame, Job};
use crate::{Column, Fault, Program};

/// All that the loop may touch besides the job.
pub(super) struct Reach<'a> {
    pub program: &'a Program,
    pub users: &'a mut [u32],
    pub columns: &'a mut [Column],
}

/// Why the loop has returned. Unless it says otherwise, the job stands at the instruction that it could not finish.
pub(super) enum Exit {
    /// The phase has ended, and the job stands where the next will begin.
    Yield,
    /// One instruction has been run, as asked.
    Stepped,
    /// The instruction needs the whole machine.
    Slow,
    Fault(Fault),
    OverBudget,
    /// The job has gone round its loop, and stands at the top.
    OverBudgetAtTarget,
}

/// The place of item `index`, from 1, in an array of `len`.
#[inline(always)]
fn item(index: i32, len: u32) -> Result<usize, Fault> {
    let at = (index as u32).wrapping_sub(1);
    if at < len { Ok(at as usize) } else { Err(Fault::subscript(index.into(), len)) }
}

#[inline(always)]
fn cell(columns: &mut [Column], field: FieldRef, row: u32, item: usize) -> Result<&mut u64, Fault> {
    let column = columns.get_mut(field.index()).ok_or_else(Fault::no_such_cell)?;
    column.words.get_mut(row as usize * column.stride as usize + item).ok_or_else(Fault::no_such_cell)
}

#[inline(always)]
fn divide(a: i32, b: i32) -> Result<i32, Fault> {
    a.checked_div(b).ok_or_else(|| if b == 0 { Fault::division_by_zero() } else { Fault::overflow() })
}

/// Runs the job until it needs something else, or with `SINGLE` for one instruction.
pub(super) fn run<const SINGLE: bool>(job: &mut Job, reach: Reach<'_>, fuel: &mut i64) -> Exit {
    let Reach { program, users, columns } = reach;
    let mut version = program.version(job.top.version);
    let mut ops = &*version.code.ops;
    let mut pc = job.top.pc as usize;
    let mut words = &mut job.words[job.top.words as usize..];

    macro_rules! leave {
        ($exit:expr) => {{
            job.top.pc = pc as u32;
            return $exit;
        }};
    }
    macro_rules! or_fault {
        ($result:expr) => {
            match $result {
                Ok(value) => value,
                Err(fault) => leave!(Exit::Fault(fault)),
            }
        };
    }
    macro_rules! word {
        ($reg:expr) => {
            words[Reg::index($reg)]
        };
    }
    macro_rules! int {
        ($reg:expr) => {
            word!($reg) as i32
        };
    }
    macro_rules! num {
        ($reg:expr) => {
            f32::from_bits(word!($reg) as u32)
        };
    }
    macro_rules! set_int {
        ($reg:expr, $value:expr) => {
            word!($reg) = u64::from($value as u32)
        };
    }
    macro_rules! set_num {
        ($reg:expr, $value:expr) => {
            word!($reg) = u64::from(f32::to_bits($value))
        };
    }
    macro_rules! set_checked {
        ($reg:expr, $value:expr) => {
            set_int!($reg, or_fault!($value.ok_or_else(Fault::overflow)))
        };
    }
    macro_rules! cell {
        ($field:expr, $row:expr, $item:expr) => {
            *or_fault!(cell(columns, $field, $row, $item))
        };
    }
    macro_rules! item {
        ($index:expr, $len:expr) => {
            or_fault!(item(int!($index), $len))
        };
    }
    macro_rules! go {
        ($to:expr) => {{
            pc = Pc::index($to);
            if SINGLE {
                leave!(Exit::Stepped);
            }
            continue;
        }};
    }
    macro_rules! go_if {
        ($condition:expr, $to:expr) => {
            if $condition {
                go!($to)
            }
        };
    }
    macro_rules! spend {
        () => {{
            *fuel -= 1;
            if *fuel < 0 {
                leave!(Exit::OverBudget);
            }
        }};
    }
    macro_rules! loop_if {
        ($condition:expr, $to:expr) => {{
            spend!();
            go_if!($condition, $to)
        }};
    }
    macro_rules! next {
        ($counter:expr, $limit:expr, $step:expr, $to:expr) => {{
            spend!();
            if let Some(next) = int!($counter).checked_add($step) {
                set_int!($counter, next);
                go_if!(next <= int!($limit), $to);
            }
        }};
    }

    loop {
        match ops[pc] {
            Op::Move { to, from } => word!(to) = word!(from),
            Op::LoadInt { to, k } => set_int!(to, k),
            Op::LoadNum { to, k } => set_num!(to, k.0),
            Op::IntToNum { to, from } => set_num!(to, int!(from) as f32),
            Op::NumToInt { to, from } => {
                let value = num!(from);
                set_int!(to, or_fault!(Real(value).rounded().ok_or_else(|| Fault::too_large(value))));
            }

            Op::AddInt { to, a, b } => set_checked!(to, int!(a).checked_add(int!(b))),
            Op::SubInt { to, a, b } => set_checked!(to, int!(a).checked_sub(int!(b))),
            Op::MulInt { to, a, b } => set_checked!(to, int!(a).checked_mul(int!(b))),
            Op::DivInt { to, a, b } => set_int!(to, or_fault!(divide(int!(a), int!(b)))),
            Op::AddIntK { to, a, k } => set_checked!(to, int!(a).checked_add(k)),
            Op::MulIntK { to, a, k } => set_checked!(to, int!(a).checked_mul(k)),
            Op::DivIntK { to, a, k } => set_int!(to, or_fault!(divide(int!(a), k))),
            Op::AddNum { to, a, b } => set_num!(to, num!(a) + num!(b)),
            Op::SubNum { to, a, b } => set_num!(to, num!(a) - num!(b)),
            Op::MulNum { to, a, b } => set_num!(to, num!(a) * num!(b)),
            Op::DivNum { b, .. } if num!(b) == 0.0 => leave!(Exit::Fault(Fault::division_by_zero())),
            Op::DivNum { to, a, b } => set_num!(to, num!(a) / num!(b)),
            Op::AddNumK { to, a, k } => set_num!(to, num!(a) + k.0),
            Op::SubNumFromK { to, a, k } => set_num!(to, k.0 - num!(a)),
            Op::MulNumK { to, a, k } => set_num!(to, num!(a) * k.0),
            Op::DivNumK { k, .. } if k.0 == 0.0 => leave!(Exit::Fault(Fault::division_by_zero())),
            Op::DivNumK { to, a, k } => set_num!(to, num!(a) / k.0),

            Op::LoadInstance { to, at } => set_int!(to, at.0),
            Op::GetField { to, at, field } => word!(to) = cell!(field, word!(at) as u32, 0),
            Op::SetField { from, at, field } => cell!(field, word!(at) as u32, 0) = word!(from),
            Op::GetFixed { to, at, field } => word!(to) = cell!(field, at.0, 0),
            Op::SetFixed { from, at, field } => cell!(field, at.0, 0) = word!(from),
            Op::GetFieldAt { to, at, field, i, len } => word!(to) = cell!(field, word!(at) as u32, item!(i, len)),
            Op::SetFieldAt { from, at, field, i, len } => cell!(field, word!(at) as u32, item!(i, len)) = word!(from),
            Op::GetFixedAt { to, at, field, i, len } => word!(to) = cell!(field, at.0, item!(i, len)),
            Op::SetFixedAt { from, at, field, i, len } => cell!(field, at.0, item!(i, len)) = word!(from),
            Op::GetLocalAt { to, array, i, len } => word!(to) = words[array.index() + item!(i, len)],
            Op::SetLocalAt { from, array, i, len } => words[array.index() + item!(i, len)] = word!(from),

            Op::Jump { to } => go!(to),
            Op::JumpLt { a, b, to } => go_if!(int!(a) < int!(b), to),
            Op::JumpLe { a, b, to } => go_if!(int!(a) <= int!(b), to),
            Op::JumpEq { a, b, to } => go_if!(int!(a) == int!(b), to),
            Op::JumpNe { a, b, to } => go_if!(int!(a) != int!(b), to),
            Op::JumpLtK { a, k, to } => go_if!(int!(a) < k, to),
            Op::JumpGtK { a, k, to } => go_if!(int!(a) > k, to),
            Op::JumpEqK { a, k, to } => go_if!(int!(a) == k, to),
            Op::JumpNeK { a, k, to } => go_if!(int!(a) != k, to),
            Op::JumpLtNum { a, b, when, to } => go_if!((num!(a) < num!(b)) == when, to),
            Op::JumpLeNum { a, b, when, to } => go_if!((num!(a) <= num!(b)) == when, to),
            Op::JumpLtNumK { a, k, when, to } => go_if!((num!(a) < k.0) == when, to),
            Op::JumpGtNumK { a, k, when, to } => go_if!((num!(a) > k.0) == when, to),

            Op::Loop { to } => {
                *fuel -= 1;
                if *fuel < 0 {
                    pc = to.index();
                    leave!(Exit::OverBudgetAtTarget);
                }
                go!(to);
            }
            Op::LoopLt { a, b, to } => loop_if!(int!(a) < int!(b), to),
            Op::LoopLe { a, b, to } => loop_if!(int!(a) <= int!(b), to),
            Op::LoopLtK { a, k, to } => loop_if!(int!(a) < k, to),
            Op::LoopGtK { a, k, to } => loop_if!(int!(a) > k, to),
            Op::Next { counter, limit, step, to } => next!(counter, limit, int!(step), to),
            Op::NextK { counter, limit, step, to } => next!(counter, limit, step, to),
            Op::Repeat { left, to } => {
                spend!();
                if int!(left) > 1 {
                    set_int!(left, int!(left) - 1);
                    go!(to);
                }
            }

            Op::Label { label } if !SINGLE && version.switch.is_none() => job.top.label = label.0 + 1,
            Op::Again { to } => {
                pc = to.index();
                leave!(Exit::Yield);
            }
            Op::Pause {} => {
                pc += 1;
                leave!(Exit::Yield);
            }
            Op::Call { callee, ref with } => {
                let id = program.entries[callee.index()];
                let next = program.version(id);
                let (caller, base) = (job.top.words as usize, job.top.words as usize + version.code.words.len());
                let simple = with.iter().all(|arg| matches!(arg, Arg::Var(_) | Arg::Int(_) | Arg::Num(_)));
                let fits =
                    job.callers.len() + 1 < limits::CALL_DEPTH && base + next.code.words.len() <= limits::JOB_ITEMS;
                if !(next.code.plain && simple && fits) {
                    leave!(Exit::Slow);
                }
                spend!();
                job.words.extend_from_slice(&next.code.words);
                for (slot, arg) in with.iter().enumerate() {
                    job.words[base + slot] = match *arg {
                        Arg::Var(reg) => job.words[caller + reg.index()],
                        Arg::Int(value) => u64::from(value as u32),
                        Arg::Num(value) => u64::from(value.0.to_bits()),
                        _ => 0,
                    };
                }
                job.callers.push(Frame { pc: pc as u32 + 1, ..job.top });
                job.top = Frame { version: id, pc: 0, words: base as u32, texts: job.texts.len() as u32, label: 0 };
                users[id.index()] += 1;
                (version, ops, words) = (next, &next.code.ops, &mut job.words[base..]);
                go!(Pc(0));
            }
            Op::Return {} => {
                let timed = job.timeouts.last().is_some_and(|timeout| timeout.level == job.callers.len());
                let Some(caller) = job.callers.pop_if(|_| !timed) else { leave!(Exit::Slow) };
                let ended = std::mem::replace(&mut job.top, caller);
                users[ended.version.index()] -= 1;
                job.words.truncate(ended.words as usize);
                job.texts.truncate(ended.texts as usize);
                version = program.version(caller.version);
                (ops, words) = (&version.code.ops, &mut job.words[caller.words as usize..]);
                go!(caller.pc());
            }
            _ => leave!(Exit::Slow),
        }
        pc += 1;
        if SINGLE {
            leave!(Exit::Stepped);
        }
    }
}
