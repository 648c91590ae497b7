//! A TCP relay in front of a server, which can spoil a connection at a chosen byte.

use std::net::SocketAddr;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::net::tcp::{ReadHalf, WriteHalf};

use super::Listener;

pub enum Fault {
    /// Closes the connection cleanly, as if the server had finished.
    Cut,
    /// Keeps the connection open and sends nothing more.
    Silence,
    /// Does something, then carries on.
    Meanwhile(Box<dyn FnOnce() + Send>),
}

#[derive(Default)]
struct State {
    fault: Mutex<Option<(usize, Fault)>>,
    open: AtomicUsize,
}

pub struct Relay {
    listener: Listener,
    state: Arc<State>,
}

impl Relay {
    pub fn to(server: SocketAddr) -> Self {
        Self::by_port(move |_| server)
    }

    /// `server` is told the relay's own port.
    pub fn by_port(server: impl Fn(u16) -> SocketAddr + Send + 'static) -> Self {
        let state = Arc::<State>::default();
        let shared = state.clone();
        let listener = Listener::start("127.0.0.1", move |client| {
            let server = server(client.local_addr().unwrap().port());
            relay(client, server, shared.clone())
        });
        Self { listener, state }
    }

    pub fn port(&self) -> u16 {
        self.listener.address.port()
    }

    /// Strikes once, at the first connection on which the server sends more than `bytes`.
    pub fn after(&self, bytes: usize, fault: Fault) {
        *self.state.fault.lock().unwrap() = Some((bytes, fault));
    }

    pub fn has_struck(&self) -> bool {
        self.state.fault.lock().unwrap().is_none()
    }

    pub fn open_connections(&self) -> usize {
        self.state.open.load(Ordering::SeqCst)
    }
}

async fn relay(mut client: TcpStream, server: SocketAddr, state: Arc<State>) {
    let Ok(mut server) = TcpStream::connect(server).await else {
        return;
    };
    server.set_nodelay(true).ok();
    state.open.fetch_add(1, Ordering::SeqCst);
    let (mut from_client, mut to_client) = client.split();
    let (mut from_server, mut to_server) = server.split();
    let downstream = async {
        if forward(&mut from_server, &mut to_client, &state).await.unwrap_or(true) {
            to_client.shutdown().await.ok();
        }
        std::future::pending().await
    };
    // The connection lasts until the client lets go of it.
    tokio::select! {
        copied = tokio::io::copy(&mut from_client, &mut to_server) => {
            if copied.is_err() {
                tokio::io::copy(&mut from_client, &mut tokio::io::sink()).await.ok();
            }
        }
        () = downstream => {}
    }
    state.open.fetch_sub(1, Ordering::SeqCst);
}

/// Returns whether the client is to be told that the stream has ended.
async fn forward(
    from: &mut ReadHalf<'_>,
    to: &mut WriteHalf<'_>,
    state: &State,
) -> std::io::Result<bool> {
    let (mut buffer, mut sent) = (vec![0; 16 << 10], 0);
    loop {
        let read = from.read(&mut buffer).await?;
        if read == 0 {
            return Ok(true);
        }
        let due = state.fault.lock().unwrap().take_if(|(at, _)| sent + read > *at);
        match due {
            None => {}
            Some((_, Fault::Meanwhile(action))) => action(),
            Some((_, Fault::Silence)) => return Ok(false),
            Some((at, Fault::Cut)) => {
                to.write_all(&buffer[..at.saturating_sub(sent)]).await?;
                to.shutdown().await?;
                // The server gets rid of everything, and so believes that all went well.
                return tokio::io::copy(from, &mut tokio::io::sink()).await.map(|_| false);
            }
        }
        to.write_all(&buffer[..read]).await?;
        sent += read;
    }
}
