export { type ServeOptions, type Server, serve } from './serve.ts'
export { fileStorage } from './storage/file-storage.ts'
