//! `tactus run`: a live controller with its state folder and its server, until it is told to stop.

use std::net::{Ipv4Addr, SocketAddr, TcpListener, ToSocketAddrs};
use std::path::PathBuf;
use std::sync::Arc;

use tactus_bytecode::{Diagnostic, Diagnostics};
use tokio::signal::unix::{SignalKind, signal};

use crate::files::{folder_of, reason};
use crate::live::{Devices, Live};
use crate::project::Project;
use crate::server::{Api, router};
use crate::state::Held;
use crate::terminal::Standard;

/// If it is taken, any free one will do.
const USUAL_PORT: u16 = 7470;

pub struct RunOptions {
    pub state: Option<PathBuf>,
    pub listen: Option<String>,
    pub simulate: bool,
}

fn listen(address: Option<&str>) -> Result<TcpListener, Diagnostics> {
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
    if !addresses.iter().all(|address| address.ip().is_loopback()) {
        let error = Diagnostic::error(format!(
            "{typed} is not a loopback address, and without TLS the credential would be exposed"
        ));
        return Err(error.hint("listen on 127.0.0.1, and reach it from elsewhere through an SSH tunnel").into());
    }
    TcpListener::bind(&addresses[..]).map_err(|why| format!("cannot listen on {typed}: {}", reason(&why)).into())
}

pub fn run(project: &Project, options: &RunOptions) -> Result<(), Diagnostics> {
    let failed = |why: std::io::Error| format!("cannot start the server: {}", reason(&why));
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(failed)?;
    let mut state = Held::take(options.state.as_deref(), &project.path)?;
    let listener = listen(options.listen.as_deref())?;
    let url = format!("http://{}", listener.local_addr().map_err(failed)?);
    let prepared = runtime.block_on(async {
        // A terminal that closes must not take the plant's controller with it, so a hangup is caught too.
        let [interrupt, terminate, _hangup] =
            [SignalKind::interrupt(), SignalKind::terminate(), SignalKind::hangup()].map(signal);
        listener.set_nonblocking(true)?;
        Ok((interrupt?, terminate?, tokio::net::TcpListener::from_std(listener)?))
    });
    let (mut interrupt, mut terminate, listener) = prepared.map_err(failed)?;

    let (mut token, devices) = (String::new(), if options.simulate { Devices::Simulated } else { Devices::Real });
    let mut live = Live::start(project, devices, Standard::default(), |terminal| {
        token = state.announce(&url)?;
        let (path, heartbeat, folder) = (&project.path, project.settings.heartbeat, state.folder.display());
        _ = terminal.message(&format!("running {path} with a heartbeat of {heartbeat}; Ctrl-C stops it"));
        _ = terminal.message(&format!("listening on {url}; the state folder is {folder}"));
        Ok(())
    })?;

    let owner = ["USER", "LOGNAME"].into_iter().find_map(|name| std::env::var(name).ok()).unwrap_or("local".to_owned());
    let api = Api {
        controller: Arc::clone(&live.controller),
        token,
        owner,
        project_folder: folder_of(&project.path).to_owned(),
    };
    let served = runtime.block_on(async {
        tokio::select! {
            served = axum::serve(listener, router(api)).into_future() => served,
            _ = interrupt.recv() => Ok(()),
            _ = terminate.recv() => Ok(()),
        }
    });
    runtime.shutdown_background();
    live.stop().and(served.map_err(|why| failed(why).into()))
}
