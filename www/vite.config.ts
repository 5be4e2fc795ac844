import { defineConfig } from 'vite'

export default defineConfig({
  // Relative addresses, so that the site works under any path.
  base: './',
  build: { target: 'es2022', license: { fileName: 'licenses.txt' }, modulePreload: false },
})
