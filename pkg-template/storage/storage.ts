/**
 * A place that keeps one sequence of bytes. The engine lays out, checks and compacts those bytes;
 * a storage only holds them, in as many pieces as it likes.
 *
 * The engine calls `open`, `read` once, any number of `append`, `sync` and `replace`, and `close`.
 * It waits for each call before it makes the next, and never changes bytes that it has handed over.
 * A call fails by throwing or rejecting. After a failed `append`, `sync` or `replace`, nothing is
 * appended until a `replace` has succeeded.
 */
export interface Storage {
  /** Takes the store for one engine, and fails if another has it. After a failure, `close` is not called. */
  open(): void | Promise<void>
  /** Everything stored, in order, cut anywhere. A new store gives nothing. */
  read(): Iterable<Uint8Array> | AsyncIterable<Uint8Array>
  /** Adds bytes at the end. A crash or a failure may leave only the first part of them. */
  append(bytes: Uint8Array): void | Promise<void>
  /** Makes all that was appended durable. Leave it out if `append` does so itself. */
  sync?(): void | Promise<void>
  /** Replaces everything, durably. A crash or a failure leaves all the old bytes or all the new. */
  replace(bytes: Uint8Array): void | Promise<void>
  /** Lets go of the store, so that it can be opened again. */
  close(): void | Promise<void>
}
