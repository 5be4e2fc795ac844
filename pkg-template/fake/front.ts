// What in-memory sockets share. It hangs on the global object, so that it outlives
// `jest.resetModules()` and is the same for every copy of this code.
import type { Redlet } from '../redlet.ts'
import type { Matcher, ReceivedCommand } from './matching.ts'

export interface Failure {
  matches: Matcher
  error: string
  timesLeft: number
}

export interface Recorder {
  matches: Matcher
  commands: ReceivedCommand[]
}

/** What a fault can do to a socket. */
export interface Line {
  drop(): void
  releaseDelayed(): void
}

/** Stands before one engine, where a network would: its sockets, and what is to happen to them. */
export class Front {
  readonly lines = new Set<Line>()
  readonly recorders = new Set<Recorder>()
  failures: Failure[] = []
  replyDelay = 0
  refuseUntil = Number.NEGATIVE_INFINITY

  /** Whether requests must be read on their way in. */
  get inspects(): boolean {
    return this.failures.length > 0 || this.recorders.size > 0
  }

  /** Records a command, and returns the error that it is to get, if any. */
  inspect(command: ReceivedCommand): string | undefined {
    for (const { matches, commands } of this.recorders) if (matches(command)) commands.push(command)
    const failure = this.failures.find(({ matches }) => matches(command))
    if (failure && --failure.timesLeft === 0) this.failures.splice(this.failures.indexOf(failure), 1)
    return failure?.error
  }

  clearFaults(): void {
    this.failures = []
    this.replyDelay = 0
    this.refuseUntil = Number.NEGATIVE_INFINITY
    for (const line of this.lines) line.releaseDelayed()
  }
}

interface Registry {
  fronts: WeakMap<Redlet, Front>
  engines: Map<string, Redlet>
}

const KEY = Symbol.for('redlet.fake.1')
const host = globalThis as { [KEY]?: Registry }
host[KEY] ??= { fronts: new WeakMap(), engines: new Map() }
export const registry = host[KEY]

/** Not `instanceof`: a test runner may have loaded the class more than once. */
export function requireEngine(db: Redlet): Redlet {
  if (typeof db?.connectRaw !== 'function') throw new TypeError('Expected a Redlet engine')
  return db
}

export function frontOf(db: Redlet): Front {
  let front = registry.fronts.get(requireEngine(db))
  if (!front) {
    front = new Front()
    registry.fronts.set(db, front)
  }
  return front
}

/** Why the engine can no longer be used, if so. */
export function endOf(db: Redlet): Error | undefined {
  try {
    db.nextDeadline()
    return undefined
  } catch (error) {
    return error as Error
  }
}
