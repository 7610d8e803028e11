//! The instruction sets that kernels are written in.

/// The vector instructions that a processor has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstructionSet {
    /// The 128 bits that every processor has: NEON on aarch64, and SSE on x86-64.
    Narrow,
    /// The 256 bits of most x86-64 processors.
    Avx2,
    /// The 512 bits of some.
    Avx512,
}

impl InstructionSet {
    /// Those that this processor has, the widest last.
    pub fn available() -> Vec<Self> {
        [Self::Narrow, Self::Avx2, Self::Avx512].into_iter().filter(|set| set.is_available()).collect()
    }

    pub(crate) fn widest() -> Self {
        Self::available().pop().unwrap_or(Self::Narrow)
    }

    pub(super) fn is_available(self) -> bool {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => is_x86_feature_detected!("avx2"),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512dq"),
            _ => self == Self::Narrow,
        }
    }

    /// The words of a vector.
    pub(super) fn lanes(self) -> usize {
        match self {
            Self::Narrow => 2,
            Self::Avx2 => 4,
            Self::Avx512 => 8,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Narrow if cfg!(target_arch = "aarch64") => "NEON",
            Self::Narrow => "SSE",
            Self::Avx2 => "AVX2",
            Self::Avx512 => "AVX-512",
        }
    }
}
