// Whatever the package exports must be kept for ever, so a name is added here on purpose or not at all.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { parseAst } from 'rolldown/parseAst'
import { subpaths, templateDir } from '../../scripts/build/layout.mjs'

const PUBLIC = {
  index: {
    values: 'ManualClock Redlet ReplyError init',
    types: `Argument Clock CloseReason Command CommandDoc ConnectOptions Connection InspectKeysOptions
      InspectOptions KeyInfo KeyPage KeyPreview Options RawConnectOptions RawConnection Reply ReplyAs ReplyForm
      ReplyOptions RespNode Stats Storage TickOptions TickResult WriteEffect`,
  },
  node: { values: 'fileStorage serve', types: 'ServeOptions Server' },
  browser: {
    values: 'WorkerRedlet indexedDbStorage',
    types: 'WorkerClock WorkerConnection WorkerOptions WorkerRawConnection',
  },
  ioredis: {
    values: `AbstractConnector Cluster Command MaxRetriesPerRequestError Pipeline Redis ReplyError ScanStream
      connectionOptions default interceptIoredis print resetAll`,
    types: '*ioredis AbstractConnector Cluster Command Pipeline RedisOptions ScanStream',
  },
  'node-redis': {
    values: 'createClient createClientPool createCluster createSentinel resetAll',
    types: 'EngineOption',
  },
  testing: {
    values: 'faults recordCommands resetAll seedData setSharedEngine sharedEngine viewData',
    types:
      'Address CommandMatch CommandRecord DataOptions Faults ReceivedCommand SeedData SeedOptions ValueView',
  },
  upstash: { values: 'createHandler', types: 'HandlerOptions' },
  cache: { values: 'Cache', types: 'CacheOptions CacheStats EntryOptions LoadOptions' },
  cloudflare: {
    values: 'RedletObject ShardedClient',
    types: 'RedletObjectOptions ShardOptions ShardedClientOptions',
  },
}

/** The types that a subpath exports. `*NAME` stands for all those of a module. */
function typesOf(subpath) {
  const { body } = parseAst(readFileSync(join(templateDir, `${subpath}.ts`), 'utf8'), { lang: 'ts' })
  return body.flatMap(({ type, exportKind, source, declaration, specifiers }) => {
    if (type === 'ExportAllDeclaration') return `*${source.value}`
    if (type !== 'ExportNamedDeclaration') return []
    if (declaration) return exportKind === 'type' ? declaration.id.name : []
    return specifiers
      .filter((specifier) => exportKind === 'type' || specifier.exportKind === 'type')
      .map(({ exported }) => exported.name)
  })
}

for (const subpath of subpaths) {
  const name = subpath === 'index' ? 'redlet' : `redlet/${subpath}`
  test(`${name} exports what is meant to be public, and nothing else`, async () => {
    const { values, types } = PUBLIC[subpath]
    assert.deepEqual(Object.keys(await import(name)), values.split(/\s+/))
    assert.deepEqual(typesOf(subpath).sort(), types.split(/\s+/))
  })
}
