import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Cache } from 'redlet/cache'
import { engine, range } from '../api/helpers.mjs'

function cached(options, config) {
  const made = engine({ config })
  const errors = []
  const cache = new Cache(made.db, { onError: (error, key) => errors.push([key, error.message]), ...options })
  return { ...made, cache, errors }
}

/** A loader whose calls the test ends by hand. */
function loader() {
  const calls = []
  return Object.assign(() => new Promise((resolve, reject) => calls.push({ resolve, reject })), { calls })
}

const settle = () => new Promise(setImmediate)
const never = () => assert.fail('it should not load')

test('values come back as they went in, each read a copy', () => {
  const { cache } = cached()
  const values = [
    null,
    0,
    false,
    '',
    'a\nb\ud800',
    { a: [1, 'é'] },
    Uint8Array.of(),
    Uint8Array.of(10, 65),
    Uint8Array.of(255),
  ]
  for (const value of values) {
    cache.set('k', value, { tags: ['é\n'] })
    assert.deepEqual(cache.get('k'), value)
  }
  cache.get('k').fill(0)
  assert.deepEqual(cache.get('k'), Uint8Array.of(255))
  assert.deepEqual([cache.delete('k'), cache.delete('k'), cache.get('k')], [true, false, undefined])
  assert.deepEqual(cache.stats, { hits: values.length + 2, stale: 0, misses: 1 })
})

test('what cannot be kept, and bad options, are errors that change nothing', async () => {
  const { db, cache } = cached()
  cache.set('k', 1)
  for (const value of [
    undefined,
    () => {},
    1n,
    new Map(),
    new Response(),
    Promise.resolve(),
    [new Uint8Array()],
  ]) {
    assert.throws(() => cache.set('k', value), TypeError)
  }
  for (const options of [
    { ttl: 0 },
    { ttl: '5' },
    { ttl: Number.NaN },
    { stale: -1 },
    { tags: 'a' },
    { tags: [1] },
    60,
  ]) {
    assert.throws(() => cache.set('k', 2, options), /must be/)
    await assert.rejects(cache.getOrSet('k', never, options), /must be/)
  }
  assert.throws(() => cache.get(5), /key must be a string/)
  assert.throws(() => new Cache({}), /takes a Redlet/)
  assert.deepEqual([cache.get('k'), new Cache(db, { prefix: 'other:' }).get('k')], [1, undefined])
})

test('entries and their tags leave the engine when their time is up', () => {
  const { cache, clock, run } = cached({ ttl: 100 })
  cache.set('long', 1, { ttl: 300, tags: ['t'] })
  cache.set('short', 2, { tags: ['t'] })
  clock.advance(100)
  assert.deepEqual([cache.get('long'), cache.get('short')], [1, undefined])
  clock.advance(200)
  assert.equal(run('DBSIZE'), 0)
  cache.set('short', 2, { tags: ['t'] })
  cache.set('lasting', 3, { ttl: Number.POSITIVE_INFINITY, stale: 5, tags: ['t'] })
  cache.set('short', 2, { tags: ['t'] })
  clock.advance(1e9)
  assert.equal(cache.get('lasting'), 3)
})

test('concurrent misses share one load, across Cache objects too', async () => {
  const { db, cache } = cached()
  const load = loader()
  const reads = [...range(10, () => cache.getOrSet('k', load)), new Cache(db).getOrSet('k', load)]
  load.calls[0].resolve({ n: 1 })
  const values = await Promise.all(reads)
  assert.deepEqual(
    values,
    range(11, () => ({ n: 1 })),
  )
  assert.equal(new Set(values).size, 11)
  assert.deepEqual([await cache.getOrSet('k', never), load.calls.length], [{ n: 1 }, 1])
  assert.deepEqual(cache.stats, { hits: 1, stale: 0, misses: 10 })
})

