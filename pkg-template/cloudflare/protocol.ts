// A client POSTs RESP commands to an object, with its shard count in the URL, and gets RESP replies.
//
// Each object records the count on first use and refuses any other. That alone would let a larger
// count reach objects that have no record yet. So only shard 0 takes a client's word at once: any
// other answers UNCLAIMED until the client has checked with shard 0, and says so with CLAIM.

export const SHARDS = 'shards'
export const CLAIM = 'claim'

export const UNCLAIMED = 428
export const WRONG_COUNT = 409
