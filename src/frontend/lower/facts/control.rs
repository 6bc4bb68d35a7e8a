//! Which branches decide whether a block runs, within one turn of the loops around it.

use foldhash::HashMap;

use super::region::Region;
use crate::frontend::ir::{BlockId, Flow};

/// Stands for leaving the region, for returning and for starting a loop's next turn.
const END: BlockId = usize::MAX;

/// For each block, the branches on which it is control dependent (Ferrante, Ottenstein, Warren).
pub fn control_dependences(flow: &Flow, region: &Region) -> HashMap<BlockId, Vec<BlockId>> {
    let mut postdominator = vec![END; flow.successors.len()];
    let mut dependences: HashMap<_, Vec<_>> = HashMap::default();
    for block in region.blocks().into_iter().rev().filter(|&block| region.contains(block)) {
        let onward =
            |&next: &BlockId| if next > block && region.contains(next) { next } else { END };
        let successors = flow.successors[block].iter().map(onward);
        let meeting = successors.clone().reduce(|mut left, mut right| {
            while left != right {
                (left, right) = (left.max(right), postdominator[left.min(right)]);
            }
            left
        });
        postdominator[block] = meeting.unwrap_or(END);
        for mut dependent in successors {
            while dependent != postdominator[block] {
                let branches = dependences.entry(dependent).or_default();
                if branches.last() == Some(&block) {
                    break;
                }
                branches.push(block);
                dependent = postdominator[dependent];
            }
        }
    }
    dependences
}
