//! Clients that send too much, too often or too slowly.

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::json;

use crate::running::{COMMANDS, COUNTER, Running, eventually};
use crate::support::assert_has;

const STATUS: &str = r#"{"command": "get S.N"}"#;

fn connect(plant: &Running) -> TcpStream {
    TcpStream::connect(plant.read("state/address").trim().trim_start_matches("http://")).unwrap()
}

fn head(route: &str, token: &str, length: usize) -> String {
    format!(
        "POST {route} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {token}\r\nContent-Length: {length}\r\n\r\n"
    )
}

/// The status of the reply, which is read whole.
fn ask(stream: &mut TcpStream, request: &str) -> u16 {
    stream.write_all(request.as_bytes()).unwrap();
    let (mut reply, mut buffer) = (String::new(), [0; 4_096]);
    while !reply.ends_with('}') && !reply.contains("content-length: 0") {
        let count = stream.read(&mut buffer).unwrap();
        assert!(count > 0, "{reply}");
        reply += &String::from_utf8_lossy(&buffer[..count]);
    }
    reply[9..12].parse().unwrap()
}

#[test]
fn a_request_past_its_size_is_refused_unread() {
    let plant = Running::of(COUNTER, "");
    let [viewer, engineer] = ["viewer", "engineer"].map(|role| plant.token_for(role));
    for (route, token, length, status) in [
        (COMMANDS, "none", 1 << 30, 401),
        ("/api/v1/login", "none", (8 << 10) + 1, 413),
        (COMMANDS, &*viewer, (512 << 10) + 1, 413),
        (COMMANDS, &*engineer, (96 << 20) + 1, 413),
    ] {
        assert_eq!(ask(&mut connect(&plant), &head(route, token, length)), status, "{route} {length}");
    }
    let long = format!("POST / HTTP/1.1\r\nPadding: {}", "x".repeat(32 << 10));
    assert_eq!(ask(&mut connect(&plant), &long[..32 << 10]), 431);
    let padded = format!("{STATUS}{}", " ".repeat(600 << 10));
    assert_eq!(plant.post_as(&engineer, COMMANDS, &padded).0, 200);

    plant.folder.write("main.casl", format!("{COUNTER}% {}", "x".repeat(600 << 10)));
    let refusal = plant.run(&format!("load main.casl --url {} --token {viewer}", plant.read("state/address").trim()));
    assert_has(&refusal.refused(), "at most 512 KiB");
}

#[test]
fn strangers_who_hold_every_connection_keep_no_user_out() {
    let plant = Running::of(COUNTER, "");
    let (token, mut known) = (plant.token_for("viewer"), connect(&plant));
    let request = head(COMMANDS, &token, STATUS.len()) + STATUS;
    assert_eq!(ask(&mut known, &request), 200);
    let mut slow: Vec<TcpStream> = (0..300).map(|_| connect(&plant)).collect();
    slow.iter_mut().for_each(|stream| _ = stream.write_all(b"POST /api/v1/commands HTTP/1.1\r\nHo"));
    plant.run("hold 1").ok();
    assert!(!matches!(slow[0].read(&mut [0]), Ok(1..)), "the oldest has given way");
    assert_eq!(ask(&mut connect(&plant), &request), 200);
}

#[test]
fn a_user_has_so_many_connections_and_slow_ones_hold_up_none() {
    let plant = Running::of(COUNTER, "");
    let token = plant.token_for("viewer");
    let (start, mut open) = (head(COMMANDS, &token, STATUS.len()), Vec::new());
    for _ in 0..64 {
        let mut stream = connect(&plant);
        assert_eq!(ask(&mut stream, &format!("{start}{STATUS}")), 200);
        stream.write_all(start.as_bytes()).unwrap();
        open.push(stream);
    }
    assert_eq!(ask(&mut connect(&plant), &format!("{start}{STATUS}")), 429);
    assert_eq!(ask(&mut open[63], STATUS), 200);
    plant.run("hold 1").ok();
    open.clear();
    eventually("there is room again", || plant.post_as(&token, COMMANDS, STATUS).0 == 200);
}

#[test]
fn a_flood_is_turned_away_and_another_user_is_served() {
    let plant = Running::of(COUNTER, "");
    let (flooder, other) = (plant.token_for("viewer"), plant.token_for("operator"));
    let turned_away = std::sync::OnceLock::new();
    let flood = || {
        let (mut stream, request) = (connect(&plant), head(COMMANDS, &flooder, 2) + "{}");
        let mut statuses = (0..2_000).take_while(|_| turned_away.get().is_none()).map(|_| ask(&mut stream, &request));
        if statuses.any(|status| status == 429) {
            turned_away.get_or_init(|| plant.post_as(&other, COMMANDS, &json!({ "command": "hold 1" }).to_string()).0);
        }
    };
    std::thread::scope(|scope| (0..40).for_each(|_| _ = scope.spawn(flood)));
    assert_eq!(turned_away.get(), Some(&200));
}

#[test]
fn one_command_cannot_take_much_of_the_heartbeat_or_of_the_log() {
    let source = COUNTER.replace("MESS NOTE", "MESS NOTE, NUM(1000) A");
    let plant = Running::of(&source, "[tags]\n'XV-1' = { kind = 'valve' }");
    for (line, status, wanted) in [
        (format!("watch{}", " S.N".repeat(200)), 200, "S.N = "),
        (format!("watch{}", " S.N".repeat(201)), 409, "over 200 names"),
        (format!("watch{}", " S.A".repeat(21)), 409, "20000 values"),
        (format!("get {}", "S".repeat(501)), 409, "too long for a name"),
        (format!("set S.NOTE {}", "x".repeat(128 << 10)), 413, "at most 128 KiB"),
        (format!("set S.NOTE {}", "x".repeat(30_000)), 200, "S.NOTE = "),
    ] {
        let (got, reply) = plant.command(&line);
        assert_eq!(got, status, "{line:.30}");
        assert_has(&reply.to_string(), wanted);
    }
    assert!(plant.run("log --csv").ok().len() < 5_000);

    let viewer = plant.token_for("viewer");
    (0..120).for_each(|_| _ = plant.post_as(&viewer, COMMANDS, r#"{"command": "hold 1"}"#));
    assert!(plant.run("log refused --last 200").ok().lines().count() < 110);
    plant.run("set xv1.VAL 1").ok();
    assert_has(&plant.run("log XV-1").ok(), "set xv1.VAL 1");
}
