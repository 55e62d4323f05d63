//! Connects to a database.

use std::path::Path;
use std::sync::mpsc;
use std::time::Duration;

use postgres::{Client, Config};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::error::{failed, not_connected};
use super::settings::Settings;
use super::tls;
use crate::input::error::Fault;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(20);

/// The transaction ends with the connection. A scan that joined another half way would number the rows anew,
/// and a float that was rounded could change unseen by the checksum.
const BEGIN: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
                     SET LOCAL synchronize_seqscans = off;
                     SET LOCAL extra_float_digits = 3";

/// A client whose statements all see one snapshot, and cannot write.
pub fn open_snapshot(url: &Path) -> Result<Client, Fault> {
    let mut settings = Settings::new(&url.to_string_lossy(), |name| std::env::var(name).ok())?;
    let (mode, tls) = tls::configure(&mut settings)?;
    let mut config: Config = settings.to_pairs().parse().map_err(|error| not_connected(&error))?;
    let timeout = config.get_connect_timeout().copied().unwrap_or(CONNECT_TIMEOUT);
    config.ssl_mode(mode).connect_timeout(timeout);
    let patience = timeout * (config.get_hosts().len() as u32).max(1) + Duration::from_secs(1);

    // The client's own time-out ends once a server accepts, even if that then says nothing.
    let (sender, connected) = mpsc::channel();
    let connect = move || _ = sender.send(config.connect(MakeRustlsConnect::new(tls)));
    std::thread::Builder::new().spawn(connect)?;
    let late = "cannot connect: the server did not answer in time. Check the host and the port";
    let client = connected.recv_timeout(patience).map_err(|_| Fault::Told(late.to_owned()))?;
    let mut client = client.map_err(|error| not_connected(&error))?;
    client.batch_execute(BEGIN).map_err(|error| failed(&error))?;
    Ok(client)
}
