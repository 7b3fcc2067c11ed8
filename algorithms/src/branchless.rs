/// Returns `new` if `take`, else `old`. It selects between their bits as integers, so the compiler makes no branch.
#[inline(always)]
pub(crate) fn select(take: bool, new: f64, old: f64) -> f64 {
    f64::from_bits(std::hint::select_unpredictable(take, new.to_bits(), old.to_bits()))
}
