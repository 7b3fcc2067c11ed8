/// `new` if `take`, else `old`. They are chosen as integers, for which the compiler makes no branch.
#[inline(always)]
pub(crate) fn choose(take: bool, new: f64, old: f64) -> f64 {
    f64::from_bits(std::hint::select_unpredictable(take, new.to_bits(), old.to_bits()))
}
