//! Preloaded into the real Redis, this stops its wall clock at the Unix milliseconds held in the
//! file `REDLET_CLOCK_FILE`, which the harness rewrites. The monotonic clock, which paces the
//! server's background work, runs on.

use std::ffi::{c_int, c_void};
use std::fs::File;
use std::os::unix::fs::FileExt;
use std::sync::LazyLock;

static CLOCK: LazyLock<File> = LazyLock::new(|| {
    let path = std::env::var_os("REDLET_CLOCK_FILE").expect("REDLET_CLOCK_FILE is set");
    File::open(path).expect("the clock file opens")
});

fn now_ms() -> i64 {
    let mut bytes = [0; 8];
    CLOCK.read_exact_at(&mut bytes, 0).expect("the clock file holds 8 bytes");
    i64::from_le_bytes(bytes)
}

/// `struct timeval` on 64-bit little-endian systems.
#[repr(C)]
pub struct TimeValue {
    seconds: i64,
    microseconds: i64,
}

// SAFETY of both exports: each has the signature of the C function that it stands in for.
#[cfg_attr(not(target_os = "macos"), unsafe(export_name = "gettimeofday"))]
pub extern "C" fn stopped_time_of_day(out: Option<&mut TimeValue>, _zone: *mut c_void) -> c_int {
    if let Some(out) = out {
        let now = now_ms();
        *out = TimeValue { seconds: now / 1000, microseconds: now % 1000 * 1000 };
    }
    0
}

#[cfg_attr(not(target_os = "macos"), unsafe(export_name = "time"))]
pub extern "C" fn stopped_time(out: Option<&mut i64>) -> i64 {
    let seconds = now_ms() / 1000;
    if let Some(out) = out {
        *out = seconds;
    }
    seconds
}

/// macOS replaces functions by a table of pairs, where Linux goes by name.
#[cfg(target_os = "macos")]
mod interpose {
    use super::*;

    type TimeOfDay = unsafe extern "C" fn(Option<&mut TimeValue>, *mut c_void) -> c_int;
    type Time = unsafe extern "C" fn(Option<&mut i64>) -> i64;

    unsafe extern "C" {
        fn gettimeofday(out: Option<&mut TimeValue>, zone: *mut c_void) -> c_int;
        fn time(out: Option<&mut i64>) -> i64;
    }

    #[used]
    #[unsafe(link_section = "__DATA,__interpose")]
    static TIME_OF_DAY: [TimeOfDay; 2] = [stopped_time_of_day, gettimeofday];
    #[used]
    #[unsafe(link_section = "__DATA,__interpose")]
    static TIME: [Time; 2] = [stopped_time, time];
}
