import { once } from 'node:events'
import { connect } from 'node:net'
import { encodeCommand, RespParser } from './resp.mjs'

/** A bare client for a server on this machine: `await client.call('GET', 'k')` gives a parsed value. */
export class RespClient {
  #waiting = []

  /** `where` is a loopback port or the path of a Unix socket. */
  static async connect(where) {
    const socket = connect(typeof where === 'string' ? { path: where } : { port: where, host: '127.0.0.1' })
    await once(socket, 'connect')
    return new RespClient(socket)
  }

  constructor(socket) {
    const parser = new RespParser()
    this.socket = socket.setNoDelay().setEncoding('latin1')
    socket.on('data', (bytes) => {
      for (const value of parser.push(bytes)) this.#waiting.shift()?.resolve(value)
    })
    // An error is followed by 'close', which tells the callers.
    socket.on('error', () => {})
    socket.on('close', () => {
      for (const { reject } of this.#waiting.splice(0)) reject(new Error('The server closed the connection'))
    })
  }

  call(...words) {
    if (!this.socket.writable) return Promise.reject(new Error('The server closed the connection'))
    this.socket.write(encodeCommand(words.map(String)), 'latin1')
    return new Promise((resolve, reject) => this.#waiting.push({ resolve, reject }))
  }

  close() {
    this.socket.destroy()
  }
}
