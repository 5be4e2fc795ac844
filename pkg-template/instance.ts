import { type Bindings, instantiate } from './generated/glue.js'
import { Memory } from './memory.ts'
import { Overflow } from './outbox.ts'
import { ReplyReader } from './reply.ts'
import { RequestWriter } from './request.ts'
import type { TimeSource } from './time-source.ts'
import { compiledModule } from './wasm-module.ts'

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

  constructor(
    time: TimeSource,
    settings: { seed: number; config: [string, string][] },
    reserve: (bytes: number, anySize: boolean) => boolean,
  ) {
    time.read()
    this.bindings = instantiate(compiledModule(), {
      now: () => time.forEngine(),
      fillSecurely,
      takeFrame: this.overflow.take.bind(this.overflow),
    })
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
}
