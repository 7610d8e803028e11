//! The choice between the VM's two tiers: the interpreter, and machine code from `simp_native`.

mod choice;

pub use choice::Tiers;

std::cfg_select! {
    all(feature = "native", unix, any(target_arch = "x86_64", target_arch = "aarch64"), not(miri)) => {
        mod present;
        mod rerun;
        pub use present::{InstructionSet, assembly, clif, execute, loop_plans, native_code};
    }
    _ => {
        mod absent;
        pub use absent::{InstructionSet, assembly, clif, execute, loop_plans, native_code};
    }
}
