// Calls in both directions between a page and its worker. Messages arrive in the order that they were sent.
import { ReplyError } from '../reply-error.ts'

export interface Port {
  postMessage(message: unknown, transfer: Transferable[]): void
  onmessage: ((event: MessageEvent) => void) | null
}

export type Handlers = Record<string, (...args: never[]) => unknown>

/** A call has a name; one with no id wants no answer. */
type Message =
  | { id?: number; name: string; args: unknown[] }
  | { id: number; name?: undefined; value: unknown; failed: boolean }

interface Caller {
  resolve(value: never): void
  reject(error: unknown): void
}

export class Channel {
  private readonly port: Port
  private readonly handlers: Handlers
  private readonly callers = new Map<number, Caller>()
  private lastId = 0
  private endedBy: Error | undefined

  constructor(port: Port, handlers: Handlers) {
    this.port = port
    this.handlers = handlers
    port.onmessage = ({ data }) => this.receive(data)
  }

  call<Result>(name: string, ...args: unknown[]): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.endedBy) throw this.endedBy
      const id = ++this.lastId
      try {
        this.port.postMessage({ id, name, args }, [])
      } catch (cause) {
        throw new TypeError(`An argument cannot be sent to the worker: ${(cause as Error).message}`)
      }
      this.callers.set(id, { resolve, reject })
    })
  }

  tell(name: string, args: unknown[], transfer: Transferable[] = []): void {
    if (!this.endedBy) this.port.postMessage({ name, args: pack(args) }, transfer)
  }

  /** Fails the calls that wait, and all later ones. */
  end(error: Error): void {
    this.endedBy ??= error
    for (const caller of this.callers.values()) caller.reject(error)
    this.callers.clear()
  }

  private receive(message: Message): void {
    if (this.endedBy) return
    if (message.name === undefined) {
      const caller = this.callers.get(message.id)
      this.callers.delete(message.id)
      caller?.[message.failed ? 'reject' : 'resolve'](unpack(message.value) as never)
      return
    }
    const { id, name, args } = message
    const handler = this.handlers[name]
    if (id === undefined) {
      handler(...(unpack(args) as never[]))
      return
    }
    const answer = (value: unknown, failed: boolean) =>
      this.port.postMessage({ id, value: pack(value), failed }, [])
    new Promise((resolve) => resolve(handler(...(args as never[]))))
      .then((value) => answer(value, false))
      .catch((error) => answer(error, true))
  }
}

// Structured cloning makes a plain Error of a ReplyError, so these travel as tagged objects.
function pack(value: unknown): unknown {
  return value instanceof ReplyError ? { replyError: value.message } : within(value, pack)
}

function unpack(value: unknown): unknown {
  const message = (value as { replyError?: string } | null | undefined)?.replyError
  return message === undefined ? within(value, unpack) : new ReplyError(message)
}

function within(value: unknown, convert: (value: unknown) => unknown): unknown {
  if (typeof value !== 'object') return value
  if (Array.isArray(value)) return value.map(convert)
  if (value instanceof Set) return new Set(Array.from(value, convert))
  if (value instanceof Map) return new Map(Array.from(value, ([k, v]) => [convert(k), convert(v)]))
  return value
}
