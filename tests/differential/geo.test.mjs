import { test } from 'node:test'
import { Random } from './fuzz/random.mjs'
import { agree, cases, times } from './harness/index.mjs'

const each = (words, line) => words.split(', ').flatMap(line)

cases`
GEOADD g 2.3522 48.8566 paris -0.1276 51.5072 london 4.3517 50.8503 brussels 139.6917 35.6895 tokyo
SET text value
@events

== adding and moving
${each('NX, XX, CH, XX CH, NX XX', (options, i) => `GEOADD g ${options} ${i} 1 paris 3 ${i} new${i}`)}
${each('1 1 a 181 0 b, 0 85.06 a, inf 0 a, x 0 a, 1 1 a 2, CH CH CH, GT 1 1 a', (rest) => `GEOADD g ${rest}`)}
GEOADD text 1 1 a
GEOADD missing XX 1 1 a

== reading places back, on the limits of the grid too
GEOADD g 180 85.05112878 ne -180 -85.05112878 sw 0 0 zero
${each('g, missing, text', (key) => [
  ...each('GEOPOS, GEOHASH', (command) => [`${command} ${key} paris nobody ne sw zero`, `${command} ${key}`]),
  ...each(
    'tokyo, tokyo KM, london mi, london ft, paris, nobody, tokyo yd, tokyo m m',
    (rest) => `GEODIST ${key} paris ${rest}`,
  ),
  `GEODIST ${key} ne sw`,
])}

== scores that are no places
ZADD odd -1 a 0.5 b 1e17 c 1e19 d 1e30 e inf f -inf g
GEOPOS odd a b c d e f g
GEOHASH odd a b c d e f g
GEOSEARCH odd FROMMEMBER b BYRADIUS 1 km WITHHASH

== searches
${each(
  'ASC, DESC, COUNT 2, COUNT 2 DESC, COUNT 2 ANY, COUNT 2 ANY ASC, WITHCOORD WITHHASH WITHDIST',
  (options) => [
    `GEOSEARCH g FROMMEMBER paris BYRADIUS 400 km ${options}`,
    `GEOSEARCH g BYBOX 500 300 mi FROMLONLAT 2 50 ${options}`,
    `GEORADIUS g 0 0 inf m ${options}`,
    `GEORADIUS_RO g 2 50 200 mi ${options}`,
    `GEORADIUSBYMEMBER g tokyo 0 m ${options}`,
    `GEORADIUSBYMEMBER_RO missing tokyo x y ${options}`,
  ],
)}

== COUNT among places at the same distance
${[6, 7, 8, 40, 41, 300].flatMap((size) => [
  `GEOADD ties${size} ${times(size, (i) => `${(i * i) % 5} ${i % 3} p${i}`)}`,
  ...each(
    `1, 3 DESC, ${size - 1}, ${size - 1} DESC, ${size}`,
    (count) => `GEORADIUS ties${size} 2.2 0.7 900 km COUNT ${count}`,
  ),
])}

== stores
GEOSEARCHSTORE near g FROMMEMBER paris BYRADIUS 400 km COUNT 2
GEOSEARCHSTORE distances g FROMMEMBER paris BYBOX 30000 9000 km STOREDIST
GEORADIUS g 2 50 200 mi STORE unused STOREDIST miles
GEORADIUSBYMEMBER g paris 300 km STORE g
GEOSEARCHSTORE text missing FROMMEMBER paris BYRADIUS 1 m
GEORADIUS g 90 0 1 m STORE near

== mistakes in a search
${each(
  'FROMMEMBER nobody BYRADIUS 1 m, FROMMEMBER paris FROMLONLAT 1 1 BYRADIUS 1 m, BYRADIUS 1 m ASC ASC, ' +
    'FROMLONLAT 1 1 ASC ASC, FROMLONLAT 1 1 BYRADIUS 1 m BYBOX 1 1 m, FROMLONLAT 1 91 BYRADIUS 1 m, ' +
    'FROMLONLAT 1 1 BYRADIUS -1 m, FROMLONLAT 1 1 BYRADIUS x m, FROMLONLAT 1 1 BYBOX 1 x m, ' +
    'FROMLONLAT 1 1 BYBOX -1 1 m, FROMLONLAT 1 1 BYBOX 1 1 yd, FROMLONLAT 1 1 BYRADIUS 1 m ANY, ' +
    'FROMLONLAT 1 1 BYRADIUS 1 m COUNT 0, FROMLONLAT 1 1 BYRADIUS 1 m STOREDIST WITHDIST',
  (rest) => [`geoSearch g ${rest}`, `GEOSEARCH missing ${rest}`, `GEOSEARCHSTORE out g ${rest}`],
)}
GEORADIUS g 1 1 1 m STORE out WITHHASH
GEORADIUS_RO g 1 1 1 m STORE out
GEORADIUS text x x x x
`

// GEO_ROUNDS=50 makes a long run.
test('random searches among thousands of places find the same, in the same order', async () => {
  for (let round = 0; round < Number(process.env.GEO_ROUNDS ?? 1); round++) {
    const random = new Random(round)
    const hubs = [
      [14, 38],
      [179.5, 0],
      [-179.5, -70],
      [0, 84],
    ]
    const within = (centre, spread, limit) =>
      Math.max(-limit, Math.min(limit, centre + (random.fraction() - 0.5) * spread))
    const point = () => {
      const [[longitude, latitude], spread] = [random.pick(hubs), random.pick([0.01, 1, 10, 200])]
      return `${within(longitude, spread * 2, 180)} ${within(latitude, spread, 85.05112878)}`
    }
    const length = () => 10 ** (random.fraction() * 5.4 - 1)
    const search = () => {
      const shape = random.chance(0.5) ? `BYRADIUS ${length()}` : `BYBOX ${length()} ${length()}`
      const options = random.pick([
        '',
        'ASC',
        'DESC',
        'COUNT 25',
        'COUNT 9 DESC',
        'COUNT 20 ANY',
        'WITHDIST WITHCOORD COUNT 30 ANY',
      ])
      return `GEOSEARCH g FROMLONLAT ${point()} ${shape} km ${options}`
    }
    await agree([
      '@resp 2',
      `GEOADD g ${times(2000, (i) => `${point()} p${i}`)}`,
      ...Array.from({ length: 300 }, search),
    ])
  }
})
