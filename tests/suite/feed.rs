//! What the console asks of the server: its files, its link, its feed, and loads that are bound to a generation.

use std::net::TcpStream;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};
use tungstenite::client::IntoClientRequest;
use tungstenite::{HandshakeError, Message, WebSocket};

use crate::running::{COMMANDS, COUNTER, Running, eventually};
use crate::support::assert_has;

const LOGIN: &str = "/api/v1/login";

/// Fails with the status of the refusal.
fn open(plant: &Running, headers: &[(&'static str, &str)]) -> Result<WebSocket<TcpStream>, u16> {
    let address = plant.read("state/address").trim().replace("http://", "");
    let mut request = format!("ws://{address}/api/v1/feed").into_client_request().unwrap();
    headers.iter().for_each(|(name, value)| _ = request.headers_mut().insert(*name, value.parse().unwrap()));
    let stream = TcpStream::connect(address).unwrap();
    stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    tungstenite::client(request, stream).map(|(socket, _)| socket).map_err(|error| match error {
        HandshakeError::Failure(tungstenite::Error::Http(response)) => response.status().as_u16(),
        other => panic!("{other}"),
    })
}

/// The next that `is_wanted`, or why the feed was closed.
fn update(socket: &mut WebSocket<TcpStream>, is_wanted: impl Fn(&Value) -> bool) -> Result<Value, String> {
    for _ in 0..400 {
        match socket.read().unwrap() {
            Message::Text(text) if let Some(it) = serde_json::from_str(&text).ok().filter(&is_wanted) => return Ok(it),
            Message::Close(frame) => return Err(frame.unwrap().reason.to_string()),
            _ => {}
        }
    }
    panic!("it never came")
}

fn follow(socket: &mut WebSocket<TcpStream>, lines: &[&str]) -> Result<Value, String> {
    socket.send(Message::text(json!({ "follow": lines }).to_string())).unwrap();
    update(socket, |update| update["replies"][lines[0]].is_object()).map(|mut update| update["replies"].take())
}

#[test]
fn the_feed_pushes_what_changes_and_changes_nothing() {
    let plant = Running::of(COUNTER, "");
    let bearer = format!("Bearer {}", plant.token_for("engineer"));
    let mut socket = open(&plant, &[("Authorization", &bearer)]).unwrap();
    let refused = ["kill 1", "logout", "user list", "load main.casl --dry-run", "link", "nonsense"];
    let replies = follow(&mut socket, &[&["get S.NOTE"], &refused[..]].concat()).unwrap();
    refused.iter().for_each(|line| assert!(replies[line]["error"].is_string(), "{line}"));
    assert_eq!(update(&mut socket, |_| true).unwrap()["replies"], json!({}));
    plant.run("set S.NOTE new").ok();
    let pushed = update(&mut socket, |update| update["replies"] != json!({})).unwrap();
    assert_eq!((&pushed["replies"]["get S.NOTE"]["text"], &pushed["role"]), (&json!("new"), &json!("engineer")));
    plant.wait_for("JOB(1).STATE", "ACTIVE");

    assert_has(&follow(&mut socket, &["status"; 17]).unwrap_err(), "at most 16");
}

#[test]
fn the_feed_is_for_each_role_while_its_credential_lasts_and_for_no_stranger() {
    let plant = Running::of(COUNTER, "");
    assert_eq!(open(&plant, &[]).err(), Some(401));
    assert_eq!(open(&plant, &[("Cookie", "tactus-1=guess")]).err(), Some(401));
    for role in ["viewer", "operator", "engineer"] {
        let cookie = format!("tactus-1={}", plant.token_for(role));
        assert_eq!(open(&plant, &[("Cookie", &cookie), ("Origin", "http://elsewhere.example")]).err(), Some(403));
        let mut sockets: Vec<_> = (0..16).map(|_| open(&plant, &[("Cookie", &cookie)]).unwrap()).collect();
        assert_eq!(open(&plant, &[("Cookie", &cookie)]).err(), Some(429));
        assert_eq!(follow(&mut sockets[0], &["status"]).unwrap()["status"]["generation"], 1);
        plant.run(&format!("user remove {role}")).ok();
        assert_has(&update(&mut sockets[0], |_| false).unwrap_err(), "valid token");
    }
}

#[test]
fn the_link_is_exchanged_for_a_login_and_is_no_credential_itself() {
    let mut plant = Running::of(COUNTER, "");
    eventually("it is printed", || plant.read("err").contains("#key="));
    let printed = plant.read("err").split("#key=").nth(1).unwrap().lines().next().unwrap().to_owned();
    let asked = plant.run("link").ok().trim().split("#key=").nth(1).unwrap().to_owned();
    let exchange = |plant: &Running, key: &str| plant.post(LOGIN, &[], &json!({ "key": key }).to_string());
    let link = json!({ "command": "link" }).to_string();
    assert_eq!([plant.post_as(&printed, COMMANDS, &link).0, exchange(&plant, "guess").0], [401, 401]);
    assert_eq!(exchange(&plant, &asked).1["role"], "engineer");
    let login = exchange(&plant, &printed).1["token"].as_str().unwrap().to_owned();
    // A login cannot make itself last for ever by links.
    assert_eq!(plant.post_as(&login, COMMANDS, &link).0, 409);
    assert!(!plant.run("log --csv").ok().contains(&asked));

    plant.restart("KILL", &[]);
    assert_eq!([exchange(&plant, &printed).0, plant.post_as(&login, COMMANDS, r#"{"command": "jobs"}"#).0], [401, 200]);
}

#[test]
fn the_page_is_in_the_binary_and_may_run_only_its_own_script() {
    let plant = Running::of(COUNTER, "");
    let agent: ureq::Agent = ureq::Agent::config_builder().proxy(None).build().into();
    let mut page = agent.get(plant.read("state/address").trim()).call().unwrap();
    assert_has(page.headers()["content-security-policy"].to_str().unwrap(), "default-src 'none'; script-src 'self';");
    assert_has(&page.body_mut().read_to_string().unwrap(), "console.js");
}

#[test]
fn what_was_meant_for_one_generation_is_refused_on_another() {
    let plant = Running::of(COUNTER, "");
    let (token, source) = (plant.token_for("engineer"), |step: u32| COUNTER.replace("+ 1", &format!("+ {step}")));
    let send = |line: &str, generation: u32, text: &str| {
        let body = json!({ "command": line, "generation": generation, "files": { "main.casl": BASE64_STANDARD.encode(text) } });
        plant.post_as(&token, COMMANDS, &body.to_string())
    };
    assert_eq!(send("load main.casl --trial 1h", 1, &source(2)).0, 200);
    for line in ["confirm", "rollback", "load main.casl", "unload main"] {
        assert_has(send(line, 1, &source(3)).1["error"].as_str().unwrap(), "meant for generation 1");
    }
    assert_eq!([send("kill 1", 2, "").0, send("confirm", 2, "").0], [400, 200]);
    assert_eq!(send("load main.casl", 2, "INCLUDE \"parts/a.inc\"\n").1["missing"], json!(["parts/a.inc"]));
}
