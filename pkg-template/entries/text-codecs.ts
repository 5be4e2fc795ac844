// As much of the two classes as wasm-bindgen's glue uses. It makes one of each for every instance,
// and the host's own are slow to make and missing from Jest's jsdom.
import { readText, utf8Length, writeUtf8 } from '../utf8.ts'

export class TextDecoder {
  decode(bytes?: Uint8Array): string {
    return bytes ? readText(bytes, 0, bytes.length) : ''
  }
}

export class TextEncoder {
  encode(text: string): Uint8Array {
    const bytes = new Uint8Array(utf8Length(text))
    this.encodeInto(text, bytes)
    return bytes
  }

  /** The glue always leaves room for all of `text`. */
  encodeInto(text: string, bytes: Uint8Array): { written: number } {
    return { written: writeUtf8(text, bytes, 0, bytes.length) }
  }
}
