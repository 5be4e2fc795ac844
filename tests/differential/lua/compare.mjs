// Runs Lua chunks on both servers, with their results spelled out in full.
import { quote } from '../../support/resp.mjs'
import { agree } from '../harness/index.mjs'

/** One line, so that a chunk's line numbers stay as written. Tables are shown in the order of `next`. */
const PRELUDE = `
  local function text(v, depth)
    local kind = type(v)
    if kind == 'string' then return '"' .. (v:gsub('0x%x%x%x%x%x%x%x+', 'ADDRESS')) .. '"' end
    if kind == 'number' then return string.format('%.15g', v) end
    if kind == 'function' or kind == 'thread' or depth > 4 then return kind end
    if kind ~= 'table' then return tostring(v) end
    local parts = {}
    for key, item in next, v do parts[#parts + 1] = text(key, depth + 1) .. '=' .. text(item, depth + 1) end
    return '{' .. table.concat(parts, ',') .. '}#' .. #v
  end
  local shown = {}
  local function show(...)
    local parts = {}
    for i = 1, select('#', ...) do parts[i] = text((select(i, ...)), 0) end
    shown[#shown + 1] = table.concat(parts, ' ')
    return ...
  end
  local function try(...) show(pcall(...)) end
`.replace(/\s+/g, ' ')

/** A chunk may call `show(...)` and `try(f, ...)`. What it returns or raises is shown last. */
const asCommand = (chunk) =>
  `EVAL ${quote(`${PRELUDE} try(function(...) ${chunk}\nend, 1, nil, 'x') return shown`)} 0`

export const agreeOnChunks = (chunks) => agree(['@resp 2', ...chunks.map(asCommand)])
