// The README and the pages of docs/, cut into prose and fenced blocks.
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { root } from '../../scripts/tools/system.mjs'

const FENCED = /^ *(```|~~~)(.*)\n([\s\S]*?)^ *\1 *$/gm

export const read = (path) => readFileSync(join(root, path), 'utf8')

function parse(path) {
  const text = read(path)
  const blocks = Array.from(text.matchAll(FENCED), ({ 2: language, 3: code, index }) => ({
    line: text.slice(0, index).split('\n').length,
    language,
    code,
  }))
  return { path, blocks, prose: text.replace(FENCED, '') }
}

const inDocs = readdirSync(join(root, 'docs')).filter((name) => name.endsWith('.md'))

export const pages = ['README.md', ...inDocs.map((name) => `docs/${name}`)].map(parse)
