//! Opens the TCP connections of SFTP and FTP, directly or through `source.proxy`.

mod proxy;

use std::time::Duration;

use tokio::net::TcpStream;

use super::address::authority;
use super::error::{SourceError, within};
pub use proxy::Proxy;

pub async fn dial(
    proxy: Option<&Proxy>,
    host: &str,
    port: u16,
    limit: Duration,
) -> Result<TcpStream, SourceError> {
    let peer = authority(host, Some(port));
    match proxy {
        Some(proxy) => {
            let doing = format!("connect to {peer} through {proxy}");
            within(limit, &doing, proxy.tunnel(host, port)).await?.map_err(|it| it.explain(&doing))
        }
        None => within(limit, &format!("connect to {peer}"), connect(host, port))
            .await?
            .map_err(|error| SourceError::unreachable(peer, error)),
    }
}

async fn connect(host: &str, port: u16) -> std::io::Result<TcpStream> {
    let socket = TcpStream::connect((host, port)).await?;
    socket.set_nodelay(true).map(|()| socket)
}
