//! `user`, `token`, `password`, logging in and `logout`.

use std::net::IpAddr;

use clap::Subcommand;
use serde_json::{Value as Json, json};
use tactus_bytecode::{Diagnostic, Diagnostics};
use tactus_vm::Millis;

use super::{
    Accounts, Caller, Denial, ID_DIGITS, OWNER, Role, TOKEN_DIGITS, Token, User, hash_of, new_secret, seconds_now,
};
use crate::command::{Origin, Outcome, Reply, counted, table};
use crate::controller::Controller;
use crate::entries::Kind;
use crate::time::{parse_duration, show_utc};

const LOGIN_SECONDS: i64 = 12 * 3_600;
/// Of one user. Past this the oldest ends.
const MOST_LOGINS: usize = 20;
const LONGEST_NAME: usize = 64;

#[derive(Clone, Debug, Subcommand)]
pub enum UserCommand {
    /// List the users
    List,
    /// Add a user. The password is asked for, or is a line of standard input
    Add {
        #[arg(value_parser = name)]
        name: String,
        role: Role,
        /// For a program, which uses a token
        #[arg(long)]
        no_password: bool,
    },
    /// Give a user another role, at once
    Role {
        #[arg(value_parser = name)]
        name: String,
        role: Role,
    },
    /// Give a user a new password, and end that user's logins
    Password {
        #[arg(value_parser = name)]
        name: String,
    },
    /// Remove a user, with that user's tokens
    Remove {
        #[arg(value_parser = name)]
        name: String,
    },
}

#[derive(Clone, Debug, Subcommand)]
pub enum TokenCommand {
    /// List the tokens and logins
    List,
    /// Print a new token for a user. It cannot be shown again
    Create {
        #[arg(value_parser = name)]
        user: String,
        /// What it is for
        #[arg(long, default_value = "")]
        label: String,
        /// How long it lasts [default: until it is revoked]
        #[arg(long = "for", value_name = "DURATION", value_parser = length)]
        length: Option<Millis>,
    },
    /// End a token or a login, at once
    Revoke {
        /// Its id in `token list`, or the token itself
        id: String,
    },
}

fn name(text: &str) -> Result<String, String> {
    let is_plain = text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte));
    match is_plain && text.starts_with(|c: char| c.is_ascii_alphanumeric()) && text.len() <= LONGEST_NAME {
        true => Ok(text.to_ascii_lowercase()),
        false => Err(format!("a name has up to {LONGEST_NAME} letters and digits, with . _ or - among them")),
    }
}

fn length(text: &str) -> Result<Millis, String> {
    Some(parse_duration(text)?)
        .filter(|length| *length > Millis::ZERO)
        .ok_or_else(|| "it would be of no use".to_owned())
}

fn id_of(hash: &str) -> String {
    format!("{hash:.ID_DIGITS$}")
}

fn show_seconds(seconds: i64) -> String {
    show_utc(Millis(seconds.saturating_mul(1_000))).trim_end_matches(".000").to_owned()
}

fn changed(text: String, old: &str, new: &str) -> Outcome {
    Ok(Reply::done(text).changing([old.to_owned(), new.to_owned()]))
}

impl Accounts {
    fn user(&mut self, name: &str) -> Result<&mut User, Diagnostics> {
        let error = Diagnostic::error(format!("there is no user `{name}`")).hint("`user list` shows them");
        let error = error.suggest(name, self.users.keys());
        self.users.get_mut(name).ok_or_else(|| error.into())
    }

    /// Ends the user's logins, but for the one whose token has the hash `spared`.
    fn set_password(&mut self, name: &str, hash: String, spared: &str) -> Outcome {
        let old = self.user(name)?.hash.replace(hash).map_or("no password", |_| "a password");
        self.tokens.retain(|hash, token| token.user != name || !token.is_login || hash == spared);
        changed(format!("{name} has a new password"), old, "a new password")
    }

    pub(super) fn add_login(&mut self, user: &str, address: IpAddr, secret: &str) {
        let logins = self.tokens.iter().filter(|(_, token)| token.is_login && token.user == user);
        let mut logins: Vec<(i64, String)> = logins.map(|(hash, token)| (-token.created, hash.clone())).collect();
        logins.sort();
        logins.iter().skip(MOST_LOGINS - 1).for_each(|(_, oldest)| _ = self.tokens.remove(oldest));
        let (user, created, label) = (user.to_owned(), seconds_now(), format!("a login from {address}"));
        let token = Token { user, label, is_login: true, created, expires: Some(created + LOGIN_SECONDS) };
        self.tokens.insert(hash_of(secret), token);
    }

