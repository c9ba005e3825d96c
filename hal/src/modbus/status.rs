//! How each device is doing, for `tactus io`.

use std::collections::VecDeque;
use std::time::{Duration, SystemTime};

/// Exchanges of each device that are kept to be traced.
const EXCHANGES_KEPT: usize = 200;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DeviceState {
    /// Its first scan, or its first since it failed, is not complete.
    #[default]
    Starting,
    Good,
    Failed,
    /// No tag is on it.
    Unused,
}

#[derive(Clone, Debug)]
pub struct Exchange {
    pub at: SystemTime,
    pub took: Duration,
    pub sent: Vec<u8>,
    pub received: Vec<u8>,
    pub error: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub struct DeviceStatus {
    pub state: DeviceState,
    pub scans: u64,
    pub requests_in_a_scan: usize,
    pub requests: u64,
    /// Requests that had no valid reply, and those whose reply was an exception.
    pub errors: u64,
    pub exceptions: u64,
    /// Of the latest request that had a reply.
    pub round_trip: Option<Duration>,
    pub last_error: Option<(SystemTime, String)>,
    /// The latest last.
    pub exchanges: VecDeque<Exchange>,
}

impl DeviceStatus {
    pub(super) fn note(&mut self, exchange: Exchange, had_reply: bool) {
        self.requests += 1;
        self.errors += u64::from(!had_reply);
        self.exceptions += u64::from(had_reply && exchange.error.is_some());
        self.round_trip = had_reply.then_some(exchange.took).or(self.round_trip);
        self.last_error = exchange.error.clone().map(|why| (exchange.at, why)).or(self.last_error.take());
        if self.exchanges.len() == EXCHANGES_KEPT {
            self.exchanges.pop_front();
        }
        self.exchanges.push_back(exchange);
    }
}
