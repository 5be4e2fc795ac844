import { fields, unordered } from '../harness/relaxations.mjs'
import { clientLines } from './connection.mjs'

const RULES =
  `on off nopass resetpass reset >a >b <a #00 !00 allkeys resetkeys ~* ~a* ~b %R~a* %W~a* %rw~c %~ %X~a %R
  &* &news* allchannels resetchannels +@all -@all allcommands nocommands +@read -@write +@string -@fast +@slow
  +@none +get -get +SET +config -config +config|get -config|set +config|none +select|0 -select|0 +get| +publish
  +subscribe +psubscribe +mset +copy (~a*) (+get ~b) (on) () clearselectors skip-sanitize-payload none`.split(
    /\s+/,
  )

const CALLS =
  `GET a1,GET b,SET a1 v,SET c v GET,MSET a1 v b v,COPY a1 c,CONFIG GET x,CONFIG SET x y,SELECT 0,SELECT 1,\
PUBLISH news x,SUBSCRIBE news other,PSUBSCRIBE news*,PSUBSCRIBE news.*,AUTH x,PING,STRLEN b,NONE`.split(',')

const user = (random) => random.pick(['ann', 'ann', 'bob'])

export default {
  commands: ['acl|setuser', 'acl|getuser', 'acl|dryrun', 'acl|list', 'acl|users'],
  values: { username: user, rule: (random) => random.pick(RULES) },
  adjust: {
    'acl|dryrun': (words, random) => [...words.slice(0, 3), ...random.pick(CALLS).split(' ')],
  },
  relax: { 'acl|cat': unordered, 'acl|log': fields({ 'client-info': clientLines }) },
}
