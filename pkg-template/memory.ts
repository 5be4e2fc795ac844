import type { Bindings } from './generated/glue.js'

/** The words of the control block, through which the engine says where its buffers are. */
export const REQUEST_ADDRESS = 0
export const REQUEST_CAPACITY = 1
export const REPLY_ADDRESS = 2
export const REPLY_LENGTH = 3
export const OUTBOX_ADDRESS = 4
export const OUTBOX_LENGTH = 5
const CONTROL_WORDS = 6

/** Views on an instance's memory. They die when it grows, so `refresh` follows every call. */
export class Memory {
  bytes: Uint8Array
  view: DataView
  private control: Uint32Array
  private readonly memory: WebAssembly.Memory
  private readonly controlAddress: number

  constructor(raw: Bindings['raw']) {
    this.memory = raw.memory
    // wasm returns addresses as signed numbers.
    this.controlAddress = raw.control() >>> 0
    const { buffer } = this.memory
    this.bytes = new Uint8Array(buffer)
    this.view = new DataView(buffer)
    this.control = new Uint32Array(buffer, this.controlAddress, CONTROL_WORDS)
  }

  refresh(): void {
    if (this.control.length !== 0) return
    const { buffer } = this.memory
    this.bytes = new Uint8Array(buffer)
    this.view = new DataView(buffer)
    this.control = new Uint32Array(buffer, this.controlAddress, CONTROL_WORDS)
  }

  word(index: number): number {
    return this.control[index] as number
  }
}

/** The bytes under any typed array or DataView, of any realm, without a copy. */
export function bytesOf(view: ArrayBufferView): Uint8Array {
  if (view instanceof Uint8Array) return view
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength)
}
