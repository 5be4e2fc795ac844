// One connection as a prompt sees it: a command at a time, with messages arriving in between.

import { joinBytes } from '../resp-writer.ts'
import { encodeRequest, FrameReader, splitFrames, textOf } from './frames.ts'

interface Wire {
  write(bytes: Uint8Array): unknown
  close(): unknown
}

/** An engine, in this thread or in a worker. */
export interface Server {
  connectRaw(options: {
    onData(bytes: Uint8Array): void
    onClose(reason: string): void
  }): Wire | Promise<Wire>
}

export interface SessionEvents {
  /** `command` is the first two words, in lower case, of what the frame answers; a message has none. */
  frame(bytes: Uint8Array, command: string | undefined): void
  /** The command has reached the engine, which has not answered yet. */
  waiting?(): void
  /** The command was answered at once, in this many milliseconds. Only a worker says. */
  took?(ms: number): void
  /** The engine has ended the connection. The next command opens another. */
  closed?(reason: string): void
}

const MESSAGE = /^[ps]?message$/
const CONFIRMATION = /^[ps]?(?:un)?subscribe$/
const MONITOR_LINE = /^\d+\.\d+ \[/

export class Session {
  private readonly server: Server
  private readonly events: SessionEvents
  private link: { wire: Wire | Promise<Wire> } | undefined
  private unread: Uint8Array = new Uint8Array()
  private words: string[] = []
  private answered: (() => void) | undefined
  private state = freshState()

  constructor(server: Server, events: SessionEvents) {
    this.server = server
    this.events = events
  }

  get db(): number {
    return this.state.db
  }

  /** Whether messages may come unasked. */
  get listens(): boolean {
    return this.state.monitors || this.isSubscribed
  }

  /** What redis-cli would put between its address and `>`. */
  get status(): string {
    const { db, queued } = this.state
    return `${db ? `[${db}]` : ''}${queued ? '(TX)' : ''}${this.isSubscribed ? '(subscribed mode)' : ''}`
  }

  private get isSubscribed(): boolean {
    return this.state.channels + this.state.shardChannels > 0
  }

  /** Resolves once the command is answered, or its connection ends. Wait for it before the next. */
  async run(argv: Uint8Array[]): Promise<void> {
    const link = this.link ?? this.connect()
    this.words = argv.slice(0, 3).map((word) => textOf(word.subarray(0, 40)).toLowerCase())
    const expectsReply = this.expectsReply()
    const answer = new Promise<void>((resolve) => {
      this.answered = resolve
    })
    try {
      const wire = await link.wire
      // Given up while it was connecting.
      if (link !== this.link) return
      const ms = await wire.write(encodeRequest(argv))
      if (typeof ms === 'number' && !this.answered) this.events.took?.(ms)
    } catch (error) {
      if (link !== this.link) return
      this.disconnect()
      throw error
    }
    if (!expectsReply) this.finish()
    else if (link === this.link && this.answered) this.events.waiting?.()
    await answer
  }

  /** Ends the connection, and with it any wait, subscription or transaction. */
  disconnect(): void {
    // A connection that never opened has told `run` why.
    Promise.resolve(this.link?.wire)
      .then((wire) => wire?.close())
      .catch(() => {})
    this.link = undefined
    this.unread = new Uint8Array()
    this.state = freshState()
    this.finish()
  }

  private connect() {
    const link: { wire: Wire | Promise<Wire> } = {
      wire: this.server.connectRaw({
        onData: (bytes) => {
          if (link === this.link) this.receive(bytes)
        },
        onClose: (reason) => {
          if (link !== this.link) return
          this.disconnect()
          this.events.closed?.(reason)
        },
      }),
    }
    this.link = link
    return link
  }

  private expectsReply(): boolean {
    const { state, words } = this
    const before = state.replies
    const asked = words[0] === 'client' && words[1] === 'reply' && !state.queued ? words[2] : undefined
    if (asked === 'on' || words[0] === 'reset') state.replies = 'on'
    else if (before !== 'off') state.replies = asked === 'off' || asked === 'skip' ? asked : 'on'
    return state.replies === 'on' && (before !== 'skip' || asked === 'on')
  }

  private receive(bytes: Uint8Array): void {
    const { frames, rest } = splitFrames(this.unread.length > 0 ? joinBytes([this.unread, bytes]) : bytes)
    this.unread = rest
    for (const frame of frames) {
      const isReply = this.isReply(frame)
      if (isReply) this.follow(frame)
      this.events.frame(frame, isReply ? this.words.slice(0, 2).join(' ') : undefined)
      if (isReply) this.finish()
    }
  }

  private isReply(frame: Uint8Array): boolean {
    const reader = new FrameReader(frame).next()
    const { type, size } = reader
    if (type === '+' && this.state.monitors && MONITOR_LINE.test(textOf(reader.payload))) return false
    const mayBePush = type === '>' || (type === '*' && size >= 3)
    const kind = mayBePush ? textOf(reader.next().payload.subarray(0, 20)) : ''
    if (CONFIRMATION.test(kind) && kind === this.words[0]) {
      const count = Number(textOf(reader.next().next().payload))
      this.state[/^s(?:un|s)/.test(kind) ? 'shardChannels' : 'channels'] = count
      return true
    }
    return type !== '>' && !(this.isSubscribed && MESSAGE.test(kind)) && this.answered !== undefined
  }

  /** Keeps what the prompt shows in step with the connection. */
  private follow(frame: Uint8Array): void {
    const { state, words } = this
    const reader = new FrameReader(frame).next()
    const failed = reader.type === '-'
    const [name] = words
    if (name === 'reset' && !failed) this.state = freshState()
    else if (state.queued && name === 'exec') this.followTransaction(reader, state.queued)
    else if (failed) return
    else if (name === 'discard') state.queued = undefined
    else if (name === 'multi') state.queued = []
    else if (state.queued) state.queued.push(words)
    else if (name === 'select') state.db = Number(words[1])
    else if (name === 'monitor') state.monitors = true
  }

  private followTransaction(results: FrameReader, queued: string[][]): void {
    this.state.queued = undefined
    for (const [name, db] of queued.slice(0, results.size)) {
      if (results.next().type === '+' && name === 'select') this.state.db = Number(db)
      for (let left = results.size; left > 0; ) left += results.next().size - 1
    }
  }

  private finish(): void {
    this.answered?.()
    this.answered = undefined
  }
}

function freshState() {
  return {
    db: 0,
    queued: undefined as string[][] | undefined,
    channels: 0,
    shardChannels: 0,
    monitors: false,
    replies: 'on' as 'on' | 'off' | 'skip',
  }
}
