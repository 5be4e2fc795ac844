// The order and pace at which in-memory sockets emit their events. Fake timers replace nextTick,
// setImmediate and queueMicrotask, so only promises and message ports are used.
import { MessageChannel } from 'node:worker_threads'

/** Without a turn of the event loop now and then, a loop that polls a key would starve every timer. */
const ROUNDS_A_TURN = 256

const resolved = Promise.resolve()
let queue: (() => void)[] = []
let roundsLeft = ROUNDS_A_TURN
let scheduled = false

/** Runs `event` after the present call, and after every event that was queued before it. */
export function deliver(event: () => void): void {
  queue.push(event)
  if (scheduled) return
  scheduled = true
  void resolved.then(runRound)
}

/** As `deliver`, but lets the event loop turn first, as it would before a socket's event. */
export function deliverNextTurn(event: () => void): void {
  roundsLeft = 0
  deliver(event)
}

function runRound(): void {
  if (roundsLeft-- <= 0) {
    const { port1, port2 } = new MessageChannel()
    port1.once('message', () => {
      port1.close()
      roundsLeft = ROUNDS_A_TURN
      runRound()
    })
    port2.postMessage(undefined)
    return
  }
  const events = queue
  queue = []
  scheduled = false
  for (const event of events) {
    try {
      event()
    } catch (error) {
      // A listener's exception must be as loud as on a socket, and hold up no other connection.
      void Promise.reject(error)
    }
  }
}
