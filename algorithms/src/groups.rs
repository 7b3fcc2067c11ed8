/// Numbered things that are joined into groups, each known by its first member.
pub struct Groups {
    parents: Vec<usize>,
}

impl Groups {
    /// So many things, each a group of its own.
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count).collect() }
    }

    /// Makes one group of those that two things are in.
    pub fn join(&mut self, one: usize, other: usize) {
        let one = self.first(one);
        let other = self.first(other);
        self.parents[one.max(other)] = one.min(other);
    }

    /// For each thing, the first of its group.
    pub fn into_firsts(mut self) -> Vec<usize> {
        (0..self.parents.len()).map(|member| self.first(member)).collect()
    }

    /// The first of the group that a thing is in.
    pub fn first(&mut self, mut member: usize) -> usize {
        while self.parents[member] != member {
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }
}
