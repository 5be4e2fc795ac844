import { ScriptError } from './script.ts'

const LINE_END = /\r\n?|\n/

/** The text of a command file in UTF-8 or UTF-16. A legacy code page cannot be told from another. */
export function decodeScript(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes)
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes)
  } catch {
    const lines = new TextDecoder(encoding).decode(bytes).split(LINE_END)
    const line = lines.findIndex((text) => text.includes('\ufffd')) + 1
    throw new ScriptError(
      line,
      `this is not ${encoding.toUpperCase()}. Save the file as UTF-8, or write raw bytes as "\\xe9"`,
    )
  }
}

/** By the byte-order mark, or else by the zero beside a first character that is ASCII. */
function encodingOf([first, second, third, fourth]: Uint8Array): string {
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0)) {
    throw new ScriptError(1, 'this is UTF-32, or not text. Save the file as UTF-8')
  }
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le'
  return (first === 0xfe && second === 0xff) || first === 0 ? 'utf-16be' : 'utf-8'
}