    fn list_users(&self) -> Reply {
        let describe = |(name, user): (&String, &User)| {
            let tokens = self.tokens.values().filter(|token| token.user == *name && token.is_live()).count();
            let (role, has_password) = (user.role.name(), user.hash.is_some());
            let row = [&**name, role, if has_password { "yes" } else { "no" }, &tokens.to_string()].map(str::to_owned);
            (row, json!({ "name": name, "role": role, "has_password": has_password, "tokens": tokens }))
        };
        let (rows, json): (Vec<_>, Vec<Json>) = self.users.iter().map(describe).unzip();
        let text = match rows.is_empty() {
            true => "no users: only the owner of the state folder can reach this controller".to_owned(),
            false => table(["USER", "ROLE", "PASSWORD", "TOKENS"], rows.into_iter()),
        };
        Reply::new(text, json!({ "users": json }))
    }

    fn list_tokens(&self) -> Reply {
        let mut tokens: Vec<(&String, &Token)> = self.tokens.iter().filter(|(_, token)| token.is_live()).collect();
        tokens.sort_by_key(|(_, token)| (&token.user, token.created));
        let describe = |(hash, Token { user, label, is_login, created, expires }): (&String, &Token)| {
            let (id, created, expires) = (id_of(hash), show_seconds(*created), expires.map(show_seconds));
            let json = json!({ "id": id, "user": user, "label": label, "login": is_login, "created": created, "expires": expires });
            ([id, user.clone(), created, expires.unwrap_or("never".to_owned()), label.clone()], json)
        };
        let (rows, json): (Vec<_>, Vec<Json>) = tokens.into_iter().map(describe).unzip();
        let text = match rows.is_empty() {
            true => "no tokens".to_owned(),
            false => table(["ID", "USER", "CREATED", "EXPIRES", "LABEL"], rows.into_iter()),
        };
        Reply::new(text, json!({ "tokens": json }))
    }
}

/// The user who asks, and the hash of the token that was shown.
fn own<'a>(origin: &Origin<'a>) -> Result<(&'a Caller, &'a str, &'a str), Diagnostics> {
    let own = origin
        .caller
        .and_then(|caller| Some((caller, caller.user.as_deref().unwrap_or(OWNER), caller.token.as_deref()?)));
    let error = Diagnostic::error("this is for a named user, and you have come as the owner of the state folder");
    own.ok_or_else(|| error.hint("`user password NAME` and `token revoke ID` act for others").into())
}

impl Controller {
    pub fn manage_users(&self, command: UserCommand, origin: &Origin<'_>) -> Outcome {
        let (access, password) = (&self.access, origin.passwords.new.as_deref());
        self.require_store()?;
        match command {
            UserCommand::List => Ok(access.look(Accounts::list_users)),
            UserCommand::Add { name, role, no_password } => {
                let hash = (!no_password).then(|| access.hash_password(password)).transpose()?;
                access.change(|accounts| {
                    if accounts.users.contains_key(&name) {
                        let error = Diagnostic::error(format!("there is a user `{name}` already"));
                        return Err(error.hint("`user role` and `user password` change one").into());
                    }
                    accounts.users.insert(name.clone(), User { role, hash });
                    changed(format!("{name} is added, as {}", role.name()), "no user", role.name())
                })
            }
            UserCommand::Role { name, role } => access.change(|accounts| {
                let old = std::mem::replace(&mut accounts.user(&name)?.role, role).name();
                changed(format!("{name} is now {}, was {old}", role.name()), old, role.name())
            }),
            UserCommand::Password { name } => {
                let hash = access.hash_password(password)?;
                let reply = access.change(|accounts| accounts.set_password(&name, hash, ""))?;
                access.attempts.lock().forgive(&name, None);
                Ok(reply)
            }
            UserCommand::Remove { name } => access.change(|accounts| {
                let (old, ended) =
                    (accounts.user(&name)?.role, accounts.tokens.extract_if(.., |_, it| it.user == name).count());
                accounts.users.remove(&name);
                changed(format!("{name} is removed, with {}", counted(ended, "token")), old.name(), "no user")
            }),
        }
    }

