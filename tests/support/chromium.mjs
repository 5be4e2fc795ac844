import { chromium } from 'playwright-core'
import { chromiumPath } from '../../scripts/tools/chromium.mjs'

/** A headless Chromium, as a Playwright `Browser`, that looks up no host name. The caller closes it. */
export function launchChromium(moreArgs = []) {
  return chromium.launch({
    executablePath: chromiumPath(),
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
      ...moreArgs,
    ],
  })
}
