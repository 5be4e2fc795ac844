// npm runs this before packing and when Redlet is installed from git, which both need pkg/. It also
// runs it after a plain `npm install` in a clone, which should not cost a release build.
import { realpathSync } from 'node:fs'
import { root } from './tools/system.mjs'

const { npm_command: command, npm_config_global: isGlobal, INIT_CWD: startedIn } = process.env
const installsOwnDependencies =
  ['install', 'ci'].includes(command) && isGlobal !== 'true' && realpathSync(startedIn ?? '/') === root

// Before version 11, `npm pack --ignore-scripts` ran this script all the same.
const isUnwanted = process.env.npm_config_ignore_scripts === 'true'

if (!installsOwnDependencies && !isUnwanted) await import('./build.mjs')