test('a failed load reaches all who waited, and is not cached; nor is undefined', async () => {
  const { cache, run } = cached()
  const load = loader()
  const reads = range(3, () => cache.getOrSet('k', load, { tags: ['t'] }))
  load.calls[0].reject(new Error('down'))
  await Promise.all(reads.map((read) => assert.rejects(read, /down/)))
  await assert.rejects(cache.getOrSet('k', never), /should not load/)
  assert.equal(await cache.getOrSet('k', () => undefined), undefined)
  assert.equal(run('DBSIZE'), 0)
  assert.equal(await cache.getOrSet('k', () => 1), 1)
})

test('a stale value is served during one refresh, and outlives a failed one', async () => {
  const { cache, clock, errors } = cached({ ttl: 100, stale: 50 })
  const [load, kept] = [loader(), []]
  const read = () => cache.getOrSet('k', load, { waitUntil: (promise) => kept.push(promise) })
  cache.set('k', 'old')
  clock.advance(99)
  assert.deepEqual([await read(), load.calls.length], ['old', 0])
  clock.advance(1)
  assert.deepEqual(
    [await read(), await read(), cache.get('k'), load.calls.length],
    ['old', 'old', undefined, 1],
  )
  load.calls[0].reject(new Error('down'))
  await kept[0]
  assert.deepEqual([errors, await read()], [[['k', 'down']], 'old'])
  load.calls[1].resolve('new')
  await kept[1]
  assert.equal(await read(), 'new')
  assert.deepEqual(cache.stats, { hits: 2, stale: 3, misses: 1 })
  clock.advance(150)
  assert.equal(await cache.getOrSet('k', () => 'newest'), 'newest')
})

test('a tag ends its entries for good, and so does its eviction', () => {
  const { cache, run } = cached()
  cache.set('a', 1, { tags: ['x'] })
  cache.set('b', 2, { tags: ['x', 'y'] })
  cache.set('c', 3, { tags: ['y'] })
  cache.set('moved', 4, { tags: ['x'] })
  cache.set('moved', 4)
  cache.invalidateTag('x')
  cache.set('d', 5, { tags: ['x'] })
  assert.deepEqual(
    ['a', 'b', 'c', 'moved', 'd'].map((key) => cache.get(key)),
    [undefined, undefined, 3, 4, 5],
  )
  assert.equal(run('DEL cache:tag:y'), 1)
  assert.equal(cache.get('c'), undefined)
})

for (const [name, change, after] of [
  ['set', (cache) => cache.set('k', 'set'), 'set'],
  ['delete', (cache) => cache.delete('k'), undefined],
  ['invalidateTag', (cache) => cache.invalidateTag('t'), undefined],
]) {
  test(`a load that began before ${name} does not undo it`, async () => {
    const { cache } = cached()
    const load = loader()
    const read = cache.getOrSet('k', load, { tags: ['t'] })
    change(cache)
    load.calls[0].resolve('outdated')
    assert.deepEqual([await read, cache.get('k')], ['outdated', after])
  })
}

test('when a load is overdue, one waiter starts another, and the first to end serves all', async (t) => {
  const timers = new Set()
  t.mock.method(globalThis, 'setInterval', (ring) => timers.add(ring) && ring)
  t.mock.method(globalThis, 'clearInterval', (ring) => timers.delete(ring))
  const { cache } = cached({ loadTimeout: 100_000 })
  const load = loader()
  const [first, ...others] = range(5, () => cache.getOrSet('k', load))
  for (const attempts of [2, 3]) {
    for (const ring of timers) ring()
    await settle()
    assert.equal(load.calls.length, attempts)
  }
  load.calls[0].reject(new Error('late failure'))
  await assert.rejects(first, /late failure/)
  load.calls[1].resolve('slow')
  assert.deepEqual(await Promise.all(others.slice(2)), ['slow', 'slow'])
  load.calls[2].resolve('slower')
  await Promise.all(others)
  assert.deepEqual([cache.get('k'), timers.size], ['slow', 0])
})

test('a full engine fails set, but getOrSet still gives what it loaded', async () => {
  const { cache, errors, run } = cached()
  cache.set('k', 'old')
  run('CONFIG SET maxmemory 1')
  assert.throws(() => cache.set('k', 'new'), /OOM/)
  assert.equal(await cache.getOrSet('k', () => 'loaded'), 'loaded')
  assert.match(errors[0][1], /^OOM/)
})
