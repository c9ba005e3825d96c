//! The plain interpreter: sends one instruction to the function that carries it out.

use tactus_bytecode::{Op, Pc, Type, nearest_whole};

use super::{Flow, Run};
use crate::{Fault, Foreign, HoldReason, Step, TimeoutAction, Value};

impl Run<'_> {
    pub(super) fn jump_if(&mut self, condition: bool, to: Pc) {
        if condition {
            self.job_mut().top.pc = to.0;
        }
    }

    /// Ends the phase, to begin the next at `again`, unless `done`.
    pub(super) fn until(&mut self, done: bool, again: Pc) -> Flow {
        self.jump_if(!done, again);
        if done { Flow::Go } else { Flow::EndPhase }
    }

    pub(super) fn execute(&mut self, op: &Op, foreign: &mut dyn Foreign, fuel: &mut i64) -> Result<Flow, Fault> {
        match *op {
            Op::Assign { to, from } => self.read(from).and_then(|value| self.write(to, value))?,
            Op::Whole { to, from } => self.whole(from).map(|value| self.set_word(to, (value as u32).into()))?,
            Op::Calculate { to, how, a, b } => self.calculate(how, a, b).and_then(|value| self.write(to, value))?,
            Op::GetBit { to, from, n } => self.get_bit(to, from, n)?,
            Op::SetBit { to, n, from } => self.set_bit(to, n, from)?,
            Op::Pack { to, ref from } => self.pack(from).map(|bits| self.set_word(to, bits.into()))?,
            Op::FindInstance { to, of, n } => self.find_instance(of, n).map(|row| self.set_word(to, row.0.into()))?,
            Op::Fetch { to, array, i } => self.fetch(array, i).and_then(|value| self.write(to, value))?,
            Op::Fill { array, i, count, from } => self.fill(array, i, count, from)?,
            Op::JumpIf { a, how, b, when, to } => {
                self.compare(a, how, b).map(|holds| self.jump_if(holds == when, to))?
            }
            Op::JumpAll { on, ref of, when, to } => self.all(of, on).map(|holds| self.jump_if(holds == when, to))?,
            Op::CheckStep { step } => self.check_step(step)?,

            Op::Label { label } => return Ok(self.pass_label(label, false)),
            Op::Goto { label } => return self.goto(label),
            Op::Call { callee, ref with } => self.call(callee, with, fuel)?,
            Op::Return {} => return Ok(self.leave(fuel)),
            Op::Procedure { name } => self.procedure(name, foreign)?,

            Op::GetAttribute { to, tag, attribute } => {
                let value = self.machine.plant.get(self.tag(tag)?, attribute)?;
                self.write(to, value)?;
            }
            Op::SetAttribute { tag, attribute, from } => {
                let (tag, value) = (self.tag(tag)?, self.read(from)?);
                self.machine.plant.set(tag, attribute, value)?;
            }
            Op::Command { open, ref tags } => _ = self.command(tags, open)?,
            Op::Confirm { open, ref tags, again } => {
                return self.command(tags, open).map(|done| self.until(done, again));
            }
            Op::CheckDivert { label, ref tags } => self.check_divert(label, tags)?,
            Op::CheckContinue { job, ref tags } => self.check_continue(job, tags)?,
            Op::Uncheck { job, ref tags } => self.uncheck(job, tags)?,

            Op::Delay { time, unit } => return self.delay(time, unit),
            Op::Timeout { label, seconds } => {
                let (label, _) = self.own_label(label)?;
                self.set_timeout(Some((seconds, TimeoutAction::Goto(label))))?;
            }
            Op::TimeoutHold { seconds } => self.set_timeout(Some((seconds, TimeoutAction::Hold)))?,
            Op::TimeoutLog { seconds } => self.set_timeout(Some((seconds, TimeoutAction::Log)))?,
            Op::TimeoutOff {} => self.set_timeout(None)?,
            Op::Deadline { to, seconds } => self.deadline(seconds, 1).map(|due| self.set_word(to, due.0 as u64))?,
            Op::Await { deadline, on, ref of, again } => {
                return self.expired(deadline, of, on).map(|done| self.until(done, again));
            }

            Op::Query { to, what } => self.query(what).and_then(|value| self.write(to, Value::Int(value)))?,
            Op::SetError { from } => self.job_mut().error = self.whole(from)?,
            Op::Start { job, callee, ref with } => self.start(Some(job), callee, with)?,
            Op::StartFree { callee, ref with } => self.start(None, callee, with)?,
            Op::JumpIfBusy { job, to } => {
                let free = self.control("START", job, |machine, job| machine.require_free(job))?;
                self.jump_if(free.is_none(), to);
            }
            Op::Hold {} => return self.machine.hold(self.me, HoldReason::Itself).map(|()| Flow::EndPhase),
            Op::HoldJob { job } => {
                let why = HoldReason::Job(self.me);
                return self.control_flow("SETHOLD", job, |machine, job| machine.hold(job, why));
            }
            Op::FutureHold { job, label, sequence } => self.future_hold(job, label, sequence)?,
            Op::Continue { job } => _ = self.control("CONTINUE", job, |machine, job| machine.resume(job))?,
            Op::Shot { job } => _ = self.control("SSHOT", job, |machine, job| machine.step(job, Step::Phase))?,
            Op::Kill { job } => return self.control_flow("KILL", job, |machine, job| machine.kill(job)),
            Op::StepOn { job, label } => {
                let label = self.name(label)?;
                self.control("STEPON", job, |machine, job| machine.step_on(job, &label))?;
            }
            Op::Divert { job, label } => {
                let label = self.name(label)?;
                return self.control_flow("DIVERT", job, |machine, job| machine.divert(job, &label));
            }
            Op::SetTag { job, from } => self.set_register("SETTAG", job, from, |job| &mut job.tag)?,
            Op::SetPriv { job, from } => self.set_register("SETPRIV", job, from, |job| &mut job.privilege)?,
            Op::GetJob { array, ref pairs } => self.get_job(array, pairs)?,
            Op::SetJob { ref pairs } => self.set_job(pairs)?,
            Op::Event { n } => self.post(n)?,

            Op::Text { ref items } => self.text(items)?,
            Op::Print { item, width } => self.print(item, width)?,
            Op::Repeated { code, times } => self.repeated(code, times)?,
            Op::Cursor { x, y } => self.cursor(x, y)?,
            Op::Write { priority, ref items } => self.log(priority as u8, items)?,
            Op::Join { to, ref items } => self.join(to, items)?,
            Op::Ident { second, from } => {
                self.job_mut().idents[usize::from(second)] = self.read(from)?.converted(Type::Text)?.into_text();
            }
            Op::Stream { output: true, n } => self.job_mut().output = self.whole(n)?,
            Op::Stream { output: false, n } => self.job_mut().input = self.whole(n)?,
            Op::Read { to } => return Ok(self.ask(to, false)),
            Op::ReadKey { to } => return Ok(self.ask(to, true)),

            Op::OnInts { .. }
            | Op::OnLongs { .. }
            | Op::Widen { .. }
            | Op::Narrow { .. }
            | Op::Index { .. }
            | Op::GetSignal { .. }
            | Op::Characters { .. }
            | Op::Format { .. } => return self.as_in_c(op),

            Op::OnDoubles { to, how, a, b } => self.on_doubles(to, how, a, b)?,
            Op::OfDouble { to, how, a } => self.of_double(to, how, a)?,
            Op::IntToDouble { to, from } => self.set_double(to, self.int(from).into()),
            Op::Nearest { to, from } => self.set_int(to, nearest_whole(self.double(from)) as i32),
            Op::JumpDouble { a, how, b, to } => self.jump_if(how.holds(&self.double(a), &self.double(b)), to),
            Op::NextDouble { counter, limit, step, to } => {
                self.spend(fuel).and_then(|()| self.next_double(counter, limit, step, to))?
            }
            Op::Subscript { to, i, low, len } => self.subscript(to, i, low, len)?,
            Op::SubscriptIn { to, i, low, len } => self.subscript(to, i, self.int(low), self.int(len).max(0) as u32)?,

            Op::Refer { to, array, i } => self.refer(to, array, i)?,
            Op::GetVia { to, at, i } => self.get_via(to, at, i)?,
            Op::SetVia { from, at, i } => self.set_via(from, at, i)?,
            Op::Copy { to, at, from, i, count } => self.copy([to, at], [from, i], count, fuel)?,
            Op::Share { to, port, i, size } => self.share(to, port, i, size)?,

            Op::Raise { code, why, mild } => self.raise(code, why, mild)?,
            Op::Catch { .. } => {}
            Op::Unhandled { code, at, why } => return self.unhandled(code, at, why, foreign, fuel),
            Op::LineOf { to, at, next } => self.line_of(to, at, next),
            Op::JumpTo { label } => self.spend(fuel).and_then(|()| self.jump_to(label))?,

            Op::Activate { callee, .. } => self.activate(callee)?,
            Op::StopModule {} => return Ok(self.stop_module()),
            Op::AwaitTime { seconds } => return self.await_time(seconds),
            Op::AwaitEvent { event, seconds, late } => return self.await_event(event, seconds, late),
            Op::Signal { event } => self.machine.signal_event(&self.machine.event_key(self.me, event))?,
            Op::Connect { event, on } => self.machine.connect(&self.machine.event_key(self.me, event), on),
            Op::Send { seconds, late, .. } => return self.meet(true, seconds, late, fuel),
            Op::Receive { seconds, late, .. } => return self.meet(false, seconds, late, fuel),
            Op::AwaitGood { seconds, late, .. } => return self.await_good(seconds, late),
            Op::Sense { to, tag, attribute } => self.sense(to, tag, attribute)?,
            Op::Drive { tag, attribute, from, trial } => self.drive(tag, attribute, from, trial)?,

            Op::Apply { to, function, ref with } => self.apply(to, function, with, fuel)?,
            Op::Put { channel, how, item } => return self.put_item(channel, how, item, fuel),
            Op::File { channel, how, name } => return self.file(channel, how, name),
            Op::ReadLine { to, channel, missing } => return self.read_line(to, channel, missing),

            Op::Schedule { .. } => self.schedule(op)?,
            Op::Steer { how, task, urgency } => return self.steer(how, task, urgency, fuel),
            Op::Request { seconds, late, .. } => return self.request(seconds, late),
            Op::Release { .. } => self.machine.release_semaphores(self.me)?,
            Op::Import { to, name } => self.import(to, name)?,
            Op::Describe { to, name } => self.describe(to, name)?,
            Op::Resume { level, how, code, why } => return self.resume(level, how, code, why, fuel),

            Op::FindStation { to, name, indexed, i } => self.find_station(to, name, indexed, i)?,
            Op::Transfer { .. } => return self.transfer(op, fuel),

            Op::NumToDouble { .. }
            | Op::DoubleToNum { .. }
            | Op::Truncate { .. }
            | Op::Locate { .. }
            | Op::LocateIn { .. }
            | Op::GetCharacters { .. }
            | Op::SetCharacters { .. }
            | Op::NameOf { .. }
            | Op::CallNamed { .. } => self.associate(op, fuel)?,
            Op::Commence { .. } | Op::Convey { .. } | Op::Conclude { .. } => return self.on_records(op, fuel),
            Op::OnUnit { to, how, tolerant, ref with } => return self.on_unit(to, how, tolerant, with),
            Op::Executive { to, call, ref with } => return self.executive(to, call, with, fuel),
            _ => return self.on_registers(op, fuel),
        }
        Ok(Flow::Go)
    }
}
