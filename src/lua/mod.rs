//! The Lua 5.1 language. It knows nothing of Redis.
