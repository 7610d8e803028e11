//! Ending a run early, with a call stack that goes through both tiers.

use std::ptr;

use simp_compiler::bytecode::{Address, FunctionIndex};
use simp_dispatch::Site;

use super::{Caller, Run, memory::CodeMemory, stack};

impl Run<'_> {
    /// Reports a fault in the interpreter's `frame`, and the calls on both tiers that led to it.
    pub(super) fn report_interpreted(&mut self, fault: Option<Site>, frame: usize) {
        let Self { machine, threaded, crossings, memory, report, .. } = self;
        for site in fault.into_iter().chain(machine.return_sites(frame)) {
            match crossings.pop_if(|_| site.0 as i64 == threaded.image().halt) {
                Some(caller) => report_native(caller, memory, report),
                None => report(threaded.origin(site)),
            }
        }
    }

    /// Ends the run in machine code, once the machine knows why.
    pub(super) fn stop(&mut self, caller: Caller) -> ! {
        report_native(caller, &self.memory, self.report);
        self.report_interpreted(None, self.entered);
        self.escape()
    }

    pub(super) fn escape(&self) -> ! {
        // SAFETY: only `drive` and what it calls get here, which run on the stack; and Escape.
        unsafe { stack::escape(self.escape) }
    }
}

/// Reports the frames of machine code from `caller` out to the one that was entered from the interpreter.
fn report_native(caller: Caller, memory: &CodeMemory, report: &mut dyn FnMut((FunctionIndex, Address))) {
    let Caller { mut frame_pointer, mut place } = caller;
    loop {
        place.into_iter().for_each(|place| report((place.function, place.address)));
        // SAFETY: this is the frame pointer of machine code that is still on the stack. On both
        // targets it points at its caller's frame pointer, and then at its return address.
        let [outer, return_address] =
            unsafe { ptr::with_exposed_provenance::<[usize; 2]>(frame_pointer).read() };
        (frame_pointer, place) = (outer, memory.call_before(return_address));
        if place.is_none() {
            return;
        }
    }
}
