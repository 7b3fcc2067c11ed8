use super::shard::Shard;
use crate::model::{Date, Strictness};

/// Which of a project's work a build does, and on what terms.
#[derive(Clone, Debug)]
pub struct BuildPlan {
    /// Whether nothing is written.
    pub dry_run: bool,
    /// `None` for all the cells, and their index.
    pub shard: Option<Shard>,
    pub issue_date: Date,
    pub strictness: Strictness,
}
