#!/usr/bin/env bash
# Runs a command beside a throwaway PostgreSQL server on loopback.
set -euo pipefail

bin=$(dirname "$(command -v initdb || ls /usr/lib/postgresql/*/bin/initdb | tail -n 1)")
data=$(mktemp -d)
as_owner=()
# The server refuses to run as root.
if [ "$(id -u)" = 0 ]; then
  chown postgres "$data"
  as_owner=(runuser -u postgres --)
fi
server() { (cd "$data" && ${as_owner[@]+"${as_owner[@]}"} "$bin/$1" -D "$data" "${@:2}" >/dev/null); }

PGPORT=$(node "$(dirname "$0")/free-port.mjs")
export PGPORT PGUSER=tests

trap 'server pg_ctl stop -m immediate || true; rm -rf "$data"' EXIT
server initdb -A trust -U "$PGUSER" --no-sync
server pg_ctl start -w -l "$data/log" -o "-h 127.0.0.1 -p $PGPORT -k $data"
"$@"
