// The tables of commands in the manual, made from the engine's declarations.
export const PAGE = 'docs/compatibility.md'

const ALWAYS_FAILS = /^Always an error(, as )?/

const spelled = (name) => name.toUpperCase().replace('|', ' ')

/** A row for each value of `keyOf`, in alphabetical order, with its commands in the last cell. */
function table(heading, docs, keyOf, list) {
  const keys = [...new Set(docs.map(keyOf))].sort()
  const namesUnder = (key) => docs.filter((doc) => keyOf(doc) === key).map(({ name }) => name)
  const rows = keys.map((key) => `| ${key} | ${list(namesUnder(key).sort())} |`)
  return [`| ${heading} | commands |`, '| --- | --- |', ...rows].join('\n')
}

/** Each command once, with its subcommands in brackets. */
function compactList(names) {
  const entries = [...new Set(names.map((name) => name.split('|')[0]))].map((parent) => {
    const children = names.filter((name) => name.startsWith(`${parent}|`)).map((name) => name.split('|')[1])
    return children.length > 0 ? `${spelled(parent)} (${children.join(', ')})` : spelled(parent)
  })
  return entries.join(', ')
}

function between(marker, page, text) {
  const section = new RegExp(`(<!-- ${marker} -->\n).*?(<!-- end -->)`, 's')
  if (!section.test(page)) throw new Error(`${PAGE} has no <!-- ${marker} -->`)
  return page.replace(section, (_, start, end) => `${start}${text}\n${end}`)
}

/** The page with its tables made anew from `docs`, which `db.commandDocs()` gives. */
export function withCommandTables(page, docs) {
  const failing = docs.filter(({ summary }) => ALWAYS_FAILS.test(summary))
  const working = docs.filter((doc) => !failing.includes(doc))
  const reason = ({ summary }) => summary.replace(ALWAYS_FAILS, '').slice(0, -1)
  const byGroup = table('group', working, ({ group }) => group, compactList)
  const parentFails = ({ name }) => failing.some((other) => name.startsWith(`${other.name}|`))
  const outermost = failing.filter((doc) => !parentFails(doc))
  const byReason = table('because', outermost, reason, (names) => names.map(spelled).join(', '))
  return between('failing commands', between('commands', page, byGroup), byReason)
}
