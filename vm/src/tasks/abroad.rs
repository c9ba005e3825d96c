//! Message paths with one end on another controller.
//!
//! The two ends send each other no requests. Each says how it stands, and acts on what the other last said, so it does
//! not matter what the network loses or repeats. A sender offers one message at a time, and a receiver takes each id
//! once. Whoever carries a [`Standing`] must not tell of an offer or of a taking before a checkpoint has it.
//!
//! [`Abroad`] is part of format 1 of the store.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use tactus_bytecode::{Arg, Op};

use super::{Awaited, Crossing, Ticket};
use crate::jobs::job::Wait;
use crate::run::operands::Items;
use crate::{HoldReason, JobNo, Machine, MessageKind, Millis, Text, Value};

/// How long past its timeout a sender waits to hear whether its message was taken.
const GRACE: Millis = Millis(5_000);
/// Of a message's texts, with 8 for each item.
const MOST_BYTES: usize = 1 << 20;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct MessageId {
    /// Of its sender.
    life: u64,
    /// From 1.
    number: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Offer {
    pub id: MessageId,
    /// Of the receiver that it is for. One that has started afresh cannot tell whether it has had it.
    pub life: u64,
    pub items: usize,
    pub withdrawn: bool,
}

/// One end of a path. A sender has only the offer, and a receiver only the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Standing {
    /// Of its controller: it differs at each cold start.
    pub life: u64,
    pub offer: Option<Offer>,
    /// A task waits at its `Receive`.
    pub ready: bool,
    /// The last that it has taken, and a withdrawn one that it has not.
    pub taken: MessageId,
    pub declined: MessageId,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Pending {
    offer: Offer,
    /// The one wait that it belongs to, while that lasts.
    wait: Option<(JobNo, Ticket)>,
    task: Text,
    digest: u64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct End {
    offered: u64,
    pending: Option<Pending>,
    /// By task: the receiver's life and the digest of a message that arrived after the task had given it up.
    unclaimed: BTreeMap<Text, Option<(u64, u64)>>,
    taken: MessageId,
    /// The beat after which that was. It is told once the task has had a beat to act on it, so that a checkpoint
    /// which has the taking has that too.
    taken_after: u64,
    told: MessageId,
    #[serde(skip)]
    in_touch: bool,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Abroad {
    life: u64,
    /// By controller and port. One stays when its path goes, as a rollback may bring that back.
    ends: BTreeMap<(Text, Text), End>,
}

impl Abroad {
    pub fn last_ticket(&self) -> Ticket {
        self.ends.values().filter_map(|end| Some(end.pending.as_ref()?.wait?.1)).max().unwrap_or_default()
    }
}

impl Machine {
    /// Only the first after a cold start counts. It is not 0.
    pub fn begin_life(&mut self, life: u64) {
        let abroad = &mut self.tasks.abroad;
        abroad.life = if abroad.life == 0 { life } else { abroad.life };
    }

    fn end_of(&mut self, crossing: &Crossing) -> &mut End {
        self.tasks.abroad.ends.entry((crossing.with.clone(), crossing.port.clone())).or_default()
    }

    /// Of the `Send` or the `Receive` that a job waits at.
    fn parts(&self, job: JobNo) -> &[Arg] {
        if let Some(Op::Send { items, .. } | Op::Receive { items, .. }) = self.last_op(job) { items } else { &[] }
    }

    fn message_of(&self, job: JobNo) -> impl Iterator<Item = Value> {
        self.parts(job).iter().flat_map(move |&part| self.values_of(job, part))
    }

    /// FNV-1a, as it is stored; and the numbers of items and of bytes.
    fn measure_message(&self, job: JobNo) -> (u64, usize, usize) {
        self.message_of(job).fold((0xcbf2_9ce4_8422_2325, 0, 0), |(digest, items, size), value| {
            let text = if let Value::Text(text) = &value { text.as_bytes() } else { &[] };
            let bytes =
                (value.word(value.ty()) ^ text.len() as u64).to_le_bytes().into_iter().chain(text.iter().copied());
            let digest = bytes.fold(digest, |digest, byte| (digest ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
            (digest, items + 1, size + 8 + text.len())
        })
    }

    fn wait_of(&self, job: JobNo) -> Option<(JobNo, Ticket)> {
        let (ticket, waits) = self.jobs.get(job)?.rare.as_ref()?.tasking.ticket?;
        (waits && matches!(self.last_op(job), Some(Op::Send { .. }))).then_some((job, ticket))
    }

    /// The job that still waits for an offer's outcome.
    fn sender_of(&self, pending: &Pending) -> Option<JobNo> {
        pending.wait.filter(|&(job, _)| self.wait_of(job) == pending.wait).map(|(job, _)| job)
    }

    fn sends_over(&self, job: JobNo, crossing: &Crossing) -> bool {
        self.destination(job).is_some_and(|(key, task)| key == crossing.key && task == Some(&crossing.task))
    }

    fn say_in_doubt(&mut self, job: JobNo, (with, port): (&Text, &Text), why: &str) {
        let text = format_args!("the message for {} on {} may or may not have arrived: {why}", &**port, &**with);
        self.say(job, MessageKind::Alarm, text);
    }

    /// Ends a wait as its timeout does.
    fn fail(&mut self, job: JobNo) {
        self.go_late(job);
        self.reschedule(job);
    }

    /// Acts on how the other end stands, or on its being out of touch, and gives how this one does. `items` are those
    /// of its offer. It allocates nothing.
    pub fn meet_abroad(&mut self, crossing: &Crossing, other: Option<&Standing>, items: &[Value]) -> Standing {
        let own = Standing { life: self.tasks.abroad.life, ..Standing::default() };
        if !crossing.sends {
            return self.receive_from_abroad(crossing, other.and_then(|other| other.offer), items, own);
        }
        self.end_of(crossing).in_touch = other.is_some();
        self.settle_offer(crossing, other);
        if let (None, Some(receiver)) = (&self.end_of(crossing).pending, other) {
            self.make_offer(crossing, receiver);
        }
        Standing { offer: self.end_of(crossing).pending.as_ref().map(|pending| pending.offer), ..own }
    }

    /// Adds the items of the offer that stands, unless its sender no longer waits.
    pub fn offered_items(&mut self, crossing: &Crossing, items: &mut Vec<Value>) {
        if let Some(job) = self.end_of(crossing).pending.clone().and_then(|pending| self.sender_of(&pending)) {
            items.extend(self.message_of(job));
        }
    }

    fn settle_offer(&mut self, crossing: &Crossing, receiver: Option<&Standing>) {
        let Some(mut pending) = self.end_of(crossing).pending.take() else { return };
        let (job, Crossing { with, port, .. }) = (self.sender_of(&pending), crossing);
        match (receiver, job) {
            (Some(receiver), _) if receiver.life != pending.offer.life => {
                self.say_in_doubt(job.unwrap_or_default(), (with, port), "that controller has started afresh");
                job.into_iter().for_each(|job| self.fail(job));
            }
            (Some(receiver), Some(job)) if receiver.taken == pending.offer.id => self.wake(job),
            (Some(receiver), None) if receiver.taken == pending.offer.id => {
                let (task, port, with) = (&*pending.task, &**port, &**with);
                let text = format_args!("the message that {task} gave up did arrive at {port} on {with}");
                self.say(JobNo(0), MessageKind::Notice, text);
                self.end_of(crossing).unclaimed.insert(pending.task, Some((receiver.life, pending.digest)));
            }
            (Some(receiver), _) if receiver.declined == pending.offer.id => {
                job.into_iter().for_each(|job| self.fail(job))
            }
            _ => {
                pending.offer.withdrawn |= job.is_none();
                self.end_of(crossing).pending = Some(pending);
            }
        }
    }

    fn make_offer(&mut self, crossing: &Crossing, receiver: &Standing) {
        let awaited = Awaited::Receiver(crossing.key.clone());
        let Some(job) = self.first_waiter(&awaited, |job| self.sends_over(job, crossing)) else { return };
        let (task, life) = (self.sequence_of(job).clone(), self.tasks.abroad.life);
        let unclaimed = self.end_of(crossing).unclaimed.get(&task).copied().flatten();
        if !receiver.ready && unclaimed.is_none() {
            return;
        }
        let ((digest, items, size), wait) = (self.measure_message(job), self.wait_of(job));
        self.end_of(crossing).unclaimed.insert(task.clone(), None);
        if unclaimed == Some((receiver.life, digest)) {
            let text = format_args!("its message for {} has arrived already, and is not sent again", &*crossing.port);
            self.say(job, MessageKind::Notice, text);
            self.wake(job);
        } else if size > MOST_BYTES {
            const WHY: &str = "a message for another controller holds at most 1 MiB";
            self.say(job, MessageKind::Alarm, format_args!("{WHY}, and this has {size} bytes: the job is held"));
            self.stop(job, HoldReason::Fault(WHY.into()));
        } else if receiver.ready {
            let end = self.end_of(crossing);
            end.offered += 1;
            let offer =
                Offer { id: MessageId { life, number: end.offered }, life: receiver.life, items, withdrawn: false };
            end.pending = Some(Pending { offer, wait, task, digest });
        }
    }

    fn receive_from_abroad(
        &mut self,
        path: &Crossing,
        offer: Option<Offer>,
        items: &[Value],
        own: Standing,
    ) -> Standing {
        let (awaited, beats, taken) = (Awaited::Sender(path.key.clone()), self.beats, self.end_of(path).taken);
        let receiver = |it: &Machine| it.first_waiter(&awaited, |job| *it.sequence_of(job) == path.task);
        let offer = offer.filter(|it| it.life == own.life && (it.id.life != taken.life || it.id.number > taken.number));
        if let (Some(Offer { id, withdrawn: false, .. }), Some(job)) = (offer, receiver(self))
            && self.deliver(job, items).is_some()
        {
            let end = self.end_of(path);
            (end.taken, end.taken_after) = (id, beats);
            self.wake(job);
        }
        let (ready, end) = (receiver(self).is_some(), self.end_of(path));
        end.told = if beats > end.taken_after { end.taken } else { end.told };
        let declined = offer.filter(|offer| offer.withdrawn).map(|offer| offer.id).unwrap_or_default();
        Standing { ready, taken: end.told, declined, ..own }
    }

    /// Nothing, if they do not fit.
    fn deliver(&mut self, job: JobNo, items: &[Value]) -> Option<()> {
        self.message_of(job).map(|old| old.ty()).eq(items.iter().map(Value::ty)).then_some(())?;
        let mut values = items.iter().cloned();
        for at in 0..self.parts(job).len() {
            let code = &self.program.version(self.jobs[job].top.version).code;
            let part = Items::of(self.parts(job)[at], code, &self.jobs[job]);
            (0..part.len()).zip(&mut values).try_for_each(|(index, value)| part.set(index, value, self, job)).ok()?;
        }
        Some(())
    }

    /// For a job whose time is up. If its message is on its way, only the receiver can say whether it is late, so it
    /// withdraws that and waits a little longer.
    pub(super) fn waits_for_outcome(&mut self, job: JobNo) -> bool {
        let Some(wait) = self.wait_of(job) else { return false };
        let mut ends =
            self.tasks.abroad.ends.iter_mut().filter_map(|(at, it)| Some((at, it.in_touch, it.pending.as_mut()?)));
        let Some((at, in_touch, pending)) = ends.find(|(.., pending)| pending.wait == Some(wait)) else { return false };
        let (waits, (with, port)) = (!std::mem::replace(&mut pending.offer.withdrawn, true) && in_touch, at.clone());
        if waits {
            self.jobs[job].wait = Wait::Other(self.jobs[job].clock(self.now.elapsed) + GRACE);
        } else {
            self.say_in_doubt(job, (&with, &port), "that controller does not answer");
        }
        waits
    }

    /// After a load that has changed the paths. A message that is on its way must not take its new path too.
    pub(super) fn reroute_abroad(&mut self, before: &[Crossing]) {
        for crossing in &std::sync::Arc::clone(&self.program.routes).crossings {
            let end = self.end_of(crossing);
            crossing.senders.iter().for_each(|task| _ = end.unclaimed.entry(task.clone()).or_default());
        }
        for crossing in before {
            let job = self.end_of(crossing).pending.clone().and_then(|pending| self.sender_of(&pending));
            if let Some(job) = job.filter(|&job| !self.sends_over(job, crossing)) {
                self.say_in_doubt(job, (&crossing.with, &crossing.port), "a load has changed its path");
                self.fail(job);
            }
        }
    }
}
