/// How a file name breaks clause 11.2.3, if it does.
pub fn name_fault(name: &str) -> Option<String> {
    let allowed = |c: char| c.is_ascii_uppercase() || c.is_ascii_digit() || c == '_';
    let keeps = name
        .strip_prefix("102")
        .and_then(|rest| rest.strip_suffix(".H5"))
        .is_some_and(|rest| (4..=16).contains(&rest.len()) && rest.chars().all(allowed) && !rest[..4].contains('_'));
    (!keeps).then(|| {
        format!(
            "the name {name} breaks S-102 clause 11.2.3, which wants 102, a four-character producer code, up to 12 of \
             A-Z, 0-9 and _, then .H5: for example 102US00HARBOUR.H5"
        )
    })
}
