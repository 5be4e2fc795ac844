/** main.ts and all that it imports, as one script. scripts/build/worker.mjs supplies it. */
export declare const source: string
