// Random sequences of steps, from the engine's declarations and the families' rules.
import { eventSteps, MAIN, parseLines } from '../harness/lines.mjs'
import { declarations } from '../harness/our-side.mjs'
import { exact } from '../harness/relaxations.mjs'
import { families, merged, relaxationFor, ruleFor } from '../harness/rules.mjs'
import { parseSyntax } from './syntax.mjs'
import { BY_TYPE, string } from './values.mjs'

/** Clients for commands that may wait or subscribe, so that the main one goes on. */
const SIDE_CLIENTS = ['b', 'c', 'd', 'e']
/** Not round: on a deadline's very millisecond Redlet acts, on purpose, and Redis does not yet. */
const ADVANCES = [1013, 2503, 10_007, 200_003]

const exclusions = merged('exclude')
const adjustments = merged('adjust')
const preparations = merged('before')
const captures = merged('captures')

/** `earlier` are the steps so far. */
export function isExcluded(words, earlier = []) {
  const rule = ruleFor(exclusions, words)
  const waiting = () => SIDE_CLIENTS.filter((client) => mayBeWaiting(client, earlier)).length
  return typeof rule === 'function' ? rule(words, { waiting }) : rule === true
}

/** The commands that a family generates: those that it lists, and the unlisted ones of its groups. */
function commandsOf(family) {
  const listed = new Set(families.flatMap(({ commands = [] }) => commands))
  const docs = [...declarations().values()]
  return docs
    .filter(({ name, group }) =>
      listed.has(name) ? family.commands?.includes(name) : family.groups?.includes(group),
    )
    .filter(({ name }) => !docs.some((other) => other.name.startsWith(`${name}|`)))
    .filter(({ name }) => ruleFor(exclusions, name.split('|')) !== true)
    .map((doc) => ({ ...doc, family, grammar: parseSyntax(doc.syntax) }))
}

export class Generator {
  #commands
  #families
  #seeds
  #keys

