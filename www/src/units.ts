const grouped = new Intl.NumberFormat('en')

export const count = (number: number): string => grouped.format(number)

export function counted(number: number, one: string, many = `${one}s`): string {
  return `${count(number)} ${number === 1 ? one : many}`
}

export function size(bytes: number): string {
  const power = bytes < 1024 ? 0 : Math.min(Math.floor(Math.log2(bytes) / 10), 3)
  const scaled = bytes / 1024 ** power
  return `${scaled.toFixed(power > 0 && scaled < 100 ? 1 : 0)} ${['B', 'KB', 'MB', 'GB'][power]}`
}

/** The two largest units, as in `4m 05s`. */
export function duration(ms: number): string {
  const seconds = Math.round(ms / 1000)
  const pair = (major: number, unit: string, minor: number, next: string) =>
    `${count(Math.floor(major))}${unit} ${String(Math.floor(minor)).padStart(2, '0')}${next}`
  if (ms < 9950) return `${(ms / 1000).toFixed(1)}s`
  if (seconds <= 60) return `${seconds}s`
  if (seconds < 3600) return pair(seconds / 60, 'm', seconds % 60, 's')
  if (seconds < 86_400) return pair(seconds / 3600, 'h', (seconds / 60) % 60, 'm')
  return pair(seconds / 86_400, 'd', (seconds / 3600) % 24, 'h')
}
