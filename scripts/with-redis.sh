#!/usr/bin/env bash
# Runs a command beside a throwaway Redis server on loopback.
set -euo pipefail

REDIS_PORT=$(node "$(dirname "$0")/free-port.mjs")
export REDIS_PORT

redis-server --bind 127.0.0.1 --port "$REDIS_PORT" --save '' --appendonly no >/dev/null &
server=$!
trap 'kill "$server"' EXIT
for _ in $(seq 100); do
  if redis-cli -h 127.0.0.1 -p "$REDIS_PORT" ping >/dev/null 2>&1; then
    "$@"
    exit
  fi
  sleep 0.1
done
echo 'Redis did not start.' >&2
exit 1
