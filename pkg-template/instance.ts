import type { Bindings } from './generated/glue.js'
import { type Lease, returnInstance, takeInstance } from './instance-supply.ts'
import { Memory } from './memory.ts'
import { Overflow } from './outbox.ts'
import { ReplyReader } from './reply.ts'
import { RequestWriter } from './request.ts'
import type { TimeSource } from './time-source.ts'

/** False where the host has no Web Crypto or forbids it, as workerd does at global scope. */
function fillSecurely(bytes: Uint8Array): boolean {
  try {
    bytes.set(crypto.getRandomValues(new Uint8Array(bytes.length)))
    return true
  } catch {
    return false
  }
}

/** One wasm instance, with the means to write its requests and read its replies. */
export class Instance {
  readonly bindings: Bindings
  readonly raw: Bindings['raw']
  readonly memory: Memory
  readonly requests: RequestWriter
  readonly replies: ReplyReader
  readonly overflow = new Overflow()
  private readonly lease: Lease

  constructor(
    time: TimeSource,
    settings: { seed: number; config: [string, string][] },
    reserve: (bytes: number, anySize: boolean) => boolean,
  ) {
    time.read()
    this.lease = takeInstance({
      now: () => time.forEngine(),
      fillSecurely,
      takeFrame: this.overflow.take.bind(this.overflow),
    })
    this.bindings = this.lease.bindings
    this.raw = this.bindings.raw
    try {
      this.bindings.start(settings)
    } catch (error) {
      throw typeof error === 'string' ? new Error(error) : error
    }
    this.memory = new Memory(this.raw)
    this.requests = new RequestWriter(this.memory, reserve)
    this.replies = new ReplyReader(this.memory.bytes)
  }

  /** Hands the wasm instance on. Nothing may use this one afterwards. */
  release(): void {
    returnInstance(this.lease)
  }
}
