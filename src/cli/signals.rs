//! What Ctrl-C and SIGTERM do: stop a server gracefully, or else tidy up and die.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use tokio::sync::oneshot;

use super::supervisor;
use crate::temporary;

/// How often the signal flag is polled. A handler can only set a flag, and Windows cannot wait on one.
const POLL: Duration = Duration::from_millis(25);

static SERVER: Mutex<Option<oneshot::Sender<()>>> = Mutex::new(None);

/// Makes a signal remove the temporary folders, including draft stores, before it ends the process.
/// The process still dies of the signal, so that a shell loop that runs it stops too.
pub fn watch() {
    let caught = Arc::new(AtomicUsize::new(0));
    let [flag, orphaned] = [(); 2].map(|()| Arc::clone(&caught));
    supervisor::on_leaving(move || orphaned.store(SIGTERM as usize, Relaxed));
    let watch = move || {
        loop {
            std::thread::sleep(POLL);
            let signal = caught.swap(0, Relaxed) as i32;
            if signal != 0 && !stop_server() {
                temporary::remove_all_and(|| {
                    _ = signal_hook::low_level::emulate_default_handler(signal);
                });
            }
        }
    };
    if std::thread::Builder::new().spawn(watch).is_ok() {
        for signal in [SIGINT, SIGTERM] {
            _ = signal_hook::flag::register_usize(signal, Arc::clone(&flag), signal as usize);
        }
    }
}

/// Resolves at the next signal, in place of ending the process. A second signal does end it.
pub fn next() -> impl Future<Output = ()> + Send {
    let (sender, receiver) = oneshot::channel();
    *SERVER.lock().unwrap_or_else(PoisonError::into_inner) = Some(sender);
    async { _ = receiver.await }
}

fn stop_server() -> bool {
    let server = SERVER.lock().unwrap_or_else(PoisonError::into_inner).take();
    server.is_some_and(|server| server.send(()).is_ok())
}
