/// Standard deviations in a one-dimensional 95 % confidence interval.
pub const SIGMAS_95: f64 = 1.96;
