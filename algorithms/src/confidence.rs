/// Standard deviations in a one-dimensional 95 % confidence interval.
pub const SIGMAS_95: f64 = 1.96;

/// Multiplies the median absolute deviation of normally distributed values to give their standard deviation.
pub const SIGMAS_PER_MAD: f32 = 1.4826;
