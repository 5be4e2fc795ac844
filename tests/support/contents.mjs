const text = (reply) => {
  if (Array.isArray(reply)) return reply.map(text)
  return ArrayBuffer.isView(reply) ? Buffer.from(reply).toString('latin1') : reply
}

/** No command can set when a consumer was last seen or active, so no effect carries that. */
function withoutConsumerTimes(value) {
  if (!Array.isArray(value)) return value
  const isTime = (i) => value[i - 1] === 'seen-time' || value[i - 1] === 'active-time'
  return value.map((item, i) => (isTime(i) ? null : withoutConsumerTimes(item)))
}

const READ = {
  string: (ask, key) => ask('GET', key),
  list: (ask, key) => ask('LRANGE', key, 0, -1),
  set: (ask, key) => ask('SMEMBERS', key).sort(),
  // The sign of a zero score depends on the encoding.
  zset: (ask, key) =>
    ask('ZRANGE', key, 0, -1, 'WITHSCORES').map((word, i) => (i % 2 && word === '-0' ? '0' : word)),
  hash: (ask, key) =>
    ask('HKEYS', key)
      .sort()
      .map((name) => [name, ask('HGET', key, name), ...ask('HPEXPIRETIME', key, 'FIELDS', 1, name)]),
  // Past the length and the two counts of nodes, which depend on settings.
  stream: (ask, key) => withoutConsumerTimes(ask('XINFO', 'STREAM', key, 'FULL', 'COUNT', 0).slice(6)),
}

/** All of an engine's data as JSON can hold it, bytes as Latin-1: `{ 'DB KEY': [type, expiry, value], functions }`. */
export function contents(db) {
  const client = db.connect({ trusted: true })
  const ask = (...words) => {
    const command = words.map((word) => Buffer.from(String(word), 'latin1'))
    return text(client.exec(command, { as: 'bytes' }))
  }
  const found = {
    functions: ask('FUNCTION', 'LIST', 'WITHCODE')
      .map((library) => library.at(-1))
      .sort(),
  }
  for (const [, index] of ask('INFO', 'keyspace').matchAll(/^db(\d+):/gm)) {
    ask('SELECT', index)
    for (const key of ask('KEYS', '*').sort()) {
      const type = ask('TYPE', key)
      found[`${index} ${key}`] = [type, ask('PEXPIRETIME', key), READ[type](ask, key)]
    }
  }
  client.close()
  return found
}
