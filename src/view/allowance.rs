//! Limits how much memory jobs hold at one time, by making them take turns.

use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

/// How often a job that waits asks whether it is still wanted.
const CHECK_EVERY: Duration = Duration::from_millis(50);

pub struct Allowance {
    left: Mutex<u64>,
    returned: Condvar,
}

/// A part of an allowance, which goes back when this is dropped.
pub struct Permit<'a> {
    allowance: &'a Allowance,
    amount: u64,
}

impl Allowance {
    pub const fn new(total: u64) -> Self {
        Self { left: Mutex::new(total), returned: Condvar::new() }
    }

    /// Takes `amount` from the allowance, waiting until that much is left or `check_wanted` fails.
    pub fn take<E>(
        &self,
        amount: u64,
        check_wanted: impl Fn() -> Result<(), E>,
    ) -> Result<Permit<'_>, E> {
        let mut left = self.left.lock().unwrap_or_else(PoisonError::into_inner);
        while *left < amount {
            check_wanted()?;
            let woken = self.returned.wait_timeout(left, CHECK_EVERY);
            left = woken.unwrap_or_else(PoisonError::into_inner).0;
        }
        *left -= amount;
        Ok(Permit { allowance: self, amount })
    }
}

impl Drop for Permit<'_> {
    fn drop(&mut self) {
        *self.allowance.left.lock().unwrap_or_else(PoisonError::into_inner) += self.amount;
        self.allowance.returned.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_job_waits_for_another_while_a_small_one_goes_ahead() {
        let allowance = Allowance::new(12);
        let without_waiting = |amount| allowance.take(amount, || Err(()));
        let first = without_waiting(10).unwrap();
        assert!(without_waiting(10).is_err());
        assert!(without_waiting(2).is_ok());
        std::thread::scope(|scope| {
            let second = scope.spawn(|| allowance.take(10, || Ok::<_, ()>(())).is_ok());
            drop(first);
            assert!(second.join().unwrap());
        });
        assert!(without_waiting(12).is_ok());
    }
}
