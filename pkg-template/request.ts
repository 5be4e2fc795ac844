import { bytesOf, type Memory, REQUEST_ADDRESS, REQUEST_CAPACITY } from './memory.ts'
import { ReplyError } from './reply-error.ts'
import type { Command } from './types.ts'
import { SHORT, utf8Length, writeAscii, writeUtf8 } from './utf8.ts'

const WORD = 4
const MOST_BYTES_A_CHARACTER = 3
const LARGEST_REQUEST = 0x7fff_ffff
/** Stands for the place in a batch of a command that is not in one. */
const ALONE = -1
/** A batch crosses in slices of about this size, so that its length costs no wasm memory. */
const BATCH_SLICE = 64 << 10
/** As a number of arguments, it asks the engine to refuse the request. */
const DID_NOT_FIT = 0xffff_ffff
/** This many short arguments fit in the smallest request buffer. */
const FEW = 64

/** The last command's name as words, since reading a string's characters is most of the cost of a request. */
class LastName {
  text = ''
  private first = 0
  private second = 0

  /** Remembers a name that has just been written at `at`, if it is short. */
  keep(text: string, view: DataView, at: number): void {
    if (text.length > 2 * WORD) return
    this.text = text
    this.first = view.getInt32(at + WORD, true)
    this.second = view.getInt32(at + 2 * WORD, true)
  }

  /** Returns where it ends. */
  write(view: DataView, at: number): number {
    const { length } = this.text
    view.setInt32(at, length, true)
    view.setInt32(at + WORD, this.first, true)
    view.setInt32(at + 2 * WORD, this.second, true)
    return at + WORD + length
  }
}

/**
 * Writes requests straight into the engine's request buffer: the number of arguments, then each
 * one's length and bytes. Each method returns the length written.
 */
export class RequestWriter {
  private readonly memory: Memory
  /** Grows the buffer, keeping its contents. False if there is no room. */
  private readonly reserve: (bytes: number, anySize: boolean) => boolean
  /** Whether `maxmemory` has no say, as for a snapshot. */
  private anySize = false
  private readonly name = new LastName()

  constructor(memory: Memory, reserve: (bytes: number, anySize: boolean) => boolean) {
    this.memory = memory
    this.reserve = reserve
  }

  command(command: Command): number {
    if (!Array.isArray(command) || command.length === 0) throw badCommand(ALONE)
    const { view } = this.memory
    const base = this.memory.word(REQUEST_ADDRESS)
    const count = command.length
    view.setInt32(base, count, true)
    let at = base + WORD
    let i = 0
    if (command[0] === this.name.text) {
      at = this.name.write(view, at)
      i = 1
    }
    // Most commands are a few short words, which need no check for room and never move the buffer.
    for (; i < count && i < FEW; i++) {
      const argument: unknown = command[i]
      if (typeof argument !== 'string' || argument.length > SHORT || !writeAscii(argument, view, at + WORD))
        break
      view.setInt32(at, argument.length, true)
      if (i === 0) this.name.keep(argument, view, at)
      at += WORD + argument.length
    }
    return i === count ? at - base : this.finishCommand(command, i, at - base)
  }

  private finishCommand(command: Command, first: number, length: number): number {
    try {
      return this.appendArguments(command, first, length, ALONE)
    } catch (error) {
      return this.refused(error)
    }
  }

  /** Writes the next slice of a batch, which starts at command `from`. The first slice checks them all. */
  batch(commands: readonly Command[], from: number): number {
    if (!Array.isArray(commands)) throw new TypeError('A batch must be an array of commands')
    let length = 0
    let i = from
    try {
      for (; i < commands.length && length < BATCH_SLICE; i++) length = this.append(commands[i], length, i)
    } catch (error) {
      if (!(error instanceof ReplyError)) throw error
      length ||= this.refused(error)
    }
    if (from === 0) for (; i < commands.length; i++) check(commands[i], i)
    return length
  }

  /** Writes bytes or text as they are, with no lengths. */
  raw(data: ArrayBufferView | string): number {
    this.anySize = true
    try {
      if (typeof data === 'string') return this.text(data, 0)
      if (ArrayBuffer.isView(data)) return this.bytes(data, 0)
    } finally {
      this.anySize = false
    }
    throw new TypeError(`write takes bytes or a string, not ${describe(data)}`)
  }

