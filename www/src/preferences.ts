// Small things that the browser may remember. Where it refuses to, they are simply forgotten.

interface Preferences {
  history: string[]
  theme: 'light' | 'dark'
  /** How far the saved engine's clock is ahead of the real one. */
  clockLead: number
}

export function recall<Name extends keyof Preferences>(name: Name): Preferences[Name] | undefined {
  try {
    return JSON.parse(localStorage.getItem(`redlet:${name}`) ?? '')
  } catch {
    return undefined
  }
}

export function remember<Name extends keyof Preferences>(name: Name, value: Preferences[Name]): void {
  try {
    localStorage.setItem(`redlet:${name}`, JSON.stringify(value))
  } catch {}
}
