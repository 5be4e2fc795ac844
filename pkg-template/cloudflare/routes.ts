// Where each command of a batch goes, and how the replies to its parts become one.

import { errorNode, keyword } from '../one-off.ts'
import type { Word } from '../resp-writer.ts'
import type { RespNode } from '../types.ts'
import { keysOf } from './keys.ts'
import { shardOf } from './slots.ts'

export interface Part {
  shard: number
  command: readonly Word[]
}

/** With no `merge` there is one part, whose reply is the command's. `merge` is given no errors. */
export interface Route {
  parts: Part[]
  merge?(replies: RespNode[]): RespNode
}

type Merge = (replies: RespNode[]) => RespNode

const first: Merge = (replies) => replies[0] as RespNode
const sum: Merge = (replies) => ({
  type: 'integer',
  value: replies.reduce((total, { value }) => total + (value as number), 0),
})
const concatenate: Merge = (replies) => ({
  type: 'array',
  value: replies.flatMap(({ value }) => value as RespNode[]),
})

/** Commands that treat each key on its own, with the number of words for each. */
const SPLIT = new Map(Object.entries({ MGET: 1, MSET: 2, DEL: 1, UNLINK: 1, EXISTS: 1, TOUCH: 1 }))
const EVERYWHERE = new Map(
  Object.entries({
    DBSIZE: sum,
    KEYS: concatenate,
    FLUSHALL: first,
    FLUSHDB: first,
    'SCRIPT LOAD': first,
    'SCRIPT FLUSH': first,
    'FUNCTION LOAD': first,
    'FUNCTION DELETE': first,
    'FUNCTION FLUSH': first,
  }),
)
const ANYWHERE = /^(PING|ECHO|TIME|COMMAND|MULTI|EXEC|DISCARD)$/
const ENDS_A_TRANSACTION = /^(EXEC|DISCARD)$/
const SETS_CONNECTION_STATE = /^(SELECT|(UN)?WATCH|AUTH|RESET)$/

const CROSSSLOT = "CROSSSLOT Keys in request don't hash to the same slot"

const refuse = (message: string): Route => ({ parts: [], merge: () => errorNode(message) })

export class Router {
  private readonly shards: number
  /** The shard that the caller chose, if any. */
  private readonly chosen: number | undefined

  constructor(shards: number, chosen: number | undefined) {
    this.shards = shards
    this.chosen = shards === 1 ? 0 : chosen
  }

  /** A route for each command. A transaction goes whole to one shard, or nowhere. */
  route(commands: readonly Word[][]): Route[] {
    const names = commands.map((command) => keyword(command[0]))
    const routes: Route[] = []
    while (routes.length < commands.length) {
      const start = routes.length
      if (names[start] !== 'MULTI') {
        routes.push(this.routeOne(names[start] as string, commands[start] as Word[]))
        continue
      }
      let end = start
      while (
        end < names.length &&
        !(ENDS_A_TRANSACTION.test(names[end] as string) && commands[end]?.length === 1)
      )
        end++
      const transaction = commands.slice(start, end + 1)
      const place =
        end < names.length ? this.place(transaction) : 'ERR MULTI needs its EXEC in the same batch'
      for (const command of transaction) routes.push(routeTo(place, command))
    }
    return routes
  }

  private routeOne(name: string, command: Word[]): Route {
    if (this.chosen === undefined) {
      const width = SPLIT.get(name)
      if (width) {
        // Any shard can say what is wrong with the number of arguments.
        const isWhole = command.length > 1 && (command.length - 1) % width === 0
        return isWhole ? this.split(name, command, width) : routeTo(0, command)
      }
      const merge = EVERYWHERE.get(name) ?? EVERYWHERE.get(`${name} ${keyword(command[1])}`)
      if (merge)
        return { parts: Array.from({ length: this.shards }, (_, shard) => ({ shard, command })), merge }
    }
    return routeTo(this.place([command]), command)
  }

  /** The one shard that can run all these commands, or else the error that they get. */
  private place(commands: readonly Word[][]): number | string {
    let shard = this.chosen
    for (const command of commands) {
      const name = keyword(command[0])
      if (SETS_CONNECTION_STATE.test(name))
        return `ERR ${name} needs a lasting connection, which shards do not have`
      if (this.shards === 1 || ANYWHERE.test(name)) continue
      const keys = keysOf(command)
      if (keys === 'unbounded' && this.chosen === undefined) {
        return `CROSSSLOT ${name} is not bound to one shard by its keys: choose one with the option "shard"`
      }
      for (const key of typeof keys === 'string' ? [] : keys) {
        const home = shardOf(key, this.shards)
        if (home !== (shard ?? home)) return CROSSSLOT
        shard = home
      }
    }
    return shard ?? 0
  }

  private split(name: string, command: Word[], width: number): Route {
    const pieces = new Map<number, { shard: number; command: Word[]; places: number[] }>()
    for (let at = 1; at < command.length; at += width) {
      const shard = shardOf(command[at] as Word, this.shards)
      const piece = pieces.get(shard) ?? { shard, command: [name] as Word[], places: [] as number[] }
      pieces.set(shard, piece)
      piece.command.push(...command.slice(at, at + width))
      piece.places.push(at - 1)
    }
    const parts = [...pieces.values()]
    if (parts.length === 1) return { parts }
    if (name !== 'MGET') return { parts, merge: name === 'MSET' ? first : sum }
    const merge: Merge = (replies) => {
      const value = new Array<RespNode>(command.length - 1)
      for (const [i, { places }] of parts.entries()) {
        const found = (replies[i] as RespNode).value as RespNode[]
        for (const [j, place] of places.entries()) value[place] = found[j] as RespNode
      }
      return { type: 'array', value }
    }
    return { parts, merge }
  }
}

function routeTo(place: number | string, command: Word[]): Route {
  return typeof place === 'string' ? refuse(place) : { parts: [{ shard: place, command }] }
}
