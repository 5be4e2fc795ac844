//! The work that no command asks for: expiry, timeouts and lazy free. Budgets count work, not time.

use super::Engine;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tick {
    /// Keys and hash fields that expired.
    pub expired: usize,
    /// Elements of unlinked values that were freed.
    pub freed: usize,
    /// Whether more is due right now.
    pub more: bool,
}

impl Engine {
    /// Does at most `budget` units of what is due.
    pub fn tick(&mut self, budget: usize) -> Tick {
        if self.scripting.busy.is_some() && !self.continue_script(budget) {
            return Tick { expired: 0, freed: 0, more: true };
        }
        self.observe();
        self.end_pause_if_due();
        self.drop_overdue_clients();
        let timed_out = self.time_out_waiters(budget);
        let expired = if self.expires_actively() { self.keys.expire_some(budget - timed_out) } else { 0 };
        let freed = self.keys.lazy_free.free_some((budget - timed_out).saturating_sub(expired));
        self.publish_changes();
        self.emit_effects();
        self.settle();
        self.keys.schedule_changed = true;
        Tick { expired, freed, more: self.next_deadline().is_some_and(|at| at <= self.keys.clock.now()) }
    }

    /// When [`Self::tick`] next has work, in Unix ms.
    pub fn next_deadline(&self) -> Option<i64> {
        if self.scripting.busy.is_some() {
            return Some(self.now());
        }
        let expiry = self.keys.next_expiry().filter(|_| self.expires_actively());
        let freeing = (!self.keys.lazy_free.is_idle()).then(|| self.keys.clock.now());
        [expiry, freeing, self.waiters.next_deadline(), self.pause.until, self.next_client_deadline()]
            .into_iter()
            .flatten()
            .min()
    }

    fn expires_actively(&self) -> bool {
        !self.active_expiry_off && !self.keys.replaying && !self.pause.is_on()
    }
}
