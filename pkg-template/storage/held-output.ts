import { guarded } from '../listeners.ts'
import type { Persistence } from './persistence.ts'

/** Keeps one connection's output back, in order, until the writes before it are durable. */
export class HeldOutput {
  private readonly persistence: Persistence
  private readonly onFailure: (error: Error) => void
  private last: Promise<void> | undefined
  private failed = false

  /** `onFailure` is called in place of the first output whose writes could not be stored. */
  constructor(persistence: Persistence, onFailure: (error: Error) => void) {
    this.persistence = persistence
    this.onFailure = onFailure
  }

  /** Runs `give` in its turn, unless storage fails first. */
  give(give: () => void): void {
    this.inTurn(() => this.failed || give())
  }

  /** Runs `action` in its turn, whatever becomes of storage. */
  inTurn(action: () => void): void {
    const barrier = this.persistence.replyBarrier()
    if (!barrier && !this.last) {
      action()
      return
    }
    const turn: Promise<void> = Promise.all([barrier?.catch((error: Error) => error), this.last]).then(
      ([error]) => {
        if (error && !this.failed) {
          this.failed = true
          guarded(() => this.onFailure(error))
        }
        guarded(action)
        if (this.last === turn) this.last = undefined
      },
    )
    this.last = turn
  }
}
