//! Wider vector instructions, chosen at run time. No operation is fused or reordered, so the bits never differ.
#![allow(unsafe_code)]

/// Whether AVX2 and the bit instructions that come with it may be used. `LEADLINE_PORTABLE` turns them off,
/// unless it is `avx2`, which turns off only AVX-512.
#[cfg(target_arch = "x86_64")]
pub fn has_avx2() -> bool {
    static FOUND: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
        let present =
            is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi1") && is_x86_feature_detected!("bmi2");
        present && std::env::var_os("LEADLINE_PORTABLE").is_none_or(|limit| limit == "avx2")
    });
    *FOUND
}

#[cfg(target_arch = "x86_64")]
fn has_avx512() -> bool {
    static FOUND: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
        let present = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl");
        present && has_avx2() && std::env::var_os("LEADLINE_PORTABLE").is_none()
    });
    *FOUND
}

/// Runs a closure as compiled for the widest instructions here. It must be `#[inline(always)]`, as must what it calls.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if has_avx512() {
        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2")]
        fn with_avx512<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has just been asked.
        return unsafe { with_avx512(work) };
    } else if has_avx2() {
        #[target_feature(enable = "avx2,bmi1,bmi2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has just been asked.
        return unsafe { with_avx2(work) };
    }
    work()
}
