// Reads a declaration's syntax, such as `key:key [NX | XX] [field value ...]`, into a sequence of
// { token }, { name, type }, and { choices: [sequence], optional, repeats }.

const LEXEME = /'[^']*'|\.\.\.|[[\]<>|]|[^\s[\]<>|]+/g
const CLOSER = { '[': ']', '<': '>' }

export function parseSyntax(syntax) {
  const lexemes = syntax.match(LEXEME) ?? []

  function group(closer) {
    const choices = [[]]
    let repeats = false
    for (let lexeme = lexemes.shift(); lexeme !== closer; lexeme = lexemes.shift()) {
      if (lexeme === undefined || lexeme === ']' || lexeme === '>') {
        throw new SyntaxError(`Unbalanced brackets in: ${syntax}`)
      }
      if (lexeme === '|') choices.push([])
      else if (lexeme === '...') repeats = true
      else choices.at(-1).push(lexeme in CLOSER ? group(CLOSER[lexeme]) : word(lexeme))
    }
    return { choices, optional: closer === ']', repeats }
  }

  return [group(undefined)]
}

function word(lexeme) {
  if (lexeme.startsWith("'")) return { token: lexeme.slice(1, -1) }
  if (!/[a-z]/.test(lexeme)) return { token: lexeme }
  const [name, type = name === 'key' ? 'key' : 'string'] = lexeme.split(':')
  return { name, type }
}
