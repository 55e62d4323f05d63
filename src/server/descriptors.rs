//! How the process's file descriptors are shared between maps and connections.

/// Descriptors set aside for the log, the listener, each thread's event queue, and files briefly open.
const RESERVED: usize = 64;
const RESERVED_PER_THREAD: usize = 16;

#[derive(Clone, Copy, Debug)]
pub struct Descriptors(usize);

impl Descriptors {
    /// Raises the soft limit on open files, which is usually only 1,024, or 256 on macOS.
    #[cfg(unix)]
    pub fn raise_limit() -> Self {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        /// macOS reports an infinite hard limit, yet gives a process no more descriptors than this.
        const OPEN_MAX: u64 = 10_240;
        let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
        let (current, wanted) = (current.unwrap_or(OPEN_MAX), maximum.unwrap_or(OPEN_MAX));
        let raise = |&limit: &u64| {
            limit > current
                && setrlimit(Resource::Nofile, Rlimit { current: Some(limit), maximum }).is_ok()
        };
        let limit = [wanted, wanted.min(OPEN_MAX)].into_iter().find(raise).unwrap_or(current);
        Self(limit.try_into().unwrap_or(usize::MAX))
    }

    /// Windows allows a process some millions of handles.
    #[cfg(not(unix))]
    pub fn raise_limit() -> Self {
        Self(1 << 20)
    }

    pub fn for_maps(self) -> usize {
        (self.0 / 4).min(2048)
    }

    /// The most connections for each request thread. A connection takes two descriptors: see `watchdog`.
    pub fn connections(self, threads: usize) -> usize {
        let left =
            self.0.saturating_sub(self.for_maps() + RESERVED + RESERVED_PER_THREAD * threads);
        (left / 2 / threads).clamp(8, 25_000)
    }
}
