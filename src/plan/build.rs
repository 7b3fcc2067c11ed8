use std::path::PathBuf;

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
    /// Whether editions that are not yet issued, or are dated later, take that date.
    pub redate: bool,
    /// Whether editions that are issued get successors, changed or not.
    pub reissue: bool,
    pub report: Option<PathBuf>,
    pub strictness: Strictness,
}
