import { aptInstall, findOnPath, isExecutable, programFromEnv, StepError } from './system.mjs'

const MAC_APPS = [
  '/Applications/Chromium.app/Contents/MacOS/Chromium',
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
]

function installed() {
  return findOnPath('chromium', 'chromium-browser', 'google-chrome') ?? MAC_APPS.find(isExecutable)
}

/** The path of Chromium or Chrome, installed on first use. `CHROMIUM` overrides it. */
export function chromiumPath() {
  const remedy = 'Install Chromium or Chrome, and put it on PATH or in CHROMIUM.'
  const found = programFromEnv('CHROMIUM') ?? installed()
  if (found) return found
  aptInstall(['chromium'], remedy)
  const path = installed()
  if (!path) throw new StepError(`The chromium package put no browser on PATH. ${remedy}`)
  return path
}
