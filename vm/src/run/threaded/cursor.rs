//! The machine's only unsafe code: reading the next instruction, and its registers, without checking bounds.
//!
//! The verifier has proved that every register is in its frame and every jump lands in its sequence.
//! [`Thread::new`] checks both again, on the very fields that are used here, and a cursor is only ever put
//! on a frame that is as large as its thread's. So no [`Step`], however wrong, can reach outside them.
//! `docs/performance.md` says what this buys.
#![allow(unsafe_code)]

use std::mem::MaybeUninit;
use std::sync::Arc;

use super::{Reach, Runnable};

/// How deep calls may nest between two stops.
const MOST_CALLS: usize = 48;

#[derive(Clone, Copy)]
pub(super) struct Handler(fn(*const Instruction, *mut u64, &mut Context<'_>, i32, u32, f32) -> Stop);

#[derive(Clone, Copy, Default)]
pub(super) struct Operands {
    pub registers: [u16; 3],
    /// The registers that [`Cursor::int`] and [`Cursor::num`] are copies of, when this instruction begins.
    pub held: [u16; 2],
    pub column: u16,
    pub k: u32,
    pub l: u32,
}

#[derive(Clone)]
struct Instruction {
    handler: Handler,
    operands: Operands,
    /// In bytes, from this instruction.
    jump: i32,
}

/// A sequence's instructions, one for each of its `Op`s, and then one that stops.
#[derive(Clone)]
pub(super) struct Thread {
    instructions: Arc<[Instruction]>,
    frame_words: usize,
}

impl Thread {
    /// Each instruction comes with where it may jump to.
    pub fn new(mut drafts: Vec<(Handler, Operands, usize)>, frame_words: usize) -> Thread {
        let last = drafts.len();
        drafts.push((Handler::of::<Plain>(), Operands::default(), last));
        let instructions = drafts.into_iter().enumerate().map(|(pc, (handler, operands, to))| {
            assert!(
                to <= last && operands.registers.iter().chain(&operands.held).all(|&at| usize::from(at) < frame_words)
            );
            let jump = (to as isize - pc as isize) * size_of::<Instruction>() as isize;
            Instruction { handler, operands, jump: jump.try_into().expect("no module holds so many instructions") }
        });
        Thread { instructions: instructions.collect(), frame_words }
    }

    pub fn stop_at(&mut self, places: impl Iterator<Item = usize>) {
        let instructions = Arc::make_mut(&mut self.instructions);
        places.for_each(|pc| instructions[pc].handler = Handler::of::<Plain>());
    }

    fn pc(&self, at: *const Instruction) -> u32 {
        (at.addr().wrapping_sub(self.instructions.as_ptr().addr()) / size_of::<Instruction>()) as u32
    }
}

/// A call that has made another since the last stop. Most return before the job has to be told of them.
#[derive(Clone, Copy)]
struct Caller<'a> {
    /// Its CALL, which is not the last of its thread.
    at: *const Instruction,
    frame: *mut u64,
    code: &'a Runnable,
    label: u32,
}

pub(super) struct Context<'a> {
    pub reach: Reach<'a>,
    /// The label that the innermost call passed last, as a frame notes it.
    pub label: u32,
    code: &'a Runnable,
    /// The words of all the job's frames.
    words: *mut [u64],
    /// The first `depth` are there.
    callers: [MaybeUninit<Caller<'a>>; MOST_CALLS],
    depth: usize,
    /// Where the cursor was when the last handler returned.
    left: Cursor,
}

/// All of this stays in the processor's registers from one instruction to the next.
pub(super) struct Cursor {
    at: *const Instruction,
    frame: *mut u64,
    /// The last INT and the last NUM that were stored, so that the next use need not wait for memory.
    pub int: i32,
    pub num: f32,
    pub fuel: u32,
}

pub(super) enum Flow<'a> {
    Next,
    Jump,
    /// To an instruction that holds nothing when it begins.
    Goto(u32),
    /// Call this, on the frame that starts so many words after the caller's.
    Call(&'a Runnable, usize),
    /// To the latest caller since the last stop.
    Return,
    /// Go on in other code, at an instruction, with the frame that starts at a word.
    Enter(&'a Runnable, u32, u32),
    /// End the phase. The next begins at the next instruction, or with `true` where this one jumps to.
    Yield(bool),
    /// This instruction has changed nothing, and is for the plain interpreter.
    Plain,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stop {
    Yield,
    Plain,
    /// Without tail calls, each handler returns this for the next to be called.
    Again,
}

/// What one instruction does.
pub(super) trait Step {
    fn run<'a>(at: &mut Cursor, context: &mut Context<'a>) -> Flow<'a>;
}

pub(super) struct Plain;

impl Step for Plain {
    fn run<'a>(_: &mut Cursor, _: &mut Context<'a>) -> Flow<'a> {
        Flow::Plain
    }
}

