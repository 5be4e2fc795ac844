// A command's declared syntax, and what is left of it after the words typed so far.

type Item =
  | { kind: 'literal'; text: string }
  | { kind: 'value'; text: string; isKey: boolean }
  | { kind: 'group'; choices: Item[][]; isOptional: boolean; repeats: boolean }

export interface Expectation {
  /** The arguments still to come, as redis-cli hints them. */
  hint: string
  /** The keywords that may come next. */
  keywords: string[]
  /** Whether a key may come next. */
  takesKey: boolean
}

export function expectation(syntax: string, typed: string[]): Expectation {
  let items = parse(syntax.match(/'[^']*'|[[\]<>|]|[^\s[\]<>|]+/g) ?? []).choices[0]
  for (const word of typed) items = consume(items, word.toUpperCase()) ?? consume(items) ?? []
  const next = firsts(items)
  return {
    hint: print(items),
    keywords: next.flatMap((item) => (item.kind === 'literal' ? item.text : [])),
    takesKey: next.some((item) => item.kind === 'value' && item.isKey),
  }
}

function parse(tokens: string[]): { choices: Item[][]; repeats: boolean } {
  const choices: Item[][] = [[]]
  let repeats = false
  for (let token = tokens.shift(); token && token !== ']' && token !== '>'; token = tokens.shift()) {
    const items = choices[choices.length - 1]
    if (token === '|') choices.push([])
    else if (token === '...') repeats = true
    else if (token === '[' || token === '<') {
      items.push({ kind: 'group', isOptional: token === '[', ...parse(tokens) })
    } else if (/^[a-z]/.test(token)) {
      items.push({ kind: 'value', text: token.split(':')[0], isKey: token.endsWith(':key') })
    } else items.push({ kind: 'literal', text: token.replaceAll("'", '') })
  }
  return { choices, repeats }
}

/** What is left after `keyword`, or without one, after a value. Options may come in any order. */
function consume(items: Item[], keyword?: string): Item[] | undefined {
  for (const [index, item] of items.entries()) {
    const after = items.slice(index + 1)
    if (item.kind !== 'group') {
      return (item.kind === 'literal' ? item.text === keyword : keyword === undefined) ? after : undefined
    }
    for (const choice of item.choices) {
      const rest = consume(choice, keyword)
      if (!rest) continue
      const isOption = keyword !== undefined && item.isOptional
      const passed = isOption ? items.slice(0, index).filter(startsWithKeyword) : []
      return [...rest, ...passed, ...(item.repeats ? [item] : []), ...after]
    }
    if (!item.isOptional) break
  }
  return undefined
}

function startsWithKeyword(item: Item): boolean {
  return firsts([item]).every(({ kind }) => kind === 'literal')
}

function firsts(items: Item[]): Item[] {
  const required = items.findIndex((item) => item.kind !== 'group' || !item.isOptional)
  return items
    .slice(0, required < 0 ? undefined : required + 1)
    .flatMap((item) => (item.kind === 'group' ? item.choices.flatMap(firsts) : item))
}

function print(items: Item[]): string {
  const one = (item: Item) => {
    if (item.kind !== 'group') return item.text
    const body = item.choices.map(print).join('|') + (item.repeats ? ' ...' : '')
    return item.isOptional ? `[${body}]` : body
  }
  return items.map(one).join(' ')
}
