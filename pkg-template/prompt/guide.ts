// Hints, completion and HELP, all from the engine's own declarations.
import type { CommandDoc, InspectKeysOptions, KeyPage } from '../index.ts'
import { escapeBytes } from './format.ts'
import { textOf } from './frames.ts'
import { parseScript } from './script.ts'
import { expectation } from './syntax.ts'

export interface Completion {
  /** The end of the line that a candidate replaces. */
  partial: string
  candidates: string[]
}

type ListKeys = (options: InspectKeysOptions) => KeyPage | Promise<KeyPage>

const MOST_KEYS = 30
const LONGEST_LINE = 2000
/** The last word, which may have an open quote. */
const PARTIAL = /^(?:\s*(?:"(?:\\.|[^"\\])*"|'[^']*'|[^\s"']+)\s)*\s*(.*)$/s
const OVERVIEW = `Type a Redis command, such as SET greeting hello.
  HELP <command>   says what a command does, and what it takes
  HELP @<group>    lists a group of commands
  CLEAR            clears the screen
Tab completes commands, options and keys. The groups are:`

const titleOf = (doc: CommandDoc) => doc.name.replace('|', ' ').toUpperCase()

export class Guide {
  private readonly docs: Map<string, CommandDoc>
  private readonly groups: string[]

  constructor(docs: CommandDoc[]) {
    const sorted = docs.toSorted((a, b) => (a.name < b.name ? -1 : 1))
    this.docs = new Map(sorted.map((doc) => [doc.name, doc]))
    this.groups = [...new Set(docs.map((doc) => `@${doc.group}`))].sort()
  }

  /** What to show, greyed, after the line. */
  hint(line: string): string {
    const words = wordsOf(line)
    const { doc, rest } = this.find(words)
    if (!doc || line.includes('\n')) return ''
    const hint = this.subcommands(doc).length > 0 ? 'subcommand' : expectation(doc.syntax, rest).hint
    return hint && (/\s$/.test(line) ? hint : ` ${hint}`)
  }

  /** The command that the line names, and what it does. */
  summary(line: string): string {
    const { doc } = this.find(wordsOf(line))
    return doc ? `${titleOf(doc)}: ${doc.summary}` : ''
  }

  /** Whether the command can wait for what another connection does. */
  mayBlock(name: string): boolean {
    return this.find([name]).doc?.flags.includes('blocking') ?? false
  }

  async complete(line: string, listKeys: ListKeys): Promise<Completion> {
    if (line.length > LONGEST_LINE) return { partial: '', candidates: [] }
    const partial = PARTIAL.exec(line)?.[1] ?? ''
    const words = wordsOf(line.slice(0, line.length - partial.length))
    const { keywords, takesKey } = this.expected(words)
    const isLowerCase = partial !== '' && partial === partial.toLowerCase()
    const candidates = keywords
      .map((word) => (isLowerCase ? word.toLowerCase() : word))
      .filter((word) => word.toLowerCase().startsWith(partial.toLowerCase()))
    if (takesKey) {
      const start = partial.replace(/^["']/, '').replace(/[\\*?[\]]/g, '\\$&')
      const { keys } = await listKeys({ match: `${start}*`, count: MOST_KEYS })
      candidates.unshift(...keys.map(({ key }) => quoteIfNeeded(key)).sort())
    }
    return { partial, candidates: [...new Set(candidates)] }
  }

  /** The answer to HELP with these words after it. */
  help(topic: string[]): string {
    if (topic.length === 0) return `${OVERVIEW}\n  ${this.groups.join(' ')}`
    const group = [...this.docs.values()].filter((doc) => `@${doc.group}` === topic[0].toLowerCase())
    const { doc } = this.find(topic)
    const listed = doc ? this.subcommands(doc) : group
    if (doc && listed.length === 0) {
      return `${usage(doc)}\n  summary: ${doc.summary}\n  since: ${doc.since}\n  group: ${doc.group}`
    }
    if (listed.length === 0) return `There is no command or group called ${topic[0]}. Try HELP.`
    return listed.map((each) => `${usage(each)}\n  ${each.summary}`).join('\n')
  }

  private expected(words: string[]): { keywords: string[]; takesKey: boolean } {
    const isHelp = words[0]?.toLowerCase() === 'help'
    const { doc, rest } = this.find(isHelp ? words.slice(1) : words)
    if (words.length === (isHelp ? 1 : 0)) {
      const names = [...this.docs.keys()].filter((name) => !name.includes('|'))
      const extras = isHelp ? this.groups : ['CLEAR', 'HELP']
      return { keywords: [...names.map((name) => name.toUpperCase()), ...extras], takesKey: false }
    }
    const subcommands = doc && rest.length === 0 ? this.subcommands(doc) : []
    if (doc && subcommands.length === 0 && !isHelp) return expectation(doc.syntax, rest)
    return { keywords: subcommands.map((each) => titleOf(each).split(' ')[1]), takesKey: false }
  }

  private find(words: string[]): { doc: CommandDoc | undefined; rest: string[] } {
    const subcommand = this.docs.get(`${words[0]}|${words[1]}`.toLowerCase())
    if (subcommand) return { doc: subcommand, rest: words.slice(2) }
    return { doc: this.docs.get(words[0]?.toLowerCase()), rest: words.slice(1) }
  }

  private subcommands({ name }: CommandDoc): CommandDoc[] {
    return [...this.docs.values()].filter((doc) => doc.name.startsWith(`${name}|`))
  }
}

function usage(doc: CommandDoc): string {
  return `${titleOf(doc)} ${expectation(doc.syntax, []).hint}`.trimEnd()
}

/** The words of a line that is still being typed, and may have a quote open. */
function wordsOf(line: string): string[] {
  if (line.length > LONGEST_LINE) return []
  for (const ending of ['', '"', "'"]) {
    try {
      return parseScript(line + ending)[0]?.argv.map(textOf) ?? []
    } catch {
      // Try the next way to finish it.
    }
  }
  return []
}

/** A key as it must be typed. */
export function quoteIfNeeded(key: string | Uint8Array): string {
  if (typeof key !== 'string') return `"${escapeBytes(key)}"`
  if (/^[\p{L}\p{N}_:.{}@/=-]+$/u.test(key) && key !== '//') return key
  return `"${key.replace(/["\\]|[^\S ]|\p{C}/gu, (letter) => escapeBytes(new TextEncoder().encode(letter)))}"`
}
