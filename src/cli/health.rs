//! `stipple health`

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpStream, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;

use super::outcome::Outcome;
use crate::server::{Config, DEFAULT_ADDRESS};

const TIMEOUT: Duration = Duration::from_secs(3);

#[derive(clap::Args)]
#[command(after_help = "Examples:
  stipple health --listen 127.0.0.1:8081")]
pub struct Args {
    /// The server's TOML file of settings
    #[arg(long, value_name = "FILE", env = "STIPPLE_CONFIG")]
    config: Option<PathBuf>,
    /// The address that the server listens on [default: 127.0.0.1:8080]
    #[arg(long, value_name = "ADDR", env = "STIPPLE_LISTEN")]
    listen: Option<String>,
}

pub fn run(Args { config, listen }: &Args) -> Outcome {
    let in_file = config.as_deref().map(Config::load).transpose()?.and_then(|config| config.listen);
    let listen = listen.as_deref().or(in_file.as_deref()).unwrap_or(DEFAULT_ADDRESS);
    let first = Err(io::ErrorKind::NotFound.into());
    let asked = listen
        .to_socket_addrs()
        .and_then(|all| all.fold(first, |last, own| last.or_else(|_| ask(own))));
    Ok(asked.map_err(|cause| {
        format!("no server answers on {listen}: {cause}. Give --listen as HOST:PORT")
    })?)
}

fn ask(mut address: SocketAddr) -> io::Result<()> {
    if address.ip().is_unspecified() {
        address.set_ip(if address.is_ipv4() {
            Ipv4Addr::LOCALHOST.into()
        } else {
            Ipv6Addr::LOCALHOST.into()
        });
    }
    let mut stream = TcpStream::connect_timeout(&address, TIMEOUT)?;
    stream.set_read_timeout(Some(TIMEOUT))?;
    stream.write_all(b"GET /health HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n")?;
    let mut start = [0; 12];
    stream.read_exact(&mut start)?;
    if start.ends_with(b" 200") { Ok(()) } else { Err(io::Error::other("its answer is not 200")) }
}