  /** `groups` are names of rule files or of declared groups; `only` narrows them to some commands. */
  constructor({ groups, only } = {}) {
    const goesBy = (family, group) => family.name === group || family.groups?.includes(group)
    const unknown = groups?.find((group) => !families.some((family) => goesBy(family, group)))
    if (unknown)
      throw new Error(`No commands in "${unknown}". Groups: ${families.map(({ name }) => name).join(', ')}`)
    const chosen = families.filter((family) => groups?.some((group) => goesBy(family, group)) ?? true)
    this.#commands = chosen.flatMap(commandsOf).filter(({ name }) => only?.includes(name) ?? true)
    if (this.#commands.length === 0) throw new Error('No command is left to generate')
    this.#families = chosen.filter((family) => this.#commands.some((command) => command.family === family))
    this.#seeds = parseLines(families.flatMap(({ seeds = [] }) => seeds)).steps
    this.#keys = [...new Set(families.flatMap(({ keys = [] }) => keys))]
  }

  /** About `length` steps, leaving out the commands named in `skip`. */
  sequence(random, length, skip = new Set()) {
    // A few families at a time, so that their commands meet often.
    const focus = [random.pick(this.#families), random.pick(this.#families), random.pick(this.#families)]
    const commands = this.#commands.filter(
      ({ family, name }) => focus.includes(family) && !skip.has(name.split('|')[0]),
    )
    const settings = [...new Set(focus)].flatMap(({ settings = [] }) =>
      settings.filter(() => random.chance(0.5)),
    )
    const steps = [
      ...parseLines([...families.flatMap(({ setup = [] }) => setup), ...settings]).steps,
      ...(random.chance(0.3) ? eventSteps() : []),
    ].map((step) => ({ ...step, setup: true }))
    steps.push(...this.#seeds.filter(() => random.chance(0.7)))
    const timePasses = random.chance(0.15)
    let queuedLeft = 0
    for (let i = 0; i < length && commands.length > 0; i++) {
      if (queuedLeft === 0 && random.chance(0.01)) {
        steps.push({ client: MAIN, words: ['MULTI'] })
        queuedLeft = random.int(1, 5)
      }
      const command = random.pick(commands)
      const words = this.#words(random, command)
      const aside =
        command.family.aside?.includes(command.name) || (!queuedLeft && command.flags.includes('blocking'))
      if (!isExcluded(words, steps)) {
        const preparation = ruleFor(preparations, words)?.(steps)
        if (preparation) steps.push({ client: MAIN, words: preparation, setup: true })
        steps.push(...this.#stepsFor(random, words, aside, steps))
      }
      if (queuedLeft > 0 && --queuedLeft === 0) steps.push({ client: MAIN, words: ['EXEC'] })
      if (timePasses && random.chance(0.01)) steps.push({ advance: random.pick(ADVANCES), lazy: false })
    }
    return steps
  }

  #stepsFor(random, words, aside, earlier) {
    if (!aside) return [{ client: MAIN, words, capture: ruleFor(captures, words) }]
    // A new connection, mostly, since the old one may still be waiting.
    const client = random.pick(SIDE_CLIENTS)
    // A reply that comes late, behind a wait, would be compared without its relaxation.
    const reconnects = random.chance(0.7) || (relaxationFor(words) !== exact && mayBeWaiting(client, earlier))
    return [...(reconnects ? [{ client, close: true }] : []), { client, words }]
  }

  #words(random, command) {
    const parts = []
    this.#expand(random, command, command.grammar, parts)
    countFollowers(random, parts)
    const words = [...command.name.toUpperCase().split('|'), ...parts.map(({ word }) => String(word))]
    const adjusted = adjustments.get(command.name)?.(words, random)?.map(String) ?? words
    return random.chance(0.12) ? spoil(random, adjusted) : adjusted
  }

  #expand(random, command, sequence, parts) {
    for (const node of sequence) {
      if (node.choices) {
        if (node.optional && random.chance(0.55)) continue
        do this.#expand(random, command, random.pick(node.choices), parts)
        while (node.repeats && random.chance(0.45))
      } else if (node.token === undefined) {
        for (const word of [this.#value(random, command, node)].flat()) parts.push({ ...node, word })
      } else {
        parts.push({ word: random.chance(0.1) ? oddCase(random, node.token) : node.token })
      }
    }
  }

  #value(random, { name: command, family }, { name, type }) {
    const custom = family.values?.[`${command}.${name}`] ?? family.values?.[name]
    if (custom) return custom(random, { command, name })
    if (type !== 'key') return (BY_TYPE[type] ?? string)(random, { name })
    return random.pick(family.keys && random.chance(0.9) ? family.keys : this.#keys)
  }
}

function mayBeWaiting(client, steps) {
  const blocks = (words) => words && declarations().get(words[0].toLowerCase())?.flags.includes('blocking')
  const last = steps.findLast((step) => step.client === client && (step.close || blocks(step.words)))
  return last !== undefined && !last.close
}

const COUNTED = { numkeys: ({ type }) => type === 'key', numfields: ({ name }) => name === 'field' }

/** Makes `numkeys` and `numfields` tell the truth, nearly always. */
function countFollowers(random, parts) {
  for (const [index, part] of parts.entries()) {
    const counted = COUNTED[part.name]
    if (!counted || random.chance(0.07)) continue
    const followers = parts.slice(index + 1)
    const token = followers.findIndex(({ name }) => name === undefined)
    part.word = followers.slice(0, token < 0 ? undefined : token).filter(counted).length
  }
}

function oddCase(random, word) {
  return word.replace(/[A-Z]/g, (letter) => (random.chance(0.5) ? letter.toLowerCase() : letter))
}

/** One of the mistakes that people make: a word missing, surplus, wrong, repeated or misplaced. */
function spoil(random, [name, ...rest]) {
  const at = random.int(0, Math.max(0, rest.length - 1))
  const mistakes = [
    () => rest.pop(),
    () => rest.splice(at, 1),
    () => rest.push(String(string(random))),
    () => rest.splice(at, 1, String(string(random))),
    () => rest.push(...rest.slice(at, at + 2)),
    () => rest.push(...rest.splice(at, 2)),
    () => {},
  ]
  random.pick(mistakes)()
  return [oddCase(random, name), ...rest]
}
