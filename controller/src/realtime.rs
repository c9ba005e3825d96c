//! What the operating system is asked to do for the heartbeat. Without it the plant still runs.

use std::sync::OnceLock;

use rustix::mm::{MlockAllFlags, mlockall};
use rustix::process::{Resource, getpriority_process, getrlimit, setpriority_process};
use rustix::thread::{CapabilitySet, capabilities, set_current_timer_slack};
use thread_priority::{RealtimeThreadSchedulePolicy, ThreadPriority, ThreadSchedulePolicy};

use crate::project::Settings;

const NICENESS: i32 = 5;

/// For the thread that calls it, which must start no other. Gives what was not permitted, and what to do about it.
pub(crate) fn prepare_thread(settings: &Settings) -> Vec<String> {
    // By default a sleep may be stretched by 50 microseconds, to save power.
    _ = set_current_timer_slack(std::num::NonZeroU64::new(1));
    let priority = settings.realtime_priority.filter(|&priority| !raise_priority(priority)).map(|priority| {
        format!(
            "realtime_priority {priority} is not permitted, so the heartbeat has an ordinary one: it needs \
             `ulimit -r {priority}`, LimitRTPRIO={priority} in a systemd unit, or CAP_SYS_NICE"
        )
    });
    let memory = (settings.lock_memory && !lock_memory()).then(|| {
        "lock_memory is not permitted, so the controller may be paged out: it needs `ulimit -l unlimited`, \
         LimitMEMLOCK=infinity in a systemd unit, or CAP_IPC_LOCK"
            .to_owned()
    });
    priority.into_iter().chain(memory).collect()
}

/// For a thread that serves clients or the store, so that however busy it is, the heartbeat goes first.
pub(crate) fn give_way() {
    static STARTED_WITH: OnceLock<i32> = OnceLock::new();
    let thread = Some(rustix::thread::gettid());
    _ = setpriority_process(thread, STARTED_WITH.get_or_init(|| getpriority_process(thread).unwrap_or(0)) + NICENESS);
}

fn raise_priority(priority: u8) -> bool {
    let (thread, policy) =
        (thread_priority::thread_native_id(), ThreadSchedulePolicy::Realtime(RealtimeThreadSchedulePolicy::Fifo));
    let priority = priority.try_into().map(ThreadPriority::Crossplatform);
    priority.is_ok_and(|priority| thread_priority::set_thread_priority_and_policy(thread, priority, policy).is_ok())
}

/// Under a limit, locking would work now, and some later allocation would end the process.
fn lock_memory() -> bool {
    let privileged = capabilities(None).is_ok_and(|sets| sets.effective.contains(CapabilitySet::IPC_LOCK));
    (privileged || getrlimit(Resource::Memlock).current.is_none())
        && mlockall(MlockAllFlags::CURRENT | MlockAllFlags::FUTURE | MlockAllFlags::ONFAULT).is_ok()
}