  /** The engine gives the error for a request with no room, since that must also doom a transaction. */
  private refused(error: unknown): number {
    if (!(error instanceof ReplyError)) throw error
    this.memory.view.setUint32(this.memory.word(REQUEST_ADDRESS), DID_NOT_FIT, true)
    return WORD
  }

  private append(command: Command, start: number, place: number): number {
    if (!Array.isArray(command) || command.length === 0) throw badCommand(place)
    const end = this.appendArguments(command, 0, start + WORD, place)
    this.memory.view.setUint32(this.memory.word(REQUEST_ADDRESS) + start, command.length, true)
    return end
  }

  private appendArguments(command: Command, first: number, start: number, place: number): number {
    const { memory } = this
    let { view } = memory
    let base = memory.word(REQUEST_ADDRESS)
    let capacity = memory.word(REQUEST_CAPACITY)
    let length = start
    for (let i = first; i < command.length; i++) {
      const given: unknown = command[i]
      const argument = typeof given === 'number' ? `${given}` : given
      const from = length + WORD
      let end: number
      const isShort = typeof argument === 'string' && argument.length <= SHORT
      if (isShort && from + SHORT <= capacity && writeAscii(argument, view, base + from)) {
        end = from + argument.length
      } else {
        end = this.argument(argument, from, i, place)
        // That may have moved the buffer.
        view = memory.view
        base = memory.word(REQUEST_ADDRESS)
        capacity = memory.word(REQUEST_CAPACITY)
      }
      view.setUint32(base + length, end - from, true)
      length = end
    }
    return length
  }

  private text(text: string, offset: number): number {
    const { memory } = this
    if (offset + text.length * MOST_BYTES_A_CHARACTER > memory.word(REQUEST_CAPACITY)) {
      // Memory never shrinks, so measure rather than reserve threefold.
      this.makeRoom(offset + utf8Length(text))
    }
    const base = memory.word(REQUEST_ADDRESS)
    const limit = base + memory.word(REQUEST_CAPACITY)
    return writeUtf8(text, memory.bytes, base + offset, limit) - base
  }

  private argument(argument: unknown, offset: number, index: number, place: number): number {
    if (typeof argument === 'string') return this.text(argument, offset)
    if (typeof argument === 'bigint') return this.text(`${argument}`, offset)
    if (ArrayBuffer.isView(argument)) return this.bytes(argument, offset)
    throw badArgument(argument, index, place)
  }

  private bytes(view: ArrayBufferView, offset: number): number {
    const end = offset + view.byteLength
    this.makeRoom(end)
    this.memory.bytes.set(bytesOf(view), this.memory.word(REQUEST_ADDRESS) + offset)
    return end
  }

  private makeRoom(needed: number): void {
    if (needed <= this.memory.word(REQUEST_CAPACITY)) return
    const ample = Math.min(needed + Math.floor(needed / 8) + 4096, LARGEST_REQUEST)
    if (
      needed > LARGEST_REQUEST ||
      !(this.reserve(ample, this.anySize) || this.reserve(needed, this.anySize))
    ) {
      throw new ReplyError(`OOM not enough memory for a request of ${needed} bytes`)
    }
  }
}

function check(command: Command, place: number): void {
  if (!Array.isArray(command) || command.length === 0) throw badCommand(place)
  for (let i = 0; i < command.length; i++) {
    const argument: unknown = command[i]
    if (typeof argument === 'string' || typeof argument === 'number' || typeof argument === 'bigint') continue
    if (!ArrayBuffer.isView(argument)) throw badArgument(argument, i, place)
  }
}

function badArgument(argument: unknown, index: number, place: number): TypeError {
  const where = place === ALONE ? '' : ` of command ${place}`
  return new TypeError(
    `Argument ${index}${where} is ${describe(argument)}: use a string, number, bigint or bytes`,
  )
}

function badCommand(place: number): TypeError {
  const subject = place === ALONE ? 'A command' : `Command ${place}`
  return new TypeError(`${subject} must be an array that starts with a name, such as ['GET', 'k']`)
}

function describe(value: unknown): string {
  if (value === null || value === undefined) return String(value)
  if (Array.isArray(value)) return 'an array'
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`
}
