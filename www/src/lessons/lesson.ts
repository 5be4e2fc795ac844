/** In all text, `backticks` mark code. */
export interface Lesson {
  id: string
  part: 'Start here' | 'Under the shell'
  title: string
  teaser: string
  intro: string
  /** Whether commands show their time even when it is brief. */
  isTimed?: boolean
  steps: Step[]
}

export interface Step {
  text: string
  /** Commands and directions, as play.ts reads them. It starts on connection 1. */
  script: string
  /** What to notice, once it has run. */
  outcome: string
  /** Turns the view of RESP bytes on or off. */
  wire?: boolean
}

export const lines = (...all: string[]): string => all.join('\n')
