//! Closes connections that have stalled. Actix limits only the time that a connection's first
//! request may take, so a client could dribble its second for ever, or never read an answer.

use std::any::Any;
use std::cell::Cell;
use std::net::Shutdown;
use std::rc::Rc;
use std::time::Duration;

use actix_web::dev::{Extensions, ServiceRequest};
use actix_web::rt::net::TcpStream;
use actix_web::rt::task::JoinHandle;
use actix_web::rt::time::{Instant, sleep_until};
use socket2::SockRef;

/// Kept with its connection, and dropped with it.
struct Watch {
    last_request: Rc<Cell<Instant>>,
    task: JoinHandle<()>,
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.task.abort();
    }
}

/// Shuts a new connection down once no request has begun on it for `limit`.
pub fn watch(connection: &dyn Any, data: &mut Extensions, limit: Duration) {
    let socket = connection
        .downcast_ref::<TcpStream>()
        .and_then(|stream| SockRef::from(stream).try_clone().ok());
    let Some(socket) = socket else { return };
    let last_request = Rc::new(Cell::new(Instant::now()));
    let seen = Rc::clone(&last_request);
    let task = actix_web::rt::spawn(async move {
        while seen.get().elapsed() < limit {
            sleep_until(seen.get() + limit).await;
        }
        _ = socket.shutdown(Shutdown::Both);
    });
    data.insert(Watch { last_request, task });
}

pub fn saw(request: &ServiceRequest, now: std::time::Instant) {
    if let Some(watch) = request.conn_data::<Watch>() {
        watch.last_request.set(now.into());
    }
}
