// Reads one connection's requests on their way in, to record them and to fail them.
//
// A command that is to fail is swapped for an unknown one, and the engine's complaint is swapped for
// the wanted error. So the error takes its turn behind blocked commands, and aborts a transaction.
import { Buffer } from 'node:buffer'
import { readUtf8 } from '../utf8.ts'
import type { Front } from './front.ts'
import type { ReceivedCommand } from './matching.ts'

const ARRAY = '*'.charCodeAt(0)
const NOTHING: Buffer = Buffer.alloc(0)

/** The error as a line of RESP, and how many of the engine's lines it replaces. */
interface Swap {
  complaint: string
  error: string
  lines: number
}

export class Inspector {
  private readonly front: Front
  /** The start of a command whose end has not come. */
  private partial = NOTHING
  private readonly swaps: Swap[] = []
  private linesToDrop = 0

  constructor(front: Front) {
    this.front = front
  }

  get wantsRequests(): boolean {
    return this.front.inspects || this.partial.length > 0
  }

  get wantsReplies(): boolean {
    return this.swaps.length > 0 || this.linesToDrop > 0
  }

  /** What the engine is to get in place of `data`. */
  requests(data: Uint8Array | string): Buffer {
    const input = Buffer.concat([this.partial, typeof data === 'string' ? Buffer.from(data) : data])
    this.partial = NOTHING
    const output: Buffer[] = []
    let at = 0
    while (input[at] === ARRAY) {
      const request = readCommand(input, at)
      if (!request) {
        this.partial = input.subarray(at)
        return Buffer.concat(output)
      }
      const error = this.front.inspect(request.command)
      output.push(error ? this.standIn(request.command[0], error) : input.subarray(at, request.end))
      at = request.end
    }
    // Clients send only arrays. Anything else is for the engine to judge.
    return Buffer.concat([...output, input.subarray(at)])
  }

  /** What the client is to get in place of `data`, which holds whole replies. */
  replies(data: Buffer): Buffer {
    const output: Buffer[] = []
    let at = 0
    for (;;) {
      for (; this.linesToDrop > 0 && at < data.length; this.linesToDrop--) at = data.indexOf('\n', at) + 1
      const swap = this.swaps[0]
      const start = swap ? data.indexOf(swap.complaint, at) : -1
      if (!swap || start < 0) return Buffer.concat([...output, data.subarray(at)])
      output.push(data.subarray(at, start), Buffer.from(swap.error))
      this.swaps.shift()
      this.linesToDrop = swap.lines
      at = start
    }
  }

  private standIn(name: string, error: string): Buffer {
    // Random, so that no stored value can be taken for the complaint.
    const unknown = `redlet-fault-${Math.random().toString(36).slice(2)}`
    const complaint = `-ERR unknown command '${unknown}'`
    if (name !== 'EXEC') {
      this.swaps.push({ complaint, error: `-${error}\r\n`, lines: 1 })
      return Buffer.from(`${unknown}\r\n`)
    }
    // Redis ends the transaction when it refuses EXEC.
    this.swaps.push({
      complaint,
      error: `-EXECABORT Transaction discarded because of: ${error}\r\n`,
      lines: 2,
    })
    return Buffer.from(`${unknown}\r\nDISCARD\r\n`)
  }
}

/** The array of bulk strings at `start`, or undefined if it is not all there. */
function readCommand(input: Buffer, start: number): { command: ReceivedCommand; end: number } | undefined {
  let at = start
  function readLength(): number {
    const end = input.indexOf('\r\n', at)
    const length = end < 0 ? Number.NaN : Number(input.toString('latin1', at + 1, end))
    at = end + 2
    return length >= 0 ? length : Number.NaN
  }
  const count = readLength()
  const words: (string | Uint8Array)[] = []
  while (words.length !== count) {
    const end = Number.isNaN(count) ? count : readLength() + at
    if (!(end + 2 <= input.length)) return undefined
    words.push(readUtf8(input, at, end) ?? new Uint8Array(input.subarray(at, end)))
    at = end + 2
  }
  words[0] = String(words[0]).toUpperCase()
  return { command: words as ReceivedCommand, end: at }
}
