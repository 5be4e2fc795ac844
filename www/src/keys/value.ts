import type { KeyInfo, KeyPreview } from 'redlet'
import { type Child, h } from '../dom.ts'
import { escapeBytes } from '../shared.ts'
import { count, counted, duration } from '../units.ts'

type Text = string | Uint8Array

const LONGEST_ELEMENT = 60
const MOST_HEX_BYTES = 64
const MOST_CHARACTERS = 400
const UNITS = { string: 'byte', list: 'item', set: 'member', zset: 'member', hash: 'field', stream: 'entry' }

export function lengthOf({ type, length }: KeyInfo): string {
  return counted(length, UNITS[type], type === 'stream' ? 'entries' : undefined)
}

/** Any bytes as one line, in which nothing is invisible and nothing turns the text around. */
export function visible(text: Text, most = LONGEST_ELEMENT): string {
  if (text.length === 0) return '""'
  const start = text.slice(0, most)
  const shown =
    typeof start === 'string'
      ? start.replace(/(?!\u200d)[\p{Cc}\p{Cf}]/gu, (letter) => escapeBytes(new TextEncoder().encode(letter)))
      : escapeBytes(start)
  return text.length > most ? `${shown}…` : shown
}

export function valueView(preview: KeyPreview): Child[] {
  if (preview.type === 'string') return stringView(preview.value, preview.length)
  const hidden = preview.length - preview.value.length
  const more = `and ${count(hidden)} ${preview.type === 'stream' ? 'older' : 'more'}`
  return [collectionView(preview), hidden > 0 && h('p', { class: 'more' }, more)]
}

function stringView(value: Text, length: number): Child[] {
  const encode = (text: Text) => (typeof text === 'string' ? new TextEncoder().encode(text) : text)
  const isText = typeof value === 'string' && !/(?![\t\n\r])\p{Cc}/u.test(value)
  const shown = isText
    ? [...value].slice(0, MOST_CHARACTERS).join('')
    : encode(value).subarray(0, MOST_HEX_BYTES)
  const rest = length - encode(shown).length
  return [
    h('pre', {}, typeof shown === 'string' ? shown || '""' : hexDump(shown)),
    rest > 0 && h('p', { class: 'more' }, `and ${counted(rest, 'more byte')}`),
  ]
}

function hexDump(bytes: Uint8Array): string {
  const rows = []
  for (let at = 0; at < bytes.length; at += 8) {
    const row = [...bytes.subarray(at, at + 8)]
    const hex = row.map((byte) => byte.toString(16).padStart(2, '0')).join(' ')
    const text = row.map((byte) => (byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : '·')).join('')
    rows.push(`${hex.padEnd(25)}${text}`)
  }
  return rows.join('\n')
}

function collectionView(preview: Exclude<KeyPreview, { type: 'string' }>): HTMLElement {
  switch (preview.type) {
    case 'list':
      return h('ol', { class: 'cells' }, ...preview.value.map((item) => h('li', {}, visible(item))))
    case 'set':
      return h('ul', { class: 'bag' }, ...preview.value.map((member) => h('li', {}, visible(member))))
    case 'hash':
      return table(
        preview.value.map(([field, value, ttl]) => [
          visible(field),
          h('td', {}, visible(value), ttl !== null && h('span', { class: 'ttl' }, duration(ttl))),
        ]),
      )
    case 'zset':
      return rankingView(preview.value)
    case 'stream':
      return table(preview.value.map(([id, ...fields]) => [id, h('td', {}, ...fieldsView(fields))]))
  }
}

function rankingView(members: [Text, number][]): HTMLElement {
  const finite = members.map(([, score]) => score).filter(Number.isFinite)
  const [low, high] = [Math.min(0, ...finite), Math.max(0, ...finite)]
  return table(
    members.map(([member, score]) => {
      const cell = h('td', { class: 'score' }, String(score).replace('Infinity', 'inf'))
      const share = Math.min(Math.max((score - low) / (high - low || 1), 0), 1)
      cell.style.setProperty('--share', `${share * 100}%`)
      return [visible(member), cell]
    }),
  )
}

function fieldsView(fields: Text[]): HTMLElement[] {
  const pairs = fields.slice(0, 16)
  const shown = pairs.map((text, i) => h('span', { class: i % 2 ? '' : 'field-name' }, `${visible(text)} `))
  return pairs.length < fields.length ? [...shown, h('span', {}, '…')] : shown
}

function table(rows: [heading: string, cell: HTMLElement][]): HTMLElement {
  return h('table', {}, ...rows.map(([name, cell]) => h('tr', {}, h('th', { scope: 'row' }, name), cell)))
}
