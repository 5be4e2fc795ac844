export { createHandler, type HandlerOptions } from './upstash/handler.ts'
