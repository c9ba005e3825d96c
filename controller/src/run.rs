//! `tactus run`: a live controller with its state folder and its server, until it is told to stop.

use std::io::IsTerminal;
use std::net::{Ipv4Addr, SocketAddr, TcpListener, ToSocketAddrs};
use std::path::PathBuf;
use std::sync::Arc;

use tactus_bytecode::{Diagnostic, Diagnostics};
use tactus_hal::Drivers;
use tokio::signal::unix::{SignalKind, signal};

use crate::files::reason;
use crate::live::{Devices, Live, Ready, Storage};
use crate::logs::Log;
use crate::project::Project;
use crate::server::{Api, Tls};
use crate::state::{Held, folder_for};
use crate::{realtime, store, systemd};

/// If it is taken, any free one will do.
const USUAL_PORT: u16 = 7470;

#[derive(Clone, Debug, clap::Args)]
pub struct RunOptions {
    /// Port 0 picks a free one. Beyond loopback it needs TLS [default: 127.0.0.1:7470 if it is free]
    #[arg(long, value_name = "ADDR")]
    listen: Option<String>,
    /// Serve HTTPS, with this certificate and its chain, in PEM
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// The certificate's private key, in PEM
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// Simulate every device
    #[arg(long)]
    simulate: bool,
    /// Start afresh from the files, and keep the records and the users
    #[arg(long)]
    cold: bool,
}

fn listen(address: Option<&str>, with_tls: bool) -> Result<TcpListener, Diagnostics> {
    let Some(typed) = address else {
        let addresses = [USUAL_PORT, 0].map(|port| SocketAddr::from((Ipv4Addr::LOCALHOST, port)));
        return TcpListener::bind(&addresses[..])
            .map_err(|why| format!("cannot listen on loopback: {}", reason(&why)).into());
    };
    let full =
        typed.trim_start_matches(':').parse::<u16>().map_or(typed.to_owned(), |port| format!("127.0.0.1:{port}"));
    let addresses = full
        .to_socket_addrs()
        .map_err(|_| format!("`{typed}` is not an address and a port, such as 127.0.0.1:7470"))?;
    let addresses: Vec<SocketAddr> = addresses.collect();
    if !with_tls && !addresses.iter().all(|address| address.ip().is_loopback()) {
        let error = Diagnostic::error(format!(
            "{typed} is not a loopback address, and without TLS credentials would be exposed"
        ));
        return Err(error.hint("give --tls-cert and --tls-key, or listen on 127.0.0.1").into());
    }
    TcpListener::bind(&addresses[..]).map_err(|why| format!("cannot listen on {typed}: {}", reason(&why)).into())
}

/// `typed` is the project's path, and `state` its state folder if one is named. Says whether all went well; if not, it has
/// said why.
pub fn run(typed: &str, state: Option<PathBuf>, options: &RunOptions, drivers: Drivers, json: bool) -> bool {
    control(typed, state, options, drivers, Log::new(json)).map_err(|why| Log::new(json).failure(&why)).is_ok()
}

fn control(
    typed: &str,
    state: Option<PathBuf>,
    options: &RunOptions,
    drivers: Drivers,
    log: Log,
) -> Result<(), Diagnostics> {
    let is_collected = log.is_json();
    let (path, project) = (Project::locate(typed)?, Project::open(typed));
    let devices = if options.simulate { Devices::Simulated } else { Devices::Real };
    let folder = folder_for(state, &path, devices)?;
    if let (Err(errors), false) = (&project, folder.join(store::FILE).exists()) {
        return Err(errors.clone());
    }
    let tls =
        options.tls_cert.as_ref().zip(options.tls_key.as_ref()).map(|(cert, key)| Tls::read(cert, key)).transpose()?;
    let mut state = Held::take(folder)?;

    // With TLS, this machine's shell has a port of its own, which nothing on the network can crowd.
    let listener = listen(options.listen.as_deref(), tls.is_some())?;
    let (local, secure) = if tls.is_some() { (listen(Some("0"), false)?, Some(listener)) } else { (listener, None) };
    let failed = |why: std::io::Error| format!("cannot start the server: {}", reason(&why));
    let url = format!("http://{}", local.local_addr().map_err(failed)?);
    let secure_address = secure.as_ref().map(TcpListener::local_addr).transpose().map_err(failed)?;
    let shown = secure_address.map_or(url.clone(), |address| format!("https://{address}"));

    let mut runtime = tokio::runtime::Builder::new_current_thread();
    let runtime = runtime.enable_all().on_thread_start(realtime::give_way).build().map_err(failed)?;
    let prepared = runtime.block_on(async {
        // Neither a terminal that closes nor a limit on the size of files may take the plant's controller with it.
        let too_large = SignalKind::from_raw(rustix::process::Signal::XFSZ.as_raw());
        let [interrupt, terminate, _, _] =
            [SignalKind::interrupt(), SignalKind::terminate(), SignalKind::hangup(), too_large].map(signal);
        let adopt = |it: TcpListener| it.set_nonblocking(true).and_then(|()| tokio::net::TcpListener::from_std(it));
        Ok((interrupt?, terminate?, adopt(local)?, secure.map(adopt).transpose()?))
    });
    let (mut interrupt, mut terminate, local, secure) = prepared.map_err(failed)?;

    let (mut token, folder) = (String::new(), state.folder.clone());
    let storage = Storage { folder: &folder, cold: options.cold };
    let mut live = Live::start_stored(&path, project, Some(storage), devices, drivers, log, |terminal, Ready(it)| {
        it.access.links_lead_to(&url);
        // Others may read the system's journal, or whatever collects the site's logs.
        let is_service = std::env::var_os("JOURNAL_STREAM").is_some() && !std::io::stderr().is_terminal();
        let link = if is_service || is_collected {
            "`tactus link` prints its link".to_owned()
        } else {
            it.access.new_link()?
        };
        let heartbeat = it.settings.heartbeat;
        token = state.announce(&url)?;
        _ = terminal.message(&format!("running {path} with a heartbeat of {heartbeat}; Ctrl-C stops it"));
        _ = terminal.message(&format!("listening on {shown}; the state folder is {}", folder.display()));
        _ = terminal.message(&format!("the console: {link}"));
        Ok(())
    })?;

    let owner = ["USER", "LOGNAME"].into_iter().find_map(|name| std::env::var(name).ok().filter(|it| !it.is_empty()));
    let api = Api::new(Arc::clone(&live.controller), owner.unwrap_or("local".to_owned()), &token);
    systemd::attend(&live.controller)?;
    realtime::give_way();
    runtime.block_on(async {
        secure
            .into_iter()
            .zip(tls)
            .for_each(|(secure, tls)| drop(tokio::spawn(Arc::clone(&api).serve(secure, Some(tls)))));
        tokio::select! {
            () = api.serve(local, None) => {}
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    });
    systemd::stopping();
    runtime.shutdown_background();
    live.stop()
}
