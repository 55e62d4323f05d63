//! A program that runs Stipple, as the Python package does, can set `STIPPLE_SUPERVISED=1`.
//!
//! Progress then comes as lines on standard error. Closing standard input acts as SIGTERM does, so
//! the process ends with its supervisor even if that is killed.

pub fn is_present() -> bool {
    std::env::var_os("STIPPLE_SUPERVISED").is_some_and(|value| value == "1")
}

/// Calls `stop` once the supervisor has gone, if there is one.
pub fn on_leaving(stop: impl FnOnce() + Send + 'static) {
    if is_present() {
        _ = std::thread::Builder::new().spawn(|| {
            _ = std::io::copy(&mut std::io::stdin(), &mut std::io::sink());
            stop();
        });
    }
}
