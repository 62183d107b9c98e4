// Lua, which Redis runs in one atomic step.

/** A lock outlasts its lease, to keep its term for a holder that is only slow. */
const LOCK_AFTERLIFE = 86_400_000;

/**
 * For a lock that has gone from under its holder. Usually an invalidation removed it. But a full server with hardly
 * anything else that it may evict takes each lock as soon as it is made. Then nothing is ever stored, and no command
 * fails, so this fails in its place. A user who may not call INFO is not told.
 */
const FAIL_IF_EVICTED = `
  local info = redis.pcall('INFO')
  if type(info) == 'string' then
    local function total(pattern)
      local sum = 0
      for number in string.gmatch(info, pattern) do sum = sum + number end
      return sum
    end
    local max, keys = total('%smaxmemory:(%d+)'), total(':keys=(%d+)')
    local policy = string.match(info, 'maxmemory_policy:(%S+)') or ''
    local evictable = string.find(policy, '^volatile') and total(',expires=(%d+)') or keys
    local isFull = max > 0 and total('%sused_memory:(%d+)') > 0.9 * max and total('%sevicted_keys:(%d+)') > 0
    if isFull and evictable <= math.min(keys / 10, 100) then
      return redis.error_reply('OOM Redis is full, and under ' .. policy .. ' it evicts the locks that writes need')
    end
  end`;

/** Keys: the lock. Arguments: owner, term, lease, and `renew` if the owner had the lock. */
export const ACQUIRE = `
  local time = redis.call('TIME')
  local now = time[1] * 1000 + math.floor(time[2] / 1000)
  local owner, term, deadline = unpack(redis.call('HMGET', KEYS[1], 'owner', 'term', 'deadline'))
  if owner and owner ~= ARGV[1] and tonumber(deadline) > now then return {owner, term} end
  if not owner and ARGV[4] == 'renew' then ${FAIL_IF_EVICTED} end
  term = term or ARGV[2]
  redis.call('HSET', KEYS[1], 'owner', ARGV[1], 'term', term, 'deadline', string.format('%d', now + ARGV[3]))
  redis.call('PEXPIRE', KEYS[1], ARGV[3] + ${LOCK_AFTERLIFE})
  return {ARGV[1], term}`;

/** Keys: the lock. Arguments: owner. */
export const RELEASE = `if redis.call('HGET', KEYS[1], 'owner') == ARGV[1] then redis.call('DEL', KEYS[1]) end`;

/** Keys: the entry, its lock. Arguments: term, then those of SET. */
export const SET_IF_LOCKED = `
  local term = redis.call('HGET', KEYS[2], 'term')
  if not term then ${FAIL_IF_EVICTED} end
  if term ~= ARGV[1] then return 0 end
  redis.call('SET', KEYS[1], unpack(ARGV, 2))
  return 1`;

/** Keys: the log. Arguments: bytes. It needs no command that entries do not, so existing permissions are enough. */
export const APPEND = `
  local log = redis.call('GET', KEYS[1]) or string.sub(redis.sha1hex(table.concat(redis.call('TIME'), ' ')), 1, 8)
  log = log .. ARGV[1]
  redis.call('SET', KEYS[1], log)
  return #log`;

/** Keys: the logs. Arguments: an offset for each. Gives the length, the first 16 bytes and the rest of each. */
export const READ_LOGS = `
  local parts = {}
  for i, key in ipairs(KEYS) do
    local log = redis.call('GET', key) or ''
    parts[i] = {#log, string.sub(log, 1, 16), string.sub(log, ARGV[i] + 1)}
  end
  return parts`;

/** Keys: the entry. */
export const GET = `return redis.call('GET', KEYS[1])`;