impl<'a> Context<'a> {
    /// That of the innermost call.
    #[inline(always)]
    pub fn code(&self) -> &'a Runnable {
        self.code
    }

    /// Calls in progress that have begun since the last stop.
    #[inline(always)]
    pub fn depth(&self) -> usize {
        self.depth
    }

    #[inline(always)]
    fn base(&self, frame: *mut u64) -> usize {
        frame.addr().wrapping_sub(self.words.addr()) / size_of::<u64>()
    }

    #[inline(always)]
    fn caller(&self, level: usize) -> Option<Caller<'a>> {
        // SAFETY: `depth` grows only when the one below it has been written.
        self.callers.get(level).filter(|_| level < self.depth).map(|caller| unsafe { caller.assume_init() })
    }
}

impl Cursor {
    #[inline(always)]
    fn instruction(&self) -> &Instruction {
        // SAFETY: `at` is in a thread that outlives the context. It gets there by `enter`, and goes on
        // only to a checked jump, or to the next from one that is not the last.
        unsafe { &*self.at }
    }

    #[inline(always)]
    pub fn operands(&self) -> &Operands {
        &self.instruction().operands
    }

    #[inline(always)]
    fn half(&self, register: u16, upper: bool) -> *mut u32 {
        self.frame
            .wrapping_add(register.into())
            .cast::<u32>()
            .wrapping_add(usize::from(upper != cfg!(target_endian = "big")))
    }

    /// The value in the instruction's first, second or third register.
    #[inline(always)]
    pub fn get(&self, operand: usize) -> u32 {
        // SAFETY: the register is below its thread's `frame_words`, and `frame` has that many.
        unsafe { self.half(self.operands().registers[operand], false).read() }
    }

    #[inline(always)]
    pub fn set(&mut self, operand: usize, value: u32) {
        // SAFETY: as in `get`. No slice from `frame` is in use, because that borrows this cursor.
        unsafe { self.half(self.operands().registers[operand], false).write(value) }
    }

    /// The other half of the word, where an ANY has its type.
    #[inline(always)]
    pub fn get_upper(&self, operand: usize) -> u32 {
        // SAFETY: as in `get`.
        unsafe { self.half(self.operands().registers[operand], true).read() }
    }

    #[inline(always)]
    pub fn set_upper(&mut self, operand: usize, value: u32) {
        // SAFETY: as in `set`.
        unsafe { self.half(self.operands().registers[operand], true).write(value) }
    }

    /// Both halves.
    #[inline(always)]
    pub fn get_word(&self, operand: usize) -> u64 {
        // SAFETY: as in `get`.
        unsafe { self.frame.wrapping_add(self.operands().registers[operand].into()).read() }
    }

    #[inline(always)]
    pub fn set_word(&mut self, operand: usize, word: u64) {
        // SAFETY: as in `set`.
        unsafe { self.frame.wrapping_add(self.operands().registers[operand].into()).write(word) }
    }

