//! The sizes up to which each type stays packed: the `*-max-listpack-*` options and their kin.

#[derive(Clone, Copy, Default)]
pub struct Thresholds {
    pub hash_entries: usize,
    pub hash_value: usize,
    /// Elements in a node if positive; -1 to -5 stand for 4 KB to 64 KB.
    pub list_size: i32,
    pub intset_entries: usize,
    pub set_entries: usize,
    pub set_value: usize,
    pub zset_entries: usize,
    pub zset_value: usize,
    pub stream_node_bytes: usize,
    pub stream_node_entries: usize,
    pub hll_sparse_bytes: usize,
}
