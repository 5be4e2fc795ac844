/** Seeded choices (mulberry32). Value generators in rule files get one of these. */
export class Random {
  #state

  /** Different lists of integers give unrelated streams. */
  constructor(...seeds) {
    this.#state = 0
    for (const seed of seeds) this.#state = Math.floor(this.fraction() * 2 ** 32) ^ seed
  }

  fraction() {
    this.#state = (this.#state + 0x6d2b79f5) | 0
    let mixed = Math.imul(this.#state ^ (this.#state >>> 15), this.#state | 1)
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61)
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32
  }

  /** An integer from `low` to `high`, both included. */
  int(low, high) {
    return low + Math.floor(this.fraction() * (high - low + 1))
  }

  chance(probability) {
    return this.fraction() < probability
  }

  pick(choices) {
    return choices[this.int(0, choices.length - 1)]
  }
}
