// Runs steps on both servers. Ours goes first: it answers at once, which tells how many replies to
// wait for from the real one, and which steps can go to it together as a pipeline.
import { encodeCommand } from '../../support/resp.mjs'
import { EVENTS } from './lines.mjs'
import { OurSide } from './our-side.mjs'
import { SHARED_CONFIG } from './real-side.mjs'
import { exact, items, typeOnly, unordered } from './relaxations.mjs'
import { relaxationFor } from './rules.mjs'

const LONGEST_PIPELINE = 500

/** Several values to one client compare as one array, so that a relaxation can span them. */
function asOne(values) {
  if (values.length === 1) return values[0]
  return { type: 'several', raw: values.map((value) => value.raw).join(''), items: values }
}

function request({ words, raw }, variables) {
  if (!words) return raw
  return encodeCommand(variables.size > 0 ? words.map((word) => variables.get(word) ?? word) : words)
}

export class Session {
  /** For each step and each client that got something: `{ step, client, ours, real, agree }`. */
  outcomes = []
  #ours = new OurSide(SHARED_CONFIG)
  #real
  #options
  #connected = new Set()
  #ourVariables = new Map()
  #realVariables = new Map()
  /** The relaxations of the commands that each client has queued in MULTI. */
  #queued = new Map()
  /** Steps that ours has run and the real one has not: `{ step, output }`. */
  #pending = []

  constructor(real, options) {
    this.#real = real
    this.#options = options
  }

  get differs() {
    return this.outcomes.some((outcome) => !outcome.agree)
  }

  /** Runs the steps, and returns our reply to each. */
  async run(steps) {
    const replies = []
    for (const step of steps) {
      const sends = step.words !== undefined || step.raw !== undefined
      if (sends && !this.#connected.has(step.client)) await this.#connect(step.client)
      if (!sends || step.client !== this.#pending[0]?.step.client) await this.#catchUp()
      const output = this.#runOurs(step)
      replies.push(output.get(step.client)?.[0])
      this.#pending.push({ step, output })
      if (!this.#mayPipeline(step, output)) await this.#catchUp()
    }
    await this.#catchUp()
    return replies
  }

  async #connect(client) {
    await this.#catchUp()
    this.#connected.add(client)
    this.#ours.connect(client)
    await this.#real.connect(client)
    if (this.#options.protocol === 3) {
      await this.run([{ client, words: ['HELLO', '3'], relaxation: typeOnly, implied: true }])
    }
  }

  #mayPipeline(step, output) {
    if (!this.#options.pipeline || !step.words || step.capture) return false
    const others = output.size - (step.client !== EVENTS && output.has(EVENTS) ? 2 : 1)
    return output.get(step.client)?.length === 1 && others === 0 && this.#pending.length < LONGEST_PIPELINE
  }

  #runOurs(step) {
    const ours = this.#ours
    try {
      if (step.advance !== undefined) ours.advance(step.advance, step.lazy)
      else if (step.close) ours.disconnect(step.client)
      else ours.write(step.client, request(step, this.#ourVariables))
    } catch (error) {
      const text = String(error?.stack ?? error)
      return new Map([[step.client, [{ type: '-', raw: `crash: ${text}`, text }]]])
    }
    return ours.inbox.take()
  }

  async #catchUp() {
    const pending = this.#pending.splice(0)
    if (pending.length === 0) return
    const expected = new Map()
    for (const [client, values] of pending.flatMap(({ output }) => [...output])) {
      expected.set(client, (expected.get(client) ?? 0) + values.length)
    }
    await this.#runReal(pending.map(({ step }) => step))
    await this.#real.settle(expected)
    const received = this.#real.inbox.take()
    for (const [index, { step, output }] of pending.entries()) {
      // Whatever the real server sent beyond the expected is laid at the last step's door.
      const isLast = index === pending.length - 1
      for (const client of isLast
        ? new Set([step.client, ...output.keys(), ...received.keys()])
        : output.keys()) {
        const ours = output.get(client) ?? []
        const real = received.get(client)?.splice(0, isLast ? Number.POSITIVE_INFINITY : ours.length) ?? []
        this.#judge(step, client, ours, real)
      }
    }
  }

  async #runReal(steps) {
    const [{ client, advance, lazy, close }] = steps
    if (advance !== undefined) return this.#real.advance(advance, lazy)
    if (close) {
      this.#connected.delete(client)
      this.#queued.delete(client)
      return this.#real.disconnect(client)
    }
    for (const { words } of steps) if (words) await this.#real.note(words)
    this.#real.write(client, steps.map((step) => request(step, this.#realVariables)).join(''))
  }

  #judge(step, client, ours, real) {
    if (step.capture && client === step.client) {
      this.#ourVariables.set(step.capture, ours[0]?.text ?? '')
      this.#realVariables.set(step.capture, real[0]?.text ?? '')
    }
    const [a, b] = [asOne(ours), asOne(real)]
    const relaxation = this.#relaxation(step, client, b)
    this.outcomes.push({ step, client, ours, real, agree: exact(a, b) || relaxation(a, b) })
  }

  #relaxation(step, client, reply) {
    // Keys that fall due together expire in no set order.
    if (step.advance !== undefined) return step.relaxation ?? (reply.type === 'several' ? unordered : exact)
    if (client !== step.client || !step.words) {
      return step.relaxation ?? exact
    }
    const own = step.relaxation ?? (step.capture ? typeOnly : relaxationFor(step.words))
    const queued = this.#queued.get(client) ?? []
    if (reply.raw === '+QUEUED\r\n') {
      this.#queued.set(client, [...queued, own])
      return exact
    }
    if (!/^(exec|discard|reset)$/i.test(step.words[0]) || /^ERR wrong number/.test(reply.text)) return own
    this.#queued.delete(client)
    return step.relaxation ?? items(...queued)
  }
}
