/** Reports a listener's exception. Rethrowing it, even later, would end a Node process. */
export function reportListenerError(error: unknown): void {
  console.error('Redlet: a listener threw', error)
}

/** Calls a listener, whose exception must harm nothing else. */
export function guarded(call: () => void): void {
  try {
    call()
  } catch (error) {
    reportListenerError(error)
  }
}

/** Listeners that may throw, subscribe and unsubscribe while being called. */
export class Listeners<Event> {
  private readonly entries = new Set<{ listener: (event: Event) => void }>()

  get size(): number {
    return this.entries.size
  }

  add(listener: (event: Event) => void): () => void {
    const entry = { listener }
    this.entries.add(entry)
    return () => {
      this.entries.delete(entry)
    }
  }

  emit(event: Event): void {
    for (const entry of [...this.entries]) {
      if (this.entries.has(entry)) guarded(() => entry.listener(event))
    }
  }
}

export function requireFunction(value: unknown, name: string): void {
  if (typeof value !== 'function') throw new TypeError(`${name} must be a function`)
}
