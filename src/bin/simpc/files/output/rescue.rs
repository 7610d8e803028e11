//! A buffer of lines that are not lost when a signal, such as that of Ctrl-C, ends the process.
//!
//! A program can print a line and then loop for ever, so nothing but a signal handler can deliver the
//! line. A handler may neither allocate nor lock. Hence the buffer is static, and made of atomics.

use std::{
    ffi::c_int,
    io::{self, Write},
    mem,
    os::fd::{AsFd, AsRawFd},
    ptr,
    sync::atomic::{
        AtomicBool, AtomicI32, AtomicU8, AtomicUsize,
        Ordering::{Acquire, Relaxed, Release, SeqCst},
    },
    thread,
};

use super::CAPACITY;

/// Ctrl-C, `kill` or `timeout`, a closed terminal, and `ulimit -S -t`.
const SIGNALS: [c_int; 4] = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGXCPU];
/// How long a signal waits for a reader that takes nothing.
const PATIENCE_SECONDS: u32 = 2;

static BYTES: [AtomicU8; CAPACITY] = [const { AtomicU8::new(0) }; CAPACITY];
/// How many of the bytes are in use.
static LENGTH: AtomicUsize = AtomicUsize::new(0);
/// Where they go, or -1 if nobody has the buffer.
static DESCRIPTOR: AtomicI32 = AtomicI32::new(-1);
/// Whether bytes are on their way out. Only the one who sets this may send or remove any.
static IS_SENDING: AtomicBool = AtomicBool::new(false);
/// The signal that is to end the process, or 0.
static SIGNAL: AtomicI32 = AtomicI32::new(0);

/// The owner of the one buffer. It keeps the destination open.
pub(super) struct Rescue<Destination>(Destination);

impl<Destination: AsFd> Rescue<Destination> {
    /// Takes the buffer, unless another has it.
    pub(super) fn new(destination: Destination) -> Result<Self, Destination> {
        if DESCRIPTOR.compare_exchange(-1, destination.as_fd().as_raw_fd(), SeqCst, SeqCst).is_err() {
            return Err(destination);
        }
        // A signal that is ignored, as under `nohup`, stays so.
        for signal in SIGNALS.into_iter().filter(|&signal| set_action(signal, None) == libc::SIG_DFL) {
            set_action(signal, Some(on_signal as *const () as usize));
        }
        Ok(Self(destination))
    }
}

impl<Destination> Write for Rescue<Destination> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if LENGTH.load(Relaxed) == CAPACITY {
            send_first(Some(whole_lines()).filter(|&count| count > 0).unwrap_or(CAPACITY))?;
        }
        let length = LENGTH.load(Relaxed);
        let taken = bytes.len().min(CAPACITY - length);
        BYTES[length..].iter().zip(bytes).for_each(|(place, &byte)| place.store(byte, Relaxed));
        LENGTH.store(length + taken, Release);
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        send_first(LENGTH.load(Relaxed))
    }
}

impl<Destination> Drop for Rescue<Destination> {
    fn drop(&mut self) {
        _ = self.flush();
        DESCRIPTOR.store(-1, SeqCst);
    }
}

/// How many bytes the finished lines have. Half a line could be half a number.
fn whole_lines() -> usize {
    BYTES[..LENGTH.load(Acquire)]
        .iter()
        .rposition(|byte| byte.load(Relaxed) == b'\n')
        .map_or(0, |last| last + 1)
}

/// Sends `count` bytes, and moves the others to the front.
#[cold]
fn send_first(count: usize) -> io::Result<()> {
    while IS_SENDING.swap(true, SeqCst) {
        // A handler on another thread is ending the process.
        thread::park();
    }
    let (result, length) = (send(&BYTES[..count]), LENGTH.load(Relaxed));
    BYTES
        .iter()
        .zip(&BYTES[count..length])
        .for_each(|(place, byte)| place.store(byte.load(Relaxed), Relaxed));
    LENGTH.store(length - count, Release);
    IS_SENDING.store(false, SeqCst);
    if SIGNAL.load(SeqCst) != 0 {
        send_and_end();
    }
    result
}

fn send(mut bytes: &[AtomicU8]) -> io::Result<()> {
    while !bytes.is_empty() {
        // SAFETY: the pointer and the length are those of a slice, which nobody changes while it is sent.
        let sent = unsafe { libc::write(DESCRIPTOR.load(SeqCst), bytes.as_ptr().cast(), bytes.len()) };
        match usize::try_from(sent).map_err(|_| io::Error::last_os_error()) {
            Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
            Ok(sent) => bytes = &bytes[sent..],
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

/// Only the first signal counts, since `timeout` sends its own twice.
extern "C" fn on_signal(signal: c_int) {
    if SIGNAL.compare_exchange(0, signal, SeqCst, SeqCst).is_ok() {
        set_action(libc::SIGALRM, Some(end as *const () as usize));
        // SAFETY: it takes no pointer, and a handler may call it.
        unsafe { libc::alarm(PATIENCE_SECONDS) };
        send_and_end();
    }
}

/// If bytes are being sent, this returns. Their sender then calls it again.
fn send_and_end() {
    if !IS_SENDING.swap(true, SeqCst) {
        _ = send(&BYTES[..whole_lines()]);
        end(0);
    }
}

/// Ends the process by the signal, so that its parent sees the true cause.
extern "C" fn end(_: c_int) {
    let signal = SIGNAL.load(SeqCst);
    set_action(signal, Some(libc::SIG_DFL));
    // SAFETY: they take no pointer, and a handler may call them.
    unsafe {
        libc::raise(signal);
        // Process 1 of a container is spared the default action, so it exits as a shell would report it.
        libc::_exit(128 + signal);
    }
}

/// Gives the action that `signal` had, and replaces it if there is a new `handler`.
fn set_action(signal: c_int, handler: Option<libc::sighandler_t>) -> libc::sighandler_t {
    // SAFETY: zeros are a valid action, with an empty mask. The handlers of this file call only `write`,
    // `alarm`, `raise`, `_exit` and `sigaction`, which POSIX allows them.
    unsafe {
        let [mut new, mut old]: [libc::sigaction; 2] = mem::zeroed();
        // The signal is not blocked within its handler, which raises it again.
        (new.sa_sigaction, new.sa_flags) = (handler.unwrap_or(0), libc::SA_NODEFER | libc::SA_RESTART);
        libc::sigaction(signal, handler.map_or(ptr::null(), |_| &raw const new), &raw mut old);
        old.sa_sigaction
    }
}
