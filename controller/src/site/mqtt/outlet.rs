//! The way to the broker. It takes only so much that has not been acknowledged, and never waits.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use rumqttc::{AsyncClient, QoS};

use super::letters::{Letter, State, Topics};

pub(super) const LARGEST_PAYLOAD: usize = 8 << 20;
/// Of values. A letter waits behind no more than these.
const BATCH: usize = 128;
const BATCH_BYTES: usize = 64 << 10;
const MOST_BATCHES: usize = 4;
const MOST_UNACKNOWLEDGED: usize = 512;
const MOST_BYTES: usize = 1 << 20;
pub(super) const MOST_QUEUED: usize = MOST_UNACKNOWLEDGED + (MOST_BATCHES + 1) * BATCH;

struct Sent {
    bytes: usize,
    is_batch: bool,
    at: Instant,
}

pub(super) struct Outlet {
    pub topics: Topics,
    pub published: u64,
    client: Option<AsyncClient>,
    /// A broker acknowledges in order.
    unacknowledged: VecDeque<Sent>,
    bytes: usize,
    batches: usize,
}

impl Outlet {
    pub fn new(topics: Topics) -> Outlet {
        Outlet { topics, published: 0, client: None, unacknowledged: VecDeque::new(), bytes: 0, batches: 0 }
    }

    pub fn open(&mut self, client: AsyncClient) {
        self.client = Some(client);
    }

    pub fn close(&mut self) {
        (self.client, self.unacknowledged, self.bytes, self.batches) = Default::default();
    }

    pub fn is_open(&self) -> bool {
        self.client.is_some()
    }

    pub fn has_room(&self) -> bool {
        self.is_open() && self.bytes < MOST_BYTES && self.unacknowledged.len() < MOST_UNACKNOWLEDGED
    }

    /// Gives how long that took.
    pub fn acknowledged(&mut self) -> Option<Duration> {
        let Sent { bytes, is_batch, at } = self.unacknowledged.pop_front()?;
        (self.bytes, self.batches) = (self.bytes - bytes, self.batches - usize::from(is_batch));
        Some(at.elapsed())
    }

    /// It fails only if the connection has ended, and word of that is on its way.
    fn publish(&mut self, rest: &str, payload: String, qos: QoS, retain: bool) {
        let topic = self.topics.own(rest);
        self.published +=
            u64::from(self.client.as_ref().is_some_and(|it| it.try_publish(topic, qos, retain, payload).is_ok()));
    }

    fn expect(&mut self, bytes: usize, is_batch: bool) {
        if self.is_open() {
            (self.bytes, self.batches) = (self.bytes + bytes, self.batches + usize::from(is_batch));
            self.unacknowledged.push_back(Sent { bytes, is_batch, at: Instant::now() });
        }
    }

    /// Under this controller's name.
    pub fn retain(&mut self, rest: &str, payload: String) {
        self.expect(payload.len(), false);
        self.publish(rest, payload, QoS::AtLeastOnce, true);
    }

    pub fn send_status(&mut self, state: State) {
        self.retain("status", state.payload());
    }

    /// Says whether it is small enough.
    pub fn send_letter(&mut self, to: &str, letter: &Letter) -> bool {
        let Some(payload) = serde_json::to_string(letter).ok().filter(|it| it.len() <= LARGEST_PAYLOAD) else {
            return false;
        };
        self.expect(payload.len(), false);
        self.publish(&format!("to/{to}"), payload, QoS::AtLeastOnce, false);
        true
    }

    /// Takes as many as there is room for. Only the last of a batch is acknowledged: if the connection ends, all are
    /// published again anyway.
    pub fn retain_some(&mut self, mut next: impl FnMut() -> Option<(String, String)>) {
        while self.has_room()
            && self.batches < MOST_BATCHES
            && let Some(mut latest) = next()
        {
            let (mut count, mut bytes) = (1, latest.1.len());
            while count < BATCH
                && bytes < BATCH_BYTES
                && let Some(following) = next()
            {
                (count, bytes) = (count + 1, bytes + following.1.len());
                let (rest, payload) = std::mem::replace(&mut latest, following);
                self.publish(&rest, payload, QoS::AtMostOnce, true);
            }
            self.expect(bytes, true);
            self.publish(&latest.0, latest.1, QoS::AtLeastOnce, true);
        }
    }

    pub fn disconnect_if_done(&self) {
        self.client.iter().filter(|_| self.unacknowledged.is_empty()).for_each(|client| _ = client.try_disconnect());
    }
}
