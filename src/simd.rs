//! The choice of vector instructions, which is made at run time.

use std::sync::LazyLock;

use fearless_simd::Level;

/// The widest that this processor has, or none if `CLAUSULA_SIMD` is `off`.
#[inline]
pub(crate) fn level() -> Level {
    static LEVEL: LazyLock<Level> = LazyLock::new(|| match std::env::var_os("CLAUSULA_SIMD") {
        Some(choice) if choice == "off" => Level::fallback(),
        _ => Level::new(),
    });
    *LEVEL
}

/// Whether [`f64::mul_add`] is one instruction among them, and not a slow call.
pub(crate) fn fuses() -> bool {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    return level().as_avx2().is_some();
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    cfg!(target_arch = "aarch64")
}

/// Runs the block with those instructions. What it calls must be inlined to get them too.
macro_rules! vectorised {
    ($body:block) => {
        fearless_simd::dispatch!($crate::simd::level(), _ => $body)
    };
    ($simd:ident => $body:expr) => {
        fearless_simd::dispatch!($crate::simd::level(), $simd => $body)
    };
}
pub(crate) use vectorised;
