/** An error reply. `message` is Redis's text. */
export class ReplyError extends Error {
  override name = 'ReplyError'
  /** The message's first word, such as `ERR`, `WRONGTYPE` or `OOM`. */
  readonly code: string

  constructor(message: string) {
    super(message)
    const space = message.indexOf(' ')
    this.code = space < 0 ? message : message.slice(0, space)
  }
}
