//! The order of a big sorted set: a B+ tree whose branches count the items below them, so that an
//! item's rank, and the item at a rank, take logarithmic time.
//!
//! The tree does not compare. Each search brings a predicate that holds for the items before the place
//! it wants, and for no others.

use std::ops::Range;

use crate::memory::{block_size, movable};

const LEAF_WIDTH: usize = 64;
const BRANCH_WIDTH: usize = 32;
/// Leaves grow by this many items, as doubling would leave a third of their memory unused.
const LEAF_GROWTH: usize = 8;

/// A member's slot in the table, with a copy of its score so that most comparisons stay in the node.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub struct Item {
    pub score: f64,
    pub slot: u32,
}

movable!(Item);

const _: () = assert!(size_of::<Item>() == 12);

/// All leaves are equally deep. Every node but the root is at least a quarter full, and a branch has at
/// least two children.
#[derive(Clone)]
pub enum Tree {
    Leaf(Vec<Item>),
    Branch(Vec<Child>),
}

movable!(enum Tree: Leaf, Branch);

#[derive(Clone)]
pub struct Child {
    last: Item,
    count: usize,
    tree: Tree,
}

movable!(Child: tree);

impl Child {
    fn new(tree: Tree) -> Self {
        let count = match &tree {
            Tree::Leaf(items) => items.len(),
            Tree::Branch(children) => total(children),
        };
        Self { last: tree.last(), count, tree }
    }
}

fn total(children: &[Child]) -> usize {
    children.iter().map(|child| child.count).sum()
}

/// The child that holds the first item not `before`, or else the last child.
#[inline]
fn child_for(children: &[Child], before: &impl Fn(Item) -> bool) -> usize {
    children[..children.len() - 1].partition_point(|child| before(child.last))
}

impl Default for Tree {
    fn default() -> Self {
        Self::Leaf(Vec::new())
    }
}

impl Tree {
    /// The number of items that are `before`.
    pub fn count(&self, before: &impl Fn(Item) -> bool) -> usize {
        let (mut tree, mut skipped) = (self, 0);
        loop {
            match tree {
                Self::Leaf(items) => return skipped + items.partition_point(|&item| before(item)),
                Self::Branch(children) => {
                    let index = child_for(children, before);
                    skipped += total(&children[..index]);
                    tree = &children[index].tree;
                }
            }
        }
    }

    /// The leaf that holds the item of this rank, and the item's place in it.
    fn leaf_at(&self, mut rank: usize) -> (&[Item], usize) {
        let mut tree = self;
        loop {
            match tree {
                Self::Leaf(items) => return (items, rank),
                Self::Branch(children) => {
                    let mut index = 0;
                    while rank >= children[index].count {
                        rank -= children[index].count;
                        index += 1;
                    }
                    tree = &children[index].tree;
                }
            }
        }
    }

    pub fn at(&self, rank: usize) -> Item {
        let (items, place) = self.leaf_at(rank);
        items[place]
    }

