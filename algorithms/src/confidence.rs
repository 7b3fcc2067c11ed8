/// Standard deviations in a one-dimensional 95 % confidence interval.
pub const SIGMAS_95: f64 = 1.96;

/// Standard deviations in a median absolute deviation of normal values.
pub const MAD: f32 = 1.4826;
