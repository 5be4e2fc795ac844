import { unordered } from './relaxations.mjs'

const CLIENT = 'data'
const DATABASES = Array.from({ length: 16 }, (_, index) => String(index))

const READ = {
  string: (key) => ['GET', key],
  list: (key) => ['LRANGE', key, '0', '-1'],
  set: (key) => ['SMEMBERS', key],
  hash: (key) => ['HGETALL', key],
  zset: (key) => ['ZRANGE', key, '0', '-1', 'WITHSCORES'],
  stream: (key) => ['XINFO', 'STREAM', key, 'FULL', 'COUNT', '0'],
}

/** Compares all that the two servers hold: keys, values, expiry times and, if asked, encodings. */
export async function compareData(session, { encodings }) {
  const ask = (commands, relaxation) =>
    session.run(commands.map((words) => ({ client: CLIENT, words, relaxation, implied: true })))
  const listAll = DATABASES.flatMap((db) => [
    ['SELECT', db],
    ['KEYS', '*'],
  ])
  const listings = await ask(listAll, unordered)
  for (const db of DATABASES) {
    const keys = listings[2 * db + 1]?.items?.map(({ text }) => text) ?? []
    if (keys.length === 0 || session.differs) continue
    const [, ...types] = await ask([['SELECT', db], ...keys.map((key) => ['TYPE', key])])
    const known = keys.map((key, i) => ({ key, type: types[i]?.text })).filter(({ type }) => type in READ)
    const values = await ask([
      ...known.map(({ key, type }) => READ[type](key)),
      ...keys.map((key) => ['PEXPIRETIME', key]),
      ...(encodings ? keys.map((key) => ['OBJECT', 'ENCODING', key]) : []),
    ])
    await ask(known.flatMap(({ key, type }, i) => (type === 'hash' ? [fieldTimes(key, values[i])] : [])))
  }
}

function fieldTimes(key, hash) {
  const names = (hash?.items ?? []).filter((_, i) => i % 2 === 0).map(({ text }) => text)
  return ['HPEXPIRETIME', key, 'FIELDS', String(names.length), ...names]
}