    pub fn range(&self, ranks: Range<usize>) -> Iter<'_> {
        Iter { tree: self, ranks, front: &[], back: &[] }
    }

    pub fn insert(&mut self, item: Item, before: &impl Fn(Item) -> bool) {
        self.insert_below(item, before);
        if let Some(upper) = self.split_if_wide() {
            *self = Self::Branch(vec![Child::new(std::mem::take(self)), Child::new(upper)]);
        }
    }

    fn insert_below(&mut self, item: Item, before: &impl Fn(Item) -> bool) {
        match self {
            Self::Leaf(items) => {
                if items.len() == items.capacity() {
                    items.reserve_exact(LEAF_GROWTH);
                }
                items.insert(items.partition_point(|&other| before(other)), item);
            }
            Self::Branch(children) => {
                let index = child_for(children, before);
                let child = &mut children[index];
                child.tree.insert_below(item, before);
                (child.last, child.count) = (child.tree.last(), child.count + 1);
                split_child_if_wide(children, index);
            }
        }
    }

    /// Removes the first item that is not `before`, which must exist.
    pub fn remove(&mut self, before: &impl Fn(Item) -> bool) {
        self.remove_below(before);
        if let Self::Branch(children) = self
            && let [only] = &mut children[..]
        {
            *self = std::mem::take(&mut only.tree);
        }
    }

    fn remove_below(&mut self, before: &impl Fn(Item) -> bool) {
        match self {
            Self::Leaf(items) => {
                items.remove(items.partition_point(|&item| before(item)));
            }
            Self::Branch(children) => {
                let index = child_for(children, before);
                let child = &mut children[index];
                child.tree.remove_below(before);
                (child.last, child.count) = (child.tree.last(), child.count - 1);
                let (width, limit) = child.tree.width();
                if width < limit / 4 {
                    merge_children(children, index.saturating_sub(1));
                }
            }
        }
    }

    /// Gives a new slot to the first item that is not `before`, which must exist.
    pub fn renumber(&mut self, slot: u32, before: &impl Fn(Item) -> bool) {
        match self {
            Self::Leaf(items) => {
                let place = items.partition_point(|&item| before(item));
                items[place].slot = slot;
            }
            Self::Branch(children) => {
                let index = child_for(children, before);
                let child = &mut children[index];
                child.tree.renumber(slot, before);
                child.last = child.tree.last();
            }
        }
    }

    fn last(&self) -> Item {
        match self {
            Self::Leaf(items) => items[items.len() - 1],
            Self::Branch(children) => children[children.len() - 1].last,
        }
    }

    /// How wide the node is, and how wide it may be.
    fn width(&self) -> (usize, usize) {
        match self {
            Self::Leaf(items) => (items.len(), LEAF_WIDTH - 1),
            Self::Branch(children) => (children.len(), BRANCH_WIDTH - 1),
        }
    }

    fn split_if_wide(&mut self) -> Option<Self> {
        let (width, limit) = self.width();
        (width > limit).then(|| match self {
            Self::Leaf(items) => {
                let upper = items.split_off(width / 2);
                items.shrink_to_fit();
                Self::Leaf(upper)
            }
            Self::Branch(children) => Self::Branch(children.split_off(width / 2)),
        })
    }

    /// Frees the last leaf, and returns whether there is more. After this the tree is fit only for more
    /// such calls, and for dropping.
    pub fn dismantle(&mut self) -> bool {
        let Self::Branch(children) = self else { return false };
        children.pop_if(|last| !last.tree.dismantle());
        !children.is_empty()
    }

    /// Estimated from the first `samples` children of each branch (0 for all).
    pub fn heap_bytes(&self, samples: usize) -> usize {
        match self {
            Self::Leaf(items) => block_size(items.capacity() * size_of::<Item>()),
            Self::Branch(children) => {
                let sampled =
                    &children[..if samples == 0 { children.len() } else { samples.min(children.len()) }];
                let bytes: u64 = sampled.iter().map(|child| child.tree.heap_bytes(samples) as u64).sum();
                let below = bytes * total(children) as u64 / total(sampled) as u64;
                below as usize + block_size(children.capacity() * size_of::<Child>())
            }
        }
    }
}

#[inline]
fn split_child_if_wide(children: &mut Vec<Child>, index: usize) {
    let child = &mut children[index];
    if let Some(upper) = child.tree.split_if_wide() {
        let upper = Child::new(upper);
        (child.last, child.count) = (child.tree.last(), child.count - upper.count);
        children.insert(index + 1, upper);
    }
}

/// Joins the child at `index` with the next, and halves the result if it is too wide.
fn merge_children(children: &mut Vec<Child>, index: usize) {
    let upper = children.remove(index + 1);
    let lower = &mut children[index];
    (lower.last, lower.count) = (upper.last, lower.count + upper.count);
    match (&mut lower.tree, upper.tree) {
        (Tree::Leaf(items), Tree::Leaf(more)) => {
            items.reserve_exact(more.len());
            items.extend_from_slice(&more);
        }
        (Tree::Branch(children), Tree::Branch(mut more)) => children.append(&mut more),
        _ => unreachable!("all leaves are equally deep"),
    }
    split_child_if_wide(children, index);
}

/// Descends from the root once for each leaf, which spares the leaves any links.
#[derive(Clone)]
pub struct Iter<'a> {
    tree: &'a Tree,
    ranks: Range<usize>,
    /// The rest of the leaves at the two ends.
    front: &'a [Item],
    back: &'a [Item],
}

impl Iterator for Iter<'_> {
    type Item = Item;

    #[inline]
    fn next(&mut self) -> Option<Item> {
        let rank = self.ranks.next()?;
        if self.front.is_empty() {
            let (items, place) = self.tree.leaf_at(rank);
            self.front = &items[place..];
        }
        self.front.split_off_first().copied()
    }
}

impl DoubleEndedIterator for Iter<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<Item> {
        let rank = self.ranks.next_back()?;
        if self.back.is_empty() {
            let (items, place) = self.tree.leaf_at(rank);
            self.back = &items[..=place];
        }
        self.back.split_off_last().copied()
    }
}
