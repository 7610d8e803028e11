//! The library as WebAssembly. The page sends a [`Question`] as JSON, and gets JSON back.
//!
//! Only strings cross, so this file and `script/worker.js` are the whole interface.

// Only a page can supply the two imports.
#![cfg(any(target_family = "wasm", clippy))]

mod answers;
mod menus;
mod question;
mod recognition;

use std::{
    io::{self, LineWriter, Write},
    panic,
};

use serde_json::json;

use self::question::Question;

#[link(wasm_import_module = "page")]
unsafe extern "C" {
    /// Copies the question to `start`.
    fn read_question(start: *mut u8);
    /// Takes the UTF-8 at `start`.
    fn send(channel: Channel, start: *const u8, length: usize);
}

#[repr(u32)]
enum Channel {
    Answer,
    /// What a running program prints.
    Output,
    /// The last words of a bug.
    Panic,
}

/// Reads a question of `length` bytes, and sends the answer.
#[unsafe(no_mangle)]
extern "C" fn ask(length: usize) {
    panic::set_hook(Box::new(|panic| Channel::Panic.send(panic.to_string().as_bytes())));
    let mut question = vec![0; length];
    // SAFETY: the page writes `length` bytes.
    unsafe { read_question(question.as_mut_ptr()) };
    let answer = serde_json::from_slice::<Question>(&question)
        .map_err(Into::into)
        .and_then(|question| answers::answer(&question, &mut LineWriter::new(Output)))
        .unwrap_or_else(|error| json!({ "error": error.to_string() }).to_string());
    Channel::Answer.send(answer.as_bytes());
}

impl Channel {
    fn send(self, bytes: &[u8]) {
        // SAFETY: the page only reads the bytes, and only during the call.
        unsafe { send(self, bytes.as_ptr(), bytes.len()) }
    }
}

struct Output;

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Channel::Output.send(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
