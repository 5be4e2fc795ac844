import { Redlet } from './pkg/web/index.js'

const log = document.querySelector('pre')
const input = document.querySelector('input')

function print(text) {
  log.append(`${text}\n`)
  input.scrollIntoView()
}

function format(reply) {
  if (reply === null) return '(nil)'
  if (reply instanceof Error) return `(error) ${reply.message}`
  if (typeof reply === 'string') return reply
  if (typeof reply !== 'object') return `(${typeof reply}) ${reply}`
  const items = [...reply].map((item, i) => `${i + 1}) ${format(item).replaceAll('\n', '\n   ')}`)
  return items.join('\n') || '(empty)'
}

const db = await Redlet.create().catch((error) => {
  print(format(error))
  throw error
})
const connection = db.connect()

input.form.addEventListener('submit', async (event) => {
  event.preventDefault()
  const words = [...input.value.matchAll(/"([^"]*)"|\S+/g)].map(([word, quoted]) => quoted ?? word)
  if (words.length === 0) return
  print(`> ${input.value}`)
  input.value = ''
  print(format(await connection.send(words).catch((error) => error)))
})
input.disabled = false
input.focus()
