/**
 * Waits until `listen`'s callback is called, or else gives `undefined` after `ms`.
 *
 * In a Worker the callback may be called by another request. The promise then belongs to the one
 * that waits, and its timer shows the platform that it has not hung. That timer repeats, because a
 * wake-up from another request arrives late: a timeout could fire between, and leave nothing pending.
 */
export async function waitAtMost<Value>(
  ms: number,
  listen: (wake: (value?: Value) => void) => void,
): Promise<Value | undefined> {
  let timer: ReturnType<typeof setInterval> | undefined
  const value = await new Promise<Value | undefined>((resolve) => {
    timer = setInterval(() => resolve(undefined), Math.max(ms, 1))
    listen(resolve)
  })
  clearInterval(timer)
  return value
}
