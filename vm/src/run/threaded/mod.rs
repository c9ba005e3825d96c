//! The fast way through a phase. When a sequence is loaded, each instruction is given a function that is made
//! for its operands and that goes straight on to the next.
//!
//! These functions do only what goes well. At an overflow, a bad subscript, the end of its fuel or an
//! instruction that needs the whole machine, the thread stops with nothing changed, and the plain interpreter
//! runs that instruction. So faults, stepping and the budget are written once, and there.

mod bind;
mod bind_loose;
mod bind_wide;
mod calls;
mod cursor;
mod loose;
mod steps;
mod wide;

use std::sync::Arc;

use tactus_bytecode::Pc;

use cursor::Thread;
pub(crate) use cursor::prefetch;
use loose::Loose;

use crate::bound::FRAME_CHUNK;
use crate::jobs::job::{Frame, Job, Timeout};
use crate::plant::Plant;
use crate::{Column, Program, Text, Value, VersionId};

/// The most loop turns and calls between two stops. It bounds the stack if a last call is ever not a jump.
const STRETCH: i64 = 512;

/// All that is needed to run one version, close together. A copy shares its code.
#[derive(Clone)]
pub(crate) struct Runnable {
    thread: Thread,
    /// What a frame starts as.
    fresh_start: [u64; FRAME_CHUNK],
    fresh_rest: Arc<[[u64; FRAME_CHUNK]]>,
    /// The operands that are not registers.
    loose: Arc<[Loose]>,
    arguments: Arc<[Box<[Loose]>]>,
    /// See [`Bound::numbers`](crate::Bound).
    numbers: Arc<[(i32, Pc)]>,
    pub version: VersionId,
    /// Whether a call on it may move at a label.
    pub switches: bool,
}

impl Runnable {
    /// Leaves these instructions to the plain interpreter.
    pub fn stop_at(&mut self, places: impl Iterator<Item = Pc>) {
        self.thread.stop_at(places.map(Pc::index));
    }
}

/// It follows from its version.
impl std::fmt::Debug for Runnable {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.version.fmt(f)
    }
}

/// All that a thread may touch besides the job.
pub(super) struct World<'a> {
    pub program: &'a Program,
    pub users: &'a mut [u32],
    pub columns: &'a mut [Column],
    pub plant: &'a Plant,
}

/// The job as it was at the last stop, and the world.
struct Reach<'a> {
    top: &'a mut Frame,
    callers: &'a mut Vec<Frame>,
    timeouts: &'a Vec<Timeout>,
    texts: &'a Vec<Text>,
    x: &'a mut [Value; 4],
    x_written: &'a mut bool,
    world: World<'a>,
}

impl<'a> Reach<'a> {
    /// Tells the job of a call that was still in progress at a stop.
    #[inline(never)]
    fn note_call(&mut self, pc: u32, label: u32, callee: &Runnable, words: u32) {
        let (version, end) = (callee.version, words + ((1 + callee.fresh_rest.len()) * FRAME_CHUNK) as u32);
        self.callers.push(Frame { pc, label, ..*self.top });
        *self.top = Frame { version, pc: 0, words, end, texts: self.texts.len() as u32, label: 0 };
        self.world.users[version.index()] += 1;
    }

    /// Ends a call that the job knows of, unless there is more to that than going back to its caller.
    #[inline(always)]
    fn note_return(&mut self) -> Option<(&'a Runnable, Frame)> {
        let (caller, level) = (*self.callers.last()?, self.callers.len());
        let code = self.world.program.runnable.get(caller.version.index())?.as_ref()?;
        let untimed = self.timeouts.last().is_none_or(|timeout| timeout.level != level);
        *self.world.users.get_mut(self.top.version.index()).filter(|_| untimed)? -= 1;
        self.callers.pop();
        *self.top = caller;
        Some((code, caller))
    }
}

/// Says whether the phase has ended. If not, the job stands at an instruction for the plain interpreter.
#[inline(always)]
pub(super) fn run(job: &mut Job, world: World<'_>, fuel: &mut i64) -> bool {
    let Job { top, words, callers, timeouts, texts, x, x_written, .. } = job;
    let code = world.program.runnable[top.version.index()].as_ref().expect("a version in use is never freed");
    let given = (*fuel).clamp(0, STRETCH);
    let reach = Reach { top, callers, timeouts, texts, x, x_written, world };
    cursor::run(code, reach, words, given as u32).map(|left| *fuel -= given - i64::from(left)).is_none()
}
