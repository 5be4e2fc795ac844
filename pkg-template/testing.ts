export {
  type DataOptions,
  type SeedData,
  type SeedOptions,
  seedData,
  type ValueView,
  viewData,
} from './fake/data.ts'
export { type CommandRecord, type Faults, faults, recordCommands } from './fake/faults.ts'
export type { CommandMatch, ReceivedCommand } from './fake/matching.ts'
export { type Address, resetAll, setSharedEngine, sharedEngine } from './fake/shared-engines.ts'
