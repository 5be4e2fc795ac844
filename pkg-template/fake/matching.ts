/** A command as a client sent it. The name is in upper case; what is not valid UTF-8 stays bytes. */
export type ReceivedCommand = [name: string, ...args: (string | Uint8Array)[]]

/** Picks commands: by name (`'SET'`), by first words (`['SET', 'k']`), or by a test of your own. */
export type CommandMatch = string | readonly (string | number)[] | ((command: ReceivedCommand) => boolean)

export type Matcher = (command: ReceivedCommand) => boolean

export function matcherOf(match: CommandMatch): Matcher {
  if (typeof match === 'function') return match
  const words = typeof match === 'string' ? [match] : match
  if (!Array.isArray(words) || typeof words[0] !== 'string' || !/^\S+$/.test(words[0])) {
    throw new TypeError("Match commands by a name, by first words such as ['SET', 'k'], or by a function")
  }
  const wanted = words.map((word, i) => (i === 0 ? word.toUpperCase() : String(word)))
  return (command) => wanted.every((word, i) => command[i] === word)
}
