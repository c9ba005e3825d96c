//! A limit on how often something happens.

use std::time::{Duration, Instant};

use parking_lot::Mutex;

/// The longest that a request waits for its turn, and how long one that is turned away is kept waiting.
pub(crate) const WAIT: Duration = Duration::from_millis(100);

pub(crate) struct Pace {
    gap: Duration,
    burst: u32,
    /// When the next turn would be, if there were no burst.
    next: Mutex<Instant>,
}

impl Pace {
    /// So many in a second, and after a rest twice that many at once.
    pub fn of(each_second: u32) -> Pace {
        Pace { gap: Duration::from_secs(1) / each_second, burst: 2 * each_second, next: Mutex::new(Instant::now()) }
    }

    /// One in a minute, and after a rest so many at once.
    pub fn seldom(burst: u32) -> Pace {
        Pace { gap: Duration::from_secs(60), burst, next: Mutex::new(Instant::now()) }
    }

    /// Takes a turn if there is one within [`WAIT`]. Gives how far off the next is.
    pub fn take(&self) -> Duration {
        let (now, mut next) = (Instant::now(), self.next.lock());
        let wait = next.saturating_duration_since(now + self.gap * self.burst);
        if wait <= WAIT {
            *next = now.max(*next) + self.gap;
        }
        wait
    }

    /// Waits a little, and says whether its turn has come.
    pub async fn turn(&self) -> bool {
        let wait = self.take();
        if !wait.is_zero() {
            tokio::time::sleep(wait.min(WAIT)).await;
        }
        wait <= WAIT
    }
}
