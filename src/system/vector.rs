//! Wider vector instructions, chosen at run time. No operation is fused or reordered, so results are identical.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy, PartialEq)]
enum Width {
    Portable,
    /// AVX2, together with the BMI1 and BMI2 bit instructions.
    Avx2,
    Avx512,
}

/// The widest instructions that may be used. Setting `LEADLINE_PORTABLE` to `avx2` turns off AVX-512, and any other
/// value turns off AVX2 as well.
#[cfg(target_arch = "x86_64")]
static WIDTH: std::sync::LazyLock<Width> = std::sync::LazyLock::new(|| {
    let avx2 = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi1") && is_x86_feature_detected!("bmi2");
    let avx512 = is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512dq")
        && is_x86_feature_detected!("avx512vl");
    match std::env::var_os("LEADLINE_PORTABLE") {
        None if avx2 && avx512 => Width::Avx512,
        limit if avx2 && limit.as_ref().is_none_or(|limit| limit == "avx2") => Width::Avx2,
        _ => Width::Portable,
    }
});

#[cfg(target_arch = "x86_64")]
pub fn has_avx2() -> bool {
    *WIDTH != Width::Portable
}

/// Runs a closure with the widest instructions that may be used. The closure and the functions that it calls must be
/// `#[inline(always)]`.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if *WIDTH == Width::Avx512 {
        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2")]
        fn with_avx512<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `WIDTH` shows that the processor has these instructions.
        return unsafe { with_avx512(work) };
    } else if has_avx2() {
        #[target_feature(enable = "avx2,bmi1,bmi2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `WIDTH` shows that the processor has these instructions.
        return unsafe { with_avx2(work) };
    }
    work()
}
