//! Cluster commands. A lone Redis refuses them all, but only after its checks of arity, ACLs and scripts.

use crate::commands::prelude::*;

const CHANGES_TOPOLOGY: u32 = ADMIN | STALE | NO_ASYNC_LOADING;
const VARIES: &str = "nondeterministic_output";

pub const FAMILY: Family = Family {
    group: Group::Cluster,
    commands: &[
        refused("asking", 1, "3.0.0").flags(FAST).acl(category::CONNECTION),
        refused("readonly", 1, "3.0.0").flags(LOADING | STALE | FAST).acl(category::CONNECTION),
        refused("readwrite", 1, "3.0.0").flags(LOADING | STALE | FAST).acl(category::CONNECTION),
        refused("cluster", -2, "3.0.0"),
        refused("cluster|addslots", -3, "3.0.0").flags(CHANGES_TOPOLOGY),
        refused("cluster|addslotsrange", -4, "7.0.0").flags(CHANGES_TOPOLOGY),
        refused("cluster|bumpepoch", 2, "3.0.0").flags(CHANGES_TOPOLOGY).tips(VARIES),
        refused("cluster|count-failure-reports", 3, "3.0.0").flags(ADMIN | STALE).tips(VARIES),
        refused("cluster|countkeysinslot", 3, "3.0.0").flags(STALE),
        refused("cluster|delslots", -3, "3.0.0").flags(CHANGES_TOPOLOGY),
        refused("cluster|delslotsrange", -4, "7.0.0").flags(CHANGES_TOPOLOGY),
        refused("cluster|failover", -2, "3.0.0").flags(CHANGES_TOPOLOGY),
        refused("cluster|flushslots", 2, "3.0.0").flags(CHANGES_TOPOLOGY),
        refused("cluster|forget", 3, "3.0.0").flags(CHANGES_TOPOLOGY),
        refused("cluster|getkeysinslot", 4, "3.0.0").flags(STALE).tips(VARIES),
        refused("cluster|help", 2, "5.0.0").flags(LOADING | STALE),
        refused("cluster|info", 2, "3.0.0").flags(STALE).tips(VARIES),
        refused("cluster|keyslot", 3, "3.0.0").flags(STALE),
        refused("cluster|links", 2, "7.0.0").flags(STALE).tips(VARIES),
        refused("cluster|meet", -4, "3.0.0").flags(CHANGES_TOPOLOGY),
        refused("cluster|myid", 2, "3.0.0").flags(STALE),
        refused("cluster|myshardid", 2, "7.2.0").flags(STALE).tips(VARIES),
        refused("cluster|nodes", 2, "3.0.0").flags(STALE).tips(VARIES),
        refused("cluster|replicas", 3, "5.0.0").flags(ADMIN | STALE).tips(VARIES),
        refused("cluster|replicate", 3, "3.0.0").flags(CHANGES_TOPOLOGY),
        refused("cluster|reset", -2, "3.0.0").flags(ADMIN | NO_SCRIPT | STALE),
        refused("cluster|saveconfig", 2, "3.0.0").flags(CHANGES_TOPOLOGY),
        refused("cluster|set-config-epoch", 3, "3.0.0").flags(CHANGES_TOPOLOGY),
        refused("cluster|setslot", -4, "3.0.0").flags(CHANGES_TOPOLOGY),
        refused("cluster|shards", 2, "7.0.0").flags(LOADING | STALE).tips(VARIES),
        refused("cluster|slaves", 3, "3.0.0").flags(ADMIN | STALE).tips(VARIES),
        refused("cluster|slot-stats", -4, "8.2.0")
            .flags(LOADING | STALE)
            .tips("nondeterministic_output request_policy:all_shards"),
        refused("cluster|slots", 2, "3.0.0").flags(LOADING | STALE).tips(VARIES),
    ],
};

const fn refused(name: &'static str, arity: i8, since: &'static str) -> Command {
    Command::new(name, arity, no_cluster).doc(since, "Always an error, as this is not a cluster.")
}

fn no_cluster(_: &mut Engine, _: &mut Args) -> Result {
    Err(Error::new("ERR This instance has cluster support disabled"))
}
