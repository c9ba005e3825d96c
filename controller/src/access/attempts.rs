//! Wrong passwords. A stranger's guesses lock out his own address long before they lock out the user.

use std::collections::VecDeque;
use std::net::{IpAddr, Ipv6Addr};
use std::time::{Duration, Instant};

const WINDOW: Duration = Duration::from_secs(15 * 60);
/// Within it: for one name from one address, for any from one address, and for one name from any.
const MOST: [usize; 3] = [5, 30, 100];
/// And for all.
const MOST_KEPT: usize = 10_000;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Denial {
    /// With whether no more will be tried for a while.
    Wrong { is_last: bool },
    /// With how long is left.
    Locked(Duration),
}

impl std::fmt::Display for Denial {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Denial::Wrong { .. } => f.write_str("the user's name or the password is wrong"),
            Denial::Locked(left) => {
                let minutes = left.as_secs() / 60 + 1;
                write!(
                    f,
                    "there have been too many wrong passwords: try again in {minutes} min, or have an engineer set a new one"
                )
            }
        }
    }
}

/// Oldest first.
#[derive(Default)]
pub(super) struct Attempts(VecDeque<(Instant, String, IpAddr)>);

/// One IPv6 host has a whole network of addresses.
fn host(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        address => address,
    }
}

impl Attempts {
    /// An attempt counts as wrong until it is forgiven, so that many at once gain nothing. Says if it is the last.
    pub fn begin(&mut self, name: &str, address: IpAddr) -> Result<bool, Denial> {
        self.allows(name, address).inspect(|_| self.0.push_back((Instant::now(), name.to_owned(), host(address))))
    }

    pub fn allows(&mut self, name: &str, address: IpAddr) -> Result<bool, Denial> {
        self.0.drain(..self.0.partition_point(|(at, ..)| at.elapsed() >= WINDOW));
        let (address, mut is_last) = (host(address), false);
        let limits =
            [(true, true), (false, true), (true, false)].into_iter().zip(MOST).chain([((false, false), MOST_KEPT)]);
        for ((by_name, by_address), most) in limits {
            let alike = || {
                self.0
                    .iter()
                    .rev()
                    .filter(|(_, own, from)| (!by_name || own == name) && (!by_address || *from == address))
            };
            if let Some((at, ..)) = alike().nth(most - 1) {
                return Err(Denial::Locked(WINDOW.saturating_sub(at.elapsed())));
            }
            is_last |= alike().count() == most - 1;
        }
        Ok(is_last)
    }

    /// Those from one address, or from any.
    pub fn forgive(&mut self, name: &str, address: Option<IpAddr>) {
        self.0.retain(|(_, own, from)| own != name || address.is_some_and(|address| host(address) != *from));
    }
}
