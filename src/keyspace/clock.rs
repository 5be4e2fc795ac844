//! The host's time. It stands still for a command, and is fetched only if that command needs it.

use std::cell::Cell;

pub struct Clock {
    /// Gives Unix ms. In wasm this is a call out to JavaScript, and costs a third of a GET.
    source: Box<dyn Fn() -> f64>,
    millis: Cell<i64>,
    is_current: Cell<bool>,
    /// A reading taken to time a command, which becomes the time of the next.
    later: Cell<Option<i64>>,
}

/// Keeps sums and differences of times far from overflow, whatever the host gives.
fn to_millis(time: f64) -> i64 {
    (time as i64).clamp(0, 1 << 53)
}

impl Clock {
    pub fn new(source: Box<dyn Fn() -> f64>) -> Self {
        Self { source, millis: Cell::new(0), is_current: Cell::new(false), later: Cell::new(None) }
    }

    /// Starts a call from the host, which passes NaN if it has not read its clock.
    #[inline]
    pub fn set(&mut self, time: f64) {
        self.is_current.set(!time.is_nan());
        self.later.set(None);
        if !time.is_nan() {
            self.millis.set(to_millis(time));
        }
    }

    /// Lets time move on between the commands of one call.
    #[inline]
    pub fn next_command(&mut self) {
        if let Some(later) = self.later.take() {
            self.millis.set(later);
            self.is_current.set(true);
        }
    }

    /// The current command's time in Unix ms.
    #[inline]
    pub fn now(&self) -> i64 {
        if !self.is_current.replace(true) {
            self.millis.set(to_millis((self.source)()));
        }
        self.millis.get()
    }

    /// The last time seen, at no cost. Good to about a second.
    #[inline]
    pub fn recent(&self) -> i64 {
        self.millis.get()
    }

    /// A fresh reading in microseconds, for measuring. It does not move the current command's time.
    pub fn sample_micros(&self) -> i64 {
        let time = (self.source)();
        self.later.set(Some(to_millis(time)));
        if !self.is_current.replace(true) {
            self.millis.set(to_millis(time));
        }
        to_millis(time) * 1000 + (time.fract() * 1000.0) as i64
    }
}
