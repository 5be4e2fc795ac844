import { exact, fields, typeOnly } from '../harness/relaxations.mjs'

/** What depends on sockets, allocators, or the clients that came before. */
const INCIDENTAL = /\b(id|l?addr|fd|qbuf|qbuf-free|\w+-mem|rbs|rbp|obl|oll|omem|tot-net-\w+)=\S*/g

/** Lines of CLIENT LIST agree but for their incidental values. */
export function clientLines(ours, real) {
  const [a, b] = [ours, real].map(({ text }) => text?.replace(INCIDENTAL, '$1'))
  return exact(ours, real) || (ours.type === real.type && a !== undefined && a === b)
}

export default {
  commands: ['ping', 'echo', 'client|setname', 'client|getname', 'client|setinfo', 'client|no-evict'],
  relax: {
    hello: fields({ id: typeOnly, modules: typeOnly }),
    'client|id': typeOnly,
    'client|info': clientLines,
    'client|list': clientLines,
  },
}
