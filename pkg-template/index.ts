export { type Clock, ManualClock } from './clock.ts'
export type { InspectKeysOptions, InspectOptions, KeyInfo, KeyPage, KeyPreview, Stats } from './inspect.ts'
export { Redlet } from './redlet.ts'
export { ReplyError } from './reply-error.ts'
export type { Storage } from './storage/storage.ts'
export type {
  Argument,
  CloseReason,
  Command,
  CommandDoc,
  Connection,
  ConnectOptions,
  Options,
  RawConnection,
  RawConnectOptions,
  Reply,
  ReplyAs,
  ReplyForm,
  ReplyOptions,
  RespNode,
  TickOptions,
  TickResult,
  WriteEffect,
} from './types.ts'
export { init } from './wasm-module.ts'
