//! Who may do what: users, their passwords and their tokens.
//!
//! They are held in memory, so that a failing disk locks nobody out, and are stored with each checkpoint.

mod attempts;
mod commands;
mod link;
mod roles;

use std::collections::BTreeMap;
use std::net::IpAddr;

use argon2::Argon2;
use argon2::password_hash::phc::PasswordHash;
use argon2::password_hash::{PasswordHasher, PasswordVerifier};
use parking_lot::Mutex;
use sha2::{Digest, Sha256};

use attempts::Attempts;
pub(crate) use attempts::Denial;
pub use commands::{TokenCommand, UserCommand};
pub use roles::Role;

use crate::state::hex;

/// Whose a login is that came by a link. No user can have this name.
const OWNER: &str = "(owner)";
const LEAST_CHARACTERS: usize = 10;
const MOST_BYTES: usize = 1_024;
pub(crate) const TOKEN_DIGITS: usize = 64;
/// Of a token's hash: they name it in lists, and tell nothing of the token.
const ID_DIGITS: usize = 10;

#[derive(Clone, Debug, Default)]
pub(crate) struct Accounts {
    /// By name, in lower case.
    pub users: BTreeMap<String, User>,
    /// By SHA-256. A token is random, so it needs no slower hash.
    pub tokens: BTreeMap<String, Token>,
}

#[derive(Clone, Debug)]
pub(crate) struct User {
    pub role: Role,
    /// Without one, the user has only tokens.
    pub hash: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub user: String,
    pub label: String,
    pub is_login: bool,
    /// In seconds, UTC.
    pub created: i64,
    pub expires: Option<i64>,
}

/// Someone who has come over HTTP, with a credential.
#[derive(Clone, Debug)]
pub(crate) struct Caller {
    /// The state folder's owner is no user.
    pub user: Option<String>,
    /// The hash of the token that was shown, unless that is the state folder's own.
    pub token: Option<String>,
    pub role: Role,
    pub address: IpAddr,
}

/// What comes beside a command, and is never logged.
#[derive(Clone, Default)]
pub struct Passwords {
    pub new: Option<String>,
    pub current: Option<String>,
}

#[derive(Default)]
pub(crate) struct Access {
    /// With whether they have changed since they were last taken to be stored.
    accounts: Mutex<(Accounts, bool)>,
    attempts: Mutex<Attempts>,
    links: Mutex<link::Links>,
    /// One hash at a time: each takes 19 MiB, and a processor.
    hashing: Mutex<()>,
}

pub(crate) fn new_secret() -> Result<String, String> {
    let mut secret = [0; TOKEN_DIGITS / 2];
    getrandom::fill(&mut secret).map_err(|why| format!("cannot make a credential: {why}"))?;
    Ok(hex(&secret))
}

pub(crate) fn hash_of(token: &str) -> String {
    hex(&Sha256::digest(token))
}

fn seconds_now() -> i64 {
    jiff::Timestamp::now().as_second()
}

impl Token {
    fn is_live(&self) -> bool {
        self.expires.is_none_or(|end| seconds_now() < end)
    }
}

impl Access {
    pub fn new(accounts: Accounts) -> Access {
        Access { accounts: Mutex::new((accounts, false)), ..Access::default() }
    }

    pub fn take_if_changed(&self) -> Option<Accounts> {
        let (accounts, changed) = &mut *self.accounts.lock();
        std::mem::take(changed).then(|| accounts.clone())
    }

    fn look<T>(&self, look: impl FnOnce(&Accounts) -> T) -> T {
        look(&self.accounts.lock().0)
    }

    fn change<T>(&self, change: impl FnOnce(&mut Accounts) -> T) -> T {
        let (accounts, changed) = &mut *self.accounts.lock();
        accounts.tokens.retain(|_, token| token.is_live());
        *changed = true;
        change(accounts)
    }

    /// The role is the user's as it is now, whenever the token was made.
    pub fn caller(&self, token: &str, address: IpAddr) -> Option<Caller> {
        let hash = hash_of(token);
        self.look(|accounts| {
            let name = &accounts.tokens.get(&hash).filter(|token| token.is_live())?.user;
            let user = Some(name.clone()).filter(|name| name != OWNER);
            let role = user.as_ref().map_or(Some(Role::Engineer), |name| Some(accounts.users.get(name)?.role))?;
            Some(Caller { role, user, token: Some(hash), address })
        })
    }

    fn hash_password(&self, password: Option<&str>) -> Result<String, String> {
        let password = password.ok_or("this needs a password beside it: `password` in the request's body")?;
        if password.chars().count() < LEAST_CHARACTERS || password.len() > MOST_BYTES {
            return Err(format!(
                "a password has at least {LEAST_CHARACTERS} characters, and at most {MOST_BYTES} bytes"
            ));
        }
        let _alone = self.hashing.lock();
        Argon2::default().hash_password(password.as_bytes()).map(|hash| hash.to_string()).map_err(|why| why.to_string())
    }

    /// Gives the hash that it matches. It takes as long, and counts the same, if there is no such user.
    fn check_password(&self, name: &str, password: &str, address: IpAddr) -> Result<String, Denial> {
        let is_last = self.attempts.lock().begin(name, address)?;
        let hash = self.look(|accounts| accounts.users.get(name)?.hash.clone());
        let _alone = self.hashing.lock();
        let is_right = match hash.as_deref().map(PasswordHash::new) {
            Some(Ok(hash)) => Argon2::default().verify_password(password.as_bytes(), &hash).is_ok(),
            _ => std::hint::black_box(Argon2::default().hash_password(password.as_bytes())).is_ok_and(|_| false),
        };
        let hash = hash.filter(|_| is_right).ok_or(Denial::Wrong { is_last })?;
        self.attempts.lock().forgive(name, Some(address));
        Ok(hash)
    }
}
