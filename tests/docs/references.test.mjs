// What the manual's prose points to is there: pages, headings, files and scripts.
import assert from 'node:assert/strict'
import { existsSync } from 'node:fs'
import { join, posix } from 'node:path'
import { test } from 'node:test'
import { root } from '../../scripts/tools/system.mjs'
import { pages } from './pages.mjs'
import { checkProjectCommand } from './project-commands.mjs'

const SOURCE_PATH = /^(src|tests|scripts|benches|fuzz|www\/src|examples|pkg-template)\/[a-z\d_./-]*$/
const PROJECT_COMMAND = /^(\w+=\S+ )*(node |npm (run|start|test)\b)/

const matches = (text, pattern) => Array.from(text.matchAll(pattern), (match) => match[1])
const linksOf = ({ prose }) => matches(prose, /\]\((?!https:)(.*?)\)/g)

/** As GitHub makes them. */
const anchorsOf = ({ prose }) =>
  matches(prose, /^#+ (.*)/gm).map((title) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  )

function resolves(link, from) {
  const [file, anchor] = link.split('#')
  const path = file ? posix.join(posix.dirname(from.path), file) : from.path
  if (anchor === undefined) return existsSync(join(root, path))
  return pages.some((page) => page.path === path && anchorsOf(page).includes(anchor))
}

for (const page of pages) {
  test(`the links, paths and commands of ${page.path} lead somewhere`, () => {
    const spans = matches(page.prose, /`(.+?)`/gs)
    const brokenLinks = linksOf(page).filter((link) => !resolves(link, page))
    const brokenPaths = spans.filter((span) => SOURCE_PATH.test(span) && !existsSync(join(root, span)))
    assert.deepEqual([...brokenLinks, ...brokenPaths], [])
    for (const span of spans) if (PROJECT_COMMAND.test(span)) checkProjectCommand(span)
  })
}

test('the README links to every page', () => {
  const [readme, ...others] = pages
  const unlinked = others.map(({ path }) => path).filter((path) => !linksOf(readme).includes(path))
  assert.deepEqual(unlinked, [])
})
