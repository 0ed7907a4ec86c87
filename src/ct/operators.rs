//! Which names stand for one operator. Policies count operators, and lists spell them differently.

use alloc::collections::BTreeMap;

use super::listing::Listing;
use crate::base::prelude::*;

/// Groups the names of each operator. The name that sorts first stands for its group.
#[derive(Clone, Default)]
pub struct Operators {
    /// From a folded name to that of its set, where the two differ.
    aliases: BTreeMap<String, String>,
}

/// Reduces a name to its letters and digits, in lower case.
fn fold(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl Operators {
    /// Returns an identifier that is the same for all names of one operator.
    pub fn identify(&self, name: &str) -> String {
        let folded = fold(name);
        self.aliases.get(&folded).cloned().unwrap_or(folded)
    }

    /// Two listings of one log name the same operator, unless one says that the log changed hands.
    pub fn learn(&mut self, one: &Listing, other: &Listing) {
        let took_over = |later: &Listing, earlier: &Listing| {
            later.previous_operators.iter().any(|(_, name)| fold(name) == fold(&earlier.operator))
        };
        let mut sets = [self.identify(&one.operator), self.identify(&other.operator)];
        if sets[0] == sets[1] || took_over(one, other) || took_over(other, one) {
            return;
        }
        sets.sort();
        let [kept, merged] = sets;
        self.aliases.values_mut().filter(|set| **set == merged).for_each(|set| set.clone_from(&kept));
        self.aliases.insert(merged, kept);
    }
}
