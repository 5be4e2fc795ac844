import { LONGEST_DELAY } from '../alarm.ts'
import type { Redlet } from '../redlet.ts'
import { frontOf } from './front.ts'
import { type CommandMatch, matcherOf, type ReceivedCommand } from './matching.ts'

const FULL_TEXTS = new Map([
  ['READONLY', "READONLY You can't write against a read only replica."],
  ['OOM', "OOM command not allowed when used memory > 'maxmemory'."],
  ['LOADING', 'LOADING Redis is loading the dataset in memory'],
])

/** Trouble for the ioredis and node-redis clients of one engine. Times follow fake timers. */
export interface Faults {
  /**
   * Answers the next matching command with an error, and does not run it. `'READONLY'`, `'OOM'` and
   * `'LOADING'` stand for Redis's full texts. `times` is 1 by default, and may be `Infinity`.
   */
  failNext(match: CommandMatch, error: string, options?: { times?: number }): void
  /** Holds each reply and message back for `ms`, from now on. The command itself runs at once. */
  delayReplies(ms: number): void
  /** Closes every connection from the server's end. Delayed replies are lost. */
  dropConnections(): void
  /** Fails new connections with `ECONNREFUSED` for `ms`, or by default until `clear`. */
  refuseConnections(ms?: number): void
  /** Ends every fault, and lets delayed replies through. */
  clear(): void
}

/** The switches for an engine's faults. */
export function faults(db: Redlet): Faults {
  const front = frontOf(db)
  return {
    failNext(match, error, { times = 1 } = {}) {
      if (typeof error !== 'string' || !/^[^\r\n]+$/.test(error)) {
        throw new TypeError("The error must be one line of text, such as 'READONLY' or 'ERR no luck'")
      }
      if (!(Number.isInteger(times) && times > 0) && times !== Number.POSITIVE_INFINITY) {
        throw new RangeError('"times" must be a whole number, 1 or more')
      }
      front.failures.push({
        matches: matcherOf(match),
        error: FULL_TEXTS.get(error) ?? error,
        timesLeft: times,
      })
    },
    delayReplies(ms) {
      front.replyDelay = Math.min(requireDuration(ms), LONGEST_DELAY)
    },
    dropConnections() {
      for (const line of front.lines) line.drop()
    },
    refuseConnections(ms = Number.POSITIVE_INFINITY) {
      front.refuseUntil = Date.now() + requireDuration(ms)
    },
    clear: () => front.clearFaults(),
  }
}

function requireDuration(ms: number): number {
  if (typeof ms !== 'number' || !(ms >= 0)) throw new RangeError('Expected zero or more milliseconds')
  return ms
}

/** Commands that an engine's clients have sent. */
export interface CommandRecord {
  /** In the order of arrival, failed ones too. It grows until `stop`. */
  readonly commands: ReceivedCommand[]
  /** Ends the recording. */
  stop(): void
}

/** Records what ioredis and node-redis clients send to an engine from now on: all, or what matches. */
export function recordCommands(db: Redlet, match: CommandMatch = () => true): CommandRecord {
  const { recorders } = frontOf(db)
  const recorder = { matches: matcherOf(match), commands: [] }
  recorders.add(recorder)
  return {
    commands: recorder.commands,
    stop() {
      recorders.delete(recorder)
    },
  }
}
