/** When to write, sync and compact, as the engine's settings say. */
export class Policy {
  /** Whether writes go to a log. If not, only snapshots are stored. */
  readonly logs: boolean
  readonly sync: 'always' | 'everysec' | 'no'
  private readonly growth: number
  private readonly smallestToCompact: number
  private readonly savePoints: [seconds: number, writes: number][] = []

  constructor(setting: (name: string) => string) {
    this.logs = setting('appendonly') === 'yes'
    this.sync = setting('appendfsync') as Policy['sync']
    this.growth = Number(setting('auto-aof-rewrite-percentage')) / 100
    this.smallestToCompact = Number(setting('auto-aof-rewrite-min-size'))
    for (const [, seconds, writes] of setting('save').matchAll(/(\d+) (\d+)/g)) {
      this.savePoints.push([Number(seconds), Number(writes)])
    }
  }

  /** Whether a store has grown enough, since it had `baseSize`, to be compacted. */
  compacts(size: number, baseSize: number): boolean {
    return this.growth > 0 && size >= this.smallestToCompact && size >= baseSize * (1 + this.growth)
  }

  /** How long after the last snapshot the next is due, with so many writes unsaved. */
  saveDelay(writes: number): number {
    return Math.min(
      ...this.savePoints.filter(([, least]) => writes >= least).map(([seconds]) => seconds * 1000),
    )
  }
}
