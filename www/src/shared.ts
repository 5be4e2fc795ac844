// What the page has in common with the terminal prompt. None of it touches the engine's insides.
export { escapeBytes, formatReply } from '../../pkg-template/prompt/format.ts'
export { encodeRequest, textOf } from '../../pkg-template/prompt/frames.ts'
export { type Completion, Guide, quoteIfNeeded } from '../../pkg-template/prompt/guide.ts'
export { parseScript, ScriptError, type Statement } from '../../pkg-template/prompt/script.ts'
export { Session } from '../../pkg-template/prompt/session.ts'
