//! Connects to a database.

use std::path::Path;
use std::time::Duration;

use tokio::runtime::{Builder, Runtime};
use tokio::task::JoinHandle;
use tokio::time::timeout;
use tokio_postgres::{Client, Config, Error};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::error::{failed, not_connected};
use super::settings::Settings;
use super::tls;
use crate::input::error::Fault;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(20);
const GOODBYE_TIMEOUT: Duration = Duration::from_millis(100);

/// The transaction ends with the connection. A scan that joined another half way would number the rows anew,
/// and a float that was rounded could change unseen by the checksum.
const BEGIN: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
                     SET LOCAL synchronize_seqscans = off;
                     SET LOCAL extra_float_digits = 3";

/// A connection whose statements all see one snapshot, and cannot write.
pub struct Snapshot {
    /// It comes first, so that it is dropped first, which tells the driver to say goodbye.
    pub client: Client,
    driver: Driver,
}

/// What moves the connection's bytes. It runs only while something waits.
struct Driver {
    runtime: Runtime,
    task: JoinHandle<Result<(), Error>>,
}

impl Snapshot {
    pub fn open(url: &Path) -> Result<Self, Fault> {
        let mut settings = Settings::new(&url.to_string_lossy(), |name| std::env::var(name).ok())?;
        let (mode, tls) = tls::configure(&mut settings)?;
        let mut config: Config =
            settings.to_pairs().parse().map_err(|error| not_connected(&error))?;
        let for_each = config.get_connect_timeout().copied().unwrap_or(CONNECT_TIMEOUT);
        config.ssl_mode(mode).connect_timeout(for_each);
        let patience = for_each * (config.get_hosts().len() as u32).max(1) + Duration::from_secs(1);

        // The client's own time-out ends once a server accepts, even if that then says nothing.
        let runtime = Builder::new_current_thread().enable_all().build()?;
        let connecting = config.connect(MakeRustlsConnect::new(tls));
        let late = "cannot connect: the server did not answer in time. Check the host and the port";
        let (client, connection) = runtime
            .block_on(async { timeout(patience, connecting).await })
            .map_err(|_| Fault::Told(late.to_owned()))?
            .map_err(|error| not_connected(&error))?;
        let snapshot = Self { client, driver: Driver { task: runtime.spawn(connection), runtime } };
        snapshot.ask(snapshot.client.batch_execute(BEGIN))?;
        Ok(snapshot)
    }

    /// Runs the connection until `work` is done. To do so costs more than to receive a row.
    pub fn wait<T>(&self, work: impl Future<Output = T>) -> T {
        self.driver.runtime.block_on(work)
    }

    /// The answer to one request of the client's.
    pub fn ask<T>(&self, request: impl Future<Output = Result<T, Error>>) -> Result<T, Fault> {
        self.wait(request).map_err(|error| failed(&error))
    }
}

impl Drop for Driver {
    /// The server logs an error for a connection that ends with no goodbye.
    fn drop(&mut self) {
        _ = self.runtime.block_on(async { timeout(GOODBYE_TIMEOUT, &mut self.task).await });
    }
}
