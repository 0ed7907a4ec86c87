//! One stable sort for every type. `core`'s is compiled anew for each, at about 4 KB of flash apiece.

use core::cmp::Ordering;

use crate::base::features;
use crate::base::prelude::*;

pub fn sort<T: Ord>(items: &mut [T]) {
    sort_by(items, T::cmp);
}

pub fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    sort_by(items, |one, other| key(one).cmp(&key(other)));
}

pub fn sort_by<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    if items.len() > 1 {
        let partners = swaps(items.len(), &|one, other| compare(&items[one], &items[other]));
        partners.into_iter().enumerate().for_each(|(place, partner)| items.swap(place, partner));
    }
}

/// For each place in turn, the one to swap it with.
#[inline(never)]
fn swaps(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut sources: Vec<_> = (0..count).collect();
    if features::STD.built {
        sources.sort_unstable_by(|one, other| compare(*one, *other).then(one.cmp(other)));
    } else {
        sort_by_insertion(&mut sources, compare);
    }
    for place in 0..count {
        // An item from an earlier place has since been swapped away from there.
        while sources[place] < place {
            sources[place] = sources[sources[place]];
        }
    }
    sources
}

/// A tenth of the code of `core`'s sort. The moves are quadratic, but no device holds lists where that shows.
fn sort_by_insertion(places: &mut [usize], compare: &dyn Fn(usize, usize) -> Ordering) {
    for end in 1..places.len() {
        let next = places[end];
        let gap = places[..end].partition_point(|known| compare(*known, next).is_le());
        places.copy_within(gap..end, gap + 1);
        places[gap] = next;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_stable_sort_of_the_standard_library() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in 0..200 {
            let mut ours: Vec<_> = (0..count).map(|place| (random.u8(..20), place)).collect();
            let mut theirs = ours.clone();
            let mut places: Vec<_> = (0..count).collect();
            sort_by_insertion(&mut places, &|one, other| ours[one].0.cmp(&ours[other].0));
            sort_by_key(&mut ours, |(key, _)| *key);
            theirs.sort_by_key(|(key, _)| *key);
            assert_eq!(ours, theirs);
            assert!(places.into_iter().eq(theirs.iter().map(|(_, place)| *place)));
        }
    }
}
