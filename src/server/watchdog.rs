//! Closes connections that have stalled. Actix limits only the time that a connection's first
//! request may take, so a client could dribble its second for ever, or never read an answer.

use std::any::Any;
use std::cell::Cell;
use std::net::Shutdown;
use std::rc::Rc;
use std::time::Duration;

use actix_web::HttpRequest;
use actix_web::dev::Extensions;
use actix_web::rt::net::TcpStream;
use actix_web::rt::task::JoinHandle;
use actix_web::rt::time::{Instant, sleep_until};
use socket2::{SockRef, Socket};

/// One connection's watchdog. It lives in the connection's data, so its task ends with the connection.
struct Watch {
    connection: Rc<Connection>,
    task: JoinHandle<()>,
}

struct Connection {
    /// A duplicate of the connection's descriptor, which the watchdog can shut down.
    socket: Socket,
    /// When a request last began, or the client last took a part of a long answer.
    last_progress: Cell<Instant>,
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.task.abort();
    }
}

/// Shuts a new connection down once it has made no progress for `limit`.
pub fn watch(connection: &dyn Any, data: &mut Extensions, limit: Duration) {
    let socket = connection
        .downcast_ref::<TcpStream>()
        .and_then(|stream| SockRef::from(stream).try_clone().ok());
    let Some(socket) = socket else { return };
    let connection = Rc::new(Connection { socket, last_progress: Cell::new(Instant::now()) });
    let watched = Rc::clone(&connection);
    let task = actix_web::rt::spawn(async move {
        while watched.last_progress.get().elapsed() < limit {
            sleep_until(watched.last_progress.get() + limit).await;
        }
        _ = watched.socket.shutdown(Shutdown::Both);
    });
    data.insert(Watch { connection, task });
}

pub fn saw(request: &HttpRequest, now: std::time::Instant) {
    if let Some(watch) = request.conn_data::<Watch>() {
        watch.connection.last_progress.set(now.into());
    }
}

/// Starts a long answer. Returns a callback to record progress whenever the connection takes more of it.
pub fn begin_download(request: &HttpRequest) -> impl Fn() + use<> {
    let connection = request.conn_data::<Watch>().map(|watch| Rc::clone(&watch.connection));
    // Limit unsent data, or Linux would buffer megabytes at once and ask for more only minutes later.
    #[cfg(target_os = "linux")]
    if let Some(connection) = &connection {
        _ = connection.socket.set_tcp_notsent_lowat(64 << 10);
    }
    move || {
        if let Some(connection) = &connection {
            connection.last_progress.set(Instant::now());
        }
    }
}
