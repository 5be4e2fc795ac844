/** A line whose comment starts with a literal, such as `db.exec(['PING']) // 'PONG'`. */
const CLAIM = /^(.+?) \/\/ ((?:['[{\d]|(?:null|undefined|true|false)$).*)$/gm

/** Turns each claim into a call of `claim(actual, expected)`, which the host must define. */
export const withClaims = (code) => code.replace(CLAIM, 'claim($1, $2)')
