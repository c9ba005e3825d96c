//! Notices to systemd, where that has started the controller.

use std::sync::{Arc, Weak};
use std::time::Duration;

use sd_notify::{NotifyState, notify, watchdog_enabled};
use tactus_bytecode::Diagnostics;

use crate::controller::Controller;
use crate::live::spawn;
use crate::pulse::Health;

const TICK: Duration = Duration::from_millis(250);

/// Says that the controller is ready once it has beaten, and feeds the watchdog for as long as it does. A restart would
/// not help a plant that is paused or whose disk has failed, so those show only in the unit's status.
pub(crate) fn attend(controller: &Arc<Controller>) -> Result<(), Diagnostics> {
    if std::env::var_os("NOTIFY_SOCKET").is_none() {
        return Ok(());
    }
    let controller = Arc::downgrade(controller);
    spawn("watchdog", move || tell(&controller)).map(drop)
}

fn tell(controller: &Weak<Controller>) {
    let (watchdog, mut shown) = (watchdog_enabled(), Health::Starting);
    while let Some(health) = controller.upgrade().map(|controller| controller.health()) {
        let states = [
            (shown == Health::Starting && health != shown).then_some(NotifyState::Ready),
            (health != shown).then_some(NotifyState::Status(health.name())),
            watchdog.filter(|_| !matches!(health, Health::Starting | Health::Stalled)).map(|_| NotifyState::Watchdog),
        ];
        let states: Vec<NotifyState<'_>> = states.into_iter().flatten().collect();
        if !states.is_empty() && notify(&states).is_ok() {
            shown = health;
        }
        std::thread::sleep(watchdog.map_or(TICK, |limit| TICK.min(limit / 4)));
    }
}

pub(crate) fn stopping() {
    _ = notify(&[NotifyState::Stopping]);
}
