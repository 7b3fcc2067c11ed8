/// Disjoint sets (union-find) of numbered members. Each group is identified by its first member.
pub struct Groups {
    parents: Vec<usize>,
}

impl Groups {
    /// Starts with `count` members, each in a group of its own.
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count).collect() }
    }

    /// Merges the groups of two members.
    pub fn join(&mut self, one: usize, other: usize) {
        let one = self.first(one);
        let other = self.first(other);
        self.parents[one.max(other)] = one.min(other);
    }

    /// For each member, the first member of its group.
    pub fn into_firsts(mut self) -> Vec<usize> {
        (0..self.parents.len()).map(|member| self.first(member)).collect()
    }

    /// The first member of the group that holds `member`.
    pub fn first(&mut self, mut member: usize) -> usize {
        while self.parents[member] != member {
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }
}
