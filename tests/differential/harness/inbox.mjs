import { RespParser } from '../../support/resp.mjs'

/** What each named client has received and the harness has not yet looked at. */
export class Inbox {
  /** Grows with everything received, whole value or not. */
  activity = 0
  #clients = new Map()

  /** Starts a client's stream afresh, and returns the functions that feed it. */
  open(name) {
    const parser = new RespParser()
    const values = []
    this.#clients.set(name, values)
    return {
      onData: (bytes) => {
        this.activity++
        for (const value of parser.push(bytes)) values.push(value)
      },
      onClose: () => {
        this.activity++
        if (parser.leftover) values.push({ type: '?', raw: parser.leftover, text: parser.leftover })
        values.push({ type: 'closed', raw: '(closed)' })
      },
    }
  }

  forget(name) {
    this.#clients.delete(name)
  }

  count(name) {
    return this.#clients.get(name)?.length ?? 0
  }

  /** Empties the inbox into a Map from client to values, without the clients that have none. */
  take() {
    const taken = new Map()
    for (const [name, values] of this.#clients) if (values.length > 0) taken.set(name, values.splice(0))
    return taken
  }
}