    /// All the words of the job, and where the innermost frame starts among them.
    #[inline(always)]
    pub fn all_words<'b>(&'b mut self, context: &'b mut Context<'_>) -> (&'b mut [u64], usize) {
        // SAFETY: as in `frame`.
        (unsafe { &mut *context.words }, context.base(self.frame))
    }

    /// The innermost frame and all the room after it, for what is not worth doing unchecked.
    #[inline(always)]
    pub fn frame<'a, 'b>(&'b mut self, context: &'b mut Context<'a>) -> (&'b mut [u64], &'b mut Reach<'a>) {
        let len = context.words.len() - context.base(self.frame);
        // SAFETY: these are the last of `words`, which `run` has borrowed, and the cursor is the only other way to them.
        (unsafe { std::slice::from_raw_parts_mut(self.frame, len) }, &mut context.reach)
    }

    #[inline(always)]
    fn enter<'a>(&mut self, code: &'a Runnable, pc: usize, base: usize, context: &mut Context<'a>) -> Option<()> {
        let Thread { instructions, frame_words } = &code.thread;
        (pc < instructions.len() && context.words.len().checked_sub(base)? >= *frame_words).then(|| {
            (self.at, self.frame) =
                (instructions.as_ptr().wrapping_add(pc), context.words.cast::<u64>().wrapping_add(base));
            context.code = code;
        })
    }

    #[inline(always)]
    fn jump(&mut self) {
        self.at = self.at.wrapping_byte_offset(self.instruction().jump as isize);
    }

    /// Moves on as a step has said, and says why to stop if it is time to.
    #[inline(always)]
    fn follow<'a>(&mut self, flow: Flow<'a>, context: &mut Context<'a>) -> Option<Option<Stop>> {
        match flow {
            Flow::Next | Flow::Yield(false) => self.at = self.at.wrapping_add(1),
            Flow::Jump | Flow::Yield(true) => {
                // This keeps a branch a branch, which is predicted. All that follows a conditional move would wait for it.
                std::hint::black_box(());
                self.jump();
            }
            Flow::Goto(pc) => self.enter(context.code, pc as usize, context.base(self.frame), context)?,
            Flow::Call(code, after) => {
                let (depth, base) = (context.depth, context.base(self.frame).wrapping_add(after));
                context.callers.get_mut(depth)?.write(Caller {
                    at: self.at,
                    frame: self.frame,
                    code: context.code,
                    label: context.label,
                });
                let fuel = self.fuel.checked_sub(1)?;
                self.enter(code, 0, base, context)?;
                (context.depth, context.label, self.fuel) = (depth + 1, 0, fuel);
            }
            Flow::Return => {
                let depth = context.depth.wrapping_sub(1);
                let Caller { at, frame, code, label } = context.caller(depth)?;
                (self.at, self.frame) = (at.wrapping_add(1), frame);
                (context.depth, context.code, context.label) = (depth, code, label);
            }
            Flow::Enter(code, pc, base) => {
                self.enter(code, pc as usize, base as usize, context).expect("a frame fits its code")
            }
            Flow::Plain => return None,
        }
        Some(matches!(flow, Flow::Yield(_)).then_some(Stop::Yield))
    }

    #[inline(always)]
    fn call_handler(self, context: &mut Context<'_>) -> Stop {
        (self.instruction().handler.0)(self.at, self.frame, context, self.int, self.fuel, self.num)
    }
}

#[cold]
#[inline(never)]
fn give_up(at: *const Instruction, frame: *mut u64, context: &mut Context<'_>, _: i32, fuel: u32) -> Stop {
    (context.left.at, context.left.frame, context.left.fuel) = (at, frame, fuel);
    std::hint::black_box(Stop::Plain)
}

impl Handler {
    pub fn of<S: Step>() -> Handler {
        Handler(|at, frame, context, int, fuel, num| {
            let mut cursor = Cursor { at, frame, int, num, fuel };
            let flow = S::run(&mut cursor, context);
            match cursor.follow(flow, context) {
                None => give_up(at, frame, context, int, fuel),
                Some(None) if cfg!(tail_calls) => cursor.call_handler(context),
                Some(stop) => {
                    context.left = cursor;
                    stop.unwrap_or(Stop::Again)
                }
            }
        })
    }
}

/// Runs from where the job stands, and leaves it where it has stopped. Unless the phase has ended, that is at an
/// instruction for the plain interpreter, and this gives the fuel that is left.
#[inline(always)]
pub(super) fn run<'a>(code: &'a Runnable, reach: Reach<'a>, words: &'a mut [u64], fuel: u32) -> Option<u32> {
    let (top, words) = (*reach.top, std::ptr::from_mut(words));
    let nowhere = || Cursor { at: std::ptr::null(), frame: std::ptr::null_mut(), int: 0, num: 0.0, fuel };
    let callers = [const { MaybeUninit::uninit() }; MOST_CALLS];
    let (mut cursor, mut context) =
        (nowhere(), Context { reach, label: top.label, code, words, callers, depth: 0, left: nowhere() });
    cursor.enter(code, top.pc as usize, top.words as usize, &mut context).expect("a frame fits its code");
    // SAFETY: as in `get`.
    let [int, num] = cursor.operands().held.map(|register| unsafe { cursor.half(register, false).read() });
    let mut stop = Cursor { int: int as i32, num: f32::from_bits(num), ..cursor }.call_handler(&mut context);
    while !cfg!(tail_calls) && stop == Stop::Again {
        stop = Cursor { ..context.left }.call_handler(&mut context);
    }
    for level in 0..context.depth {
        let callee =
            context.caller(level + 1).map_or((context.code, context.left.frame), |next| (next.code, next.frame));
        if let Some(Caller { at, code, label, .. }) = context.caller(level) {
            let base = context.base(callee.1) as u32;
            context.reach.note_call(code.thread.pc(at) + 1, label, callee.0, base);
        }
    }
    (context.reach.top.pc, context.reach.top.label) = (context.code.thread.pc(context.left.at), context.label);
    (stop == Stop::Plain).then_some(context.left.fuel)
}

/// Asks for the memory at an address to be on its way, and does not wait for it.
#[inline(always)]
pub(crate) fn prefetch<T>(_address: *const T) {
    // SAFETY: it reads nothing, so any address will do.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
    }
}
