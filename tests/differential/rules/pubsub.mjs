import { shape, unordered } from '../harness/relaxations.mjs'

const channel = (random) => random.pick(['news', 'news.uk', 'sport', '', '\xff\x00'])
const leavesAll = (words) => (words.length === 1 ? shape : undefined)

export default {
  groups: ['pubsub'],
  values: {
    channel,
    shardchannel: channel,
    // No two match one channel, as Redis tries patterns in no set order.
    pattern: (random) => random.pick(['news*', 's?o[r-t]t', 'other']),
  },
  aside: ['subscribe', 'psubscribe', 'ssubscribe', 'unsubscribe', 'punsubscribe', 'sunsubscribe'],
  adjust: { psubscribe: (words) => words.slice(0, 2) },
  relax: { 'pubsub|channels': unordered, 'pubsub|shardchannels': unordered },
  relaxBy: { unsubscribe: leavesAll, punsubscribe: leavesAll, sunsubscribe: leavesAll },
  // A spoiled command can bring `*`, which overlaps the other patterns.
  exclude: { 'pubsub|help': true, psubscribe: (words) => words.includes('*') },
}
