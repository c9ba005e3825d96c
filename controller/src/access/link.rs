//! Links that open the console as the owner.
//!
//! A link is printed, and so may be kept in a log. Its key is therefore no credential: for a short time, and on
//! loopback only, it can be exchanged for a login.

use std::collections::VecDeque;
use std::net::IpAddr;
use std::time::{Duration, Instant};

use serde_json::json;
use tactus_bytecode::Diagnostic;

use super::{Access, OWNER, Role, hash_of, new_secret};
use crate::command::{Origin, Outcome, Reply};
use crate::controller::Controller;

const LASTS: Duration = Duration::from_secs(3_600);
const MOST_KEYS: usize = 20;

#[derive(Default)]
pub(super) struct Links {
    url: String,
    /// Their hashes, newest first.
    keys: VecDeque<(String, Instant)>,
}

impl Access {
    /// `url` is the controller's on loopback.
    pub fn links_lead_to(&self, url: &str) {
        url.clone_into(&mut self.links.lock().url);
    }

    pub fn new_link(&self) -> Result<String, String> {
        let (key, mut links) = (new_secret()?, self.links.lock());
        links.keys.push_front((hash_of(&key), Instant::now()));
        links.keys.truncate(MOST_KEYS);
        Ok(format!("{}/#key={key}", links.url))
    }

    fn is_link(&self, key: &str) -> bool {
        let hash = hash_of(key);
        self.links.lock().keys.iter().any(|(known, made)| *known == hash && made.elapsed() < LASTS)
    }
}

impl Controller {
    pub fn print_link(&self, origin: &Origin<'_>) -> Outcome {
        self.require_store()?;
        if origin.caller.is_none_or(|caller| caller.token.is_some()) {
            let error = Diagnostic::error("a link is only for the owner of the state folder, in a shell");
            return Err(error.hint("a user opens the controller's address, and logs in there").into());
        }
        let (link, change) = (self.access.new_link()?, ["no link", "a link for an hour"].map(str::to_owned));
        Ok(Reply::new(link.clone(), json!({ "link": link })).changing(change).audited_as("a link is made".to_owned()))
    }

    /// If `key` is a link's, makes `secret` a login of the owner's, and gives how many seconds that lasts.
    pub fn log_in_by_link(&self, key: &str, address: IpAddr, secret: &str) -> Option<i64> {
        self.access.is_link(key).then(|| {
            self.access.change(|accounts| accounts.add_login(OWNER, address, secret));
            self.announce_login(OWNER, address, Role::Engineer)
        })
    }
}