    pub fn manage_tokens(&self, command: TokenCommand) -> Outcome {
        self.require_store()?;
        match command {
            TokenCommand::List => Ok(self.access.look(Accounts::list_tokens)),
            TokenCommand::Create { user, label, length } => self.access.change(|accounts| {
                let (role, secret, created) = (accounts.user(&user)?.role.name(), new_secret()?, seconds_now());
                let (hash, expires) = (hash_of(&secret), length.map(|length| created + (length + Millis(999)).0 / 1_000));
                let (id, made) = (id_of(&hash), format!("the token {} of {user}", id_of(&hash)));
                let json = json!({ "token": secret, "id": id, "user": user, "role": role, "expires": expires.map(show_seconds) });
                accounts.tokens.insert(hash, Token { user, label, is_login: false, created, expires });
                Ok(Reply::new(secret, json).changing(["no token".to_owned(), made.clone()]).audited_as(format!("{made} is made")))
            }),
            TokenCommand::Revoke { id } => self.access.change(|accounts| {
                let id = if id.len() == TOKEN_DIGITS { id_of(&hash_of(&id)) } else { id };
                let revoked = accounts.tokens.extract_if(.., |hash, _| id_of(hash).eq_ignore_ascii_case(&id)).next();
                let none = || Diagnostic::error(format!("there is no token `{id}`")).hint("`token list` shows their ids");
                let which = format!("the token {id} of {}", revoked.ok_or_else(none)?.1.user);
                changed(format!("{which} is revoked"), &which, "no token")
            }),
        }
    }

    /// A wrong password is logged, and the last that will be tried is an alarm.
    fn check_password(&self, name: &str, password: &str, address: IpAddr) -> Result<String, Denial> {
        self.access.check_password(name, password, address).inspect_err(|denial| {
            // What is not a user's name may be a password, typed in the wrong place.
            let whose =
                if self.access.look(|accounts| accounts.users.contains_key(name)) { name } else { "an unknown user" };
            match denial {
                Denial::Wrong { is_last: false } => {
                    self.say(Kind::Notice, &format!("a wrong password for {whose}, from {address}"))
                }
                Denial::Wrong { .. } => {
                    self.say(Kind::Alarm, &format!("too many wrong passwords for {whose}, from {address}"))
                }
                Denial::Locked(_) => {}
            }
        })
    }

    pub fn may_try_password(&self, typed: &str, address: IpAddr) -> Result<(), Denial> {
        self.access.attempts.lock().allows(&name(typed.trim()).unwrap_or_default(), address).map(drop)
    }

    /// Makes `secret` a token of the user's. Gives the role, and how many seconds it lasts.
    pub fn log_in(&self, typed: &str, password: &str, address: IpAddr, secret: &str) -> Result<(Role, i64), Denial> {
        let user = name(typed.trim()).unwrap_or_default();
        let matched = self.check_password(&user, password, address)?;
        let role = self.access.change(|accounts| {
            // The password may have been replaced while it was checked.
            let role = accounts.users.get(&user).filter(|it| it.hash.as_ref() == Some(&matched))?.role;
            accounts.add_login(&user, address, secret);
            Some(role)
        });
        let role = role.ok_or(Denial::Wrong { is_last: false })?;
        Ok((role, self.announce_login(&user, address, role)))
    }

    /// Gives how many seconds it lasts.
    pub(super) fn announce_login(&self, user: &str, address: IpAddr, role: Role) -> i64 {
        self.say(Kind::Notice, &format!("{user} has logged in from {address}, as {}", role.name()));
        // A login that is not stored lasts until the next restart, and is still of use.
        _ = self.make_durable(0);
        LOGIN_SECONDS
    }

    pub fn change_own_password(&self, origin: &Origin<'_>) -> Outcome {
        let (caller, name, token) = own(origin)?;
        if caller.user.is_none() {
            return Err("the owner of the state folder has no password".into());
        }
        let current =
            origin.passwords.current.as_deref().ok_or("this needs `current_password` in the request's body")?;
        let hash = self.access.hash_password(origin.passwords.new.as_deref())?;
        self.check_password(name, current, caller.address).map_err(|denial| denial.to_string())?;
        self.access.change(|accounts| accounts.set_password(name, hash, token))
    }

    pub fn log_out(&self, origin: &Origin<'_>) -> Outcome {
        let (_, name, token) = own(origin)?;
        self.access.change(|accounts| accounts.tokens.remove(token));
        changed(format!("{name} is logged out"), &format!("the token {} of {name}", id_of(token)), "no token")
    }
}
