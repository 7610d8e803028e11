//! The time for which this thread has had a processor. On a busy machine that is much less than has passed.

use std::time::Duration;

/// It takes a system call, and so is too slow to read at every pause.
pub(super) fn processor_time() -> Option<Duration> {
    std::cfg_select! {
        target_os = "linux" => {
            const CLOCK_THREAD_CPUTIME_ID: i32 = 3;
            unsafe extern "C" {
                fn clock_gettime(clock: i32, time: &mut [i64; 2]) -> i32;
            }
            let mut time = [0; 2];
            // SAFETY: on both targets of this crate, a `timespec` is two words: seconds and nanoseconds.
            let status = unsafe { clock_gettime(CLOCK_THREAD_CPUTIME_ID, &mut time) };
            (status == 0).then(|| Duration::new(time[0] as u64, time[1] as u32))
        }
        _ => None,
    }
}
