#!/usr/bin/env bash
# postgres.sh CACHE FOLDER PORT [OPTION...]: prints a URL, then becomes a private PostgreSQL on loopback.
# An empty FOLDER gets a copy of a new cluster, which is made once and kept in CACHE. Root runs it as nobody.
set -euo pipefail
cache=$1 folder=$2 port=$3
shift 3
programs=$(pg_config --bindir)
[[ -x $programs/postgres ]] || programs=$(find /usr/lib/postgresql -name initdb -printf '%h\n' | sort -V | tail -n 1)
template=$cache/postgres-$EUID-$(basename "$(dirname "$programs")")
as_owner=(setpriv --pdeathsig QUIT)
((EUID != 0)) || as_owner+=(--reuid nobody --regid "$(id -g nobody)" --clear-groups)
# The test clock must not wait for the server's processes, which some tests freeze.
unset "${!PG@}" LD_PRELOAD

hand_over() { ((EUID != 0)) || chown -R nobody "$1"; }

make_template() {
    local new
    new=$(mktemp -d)
    tr -d '\n-' </proc/sys/kernel/random/uuid >"$new/password"
    hand_over "$new"
    (cd / && "${as_owner[@]}" "$programs/initdb" -D "$new/data" -U lcm --pwfile "$new/password" --auth md5 -E UTF8 \
        --no-locale --no-sync --wal-segsize 1 >/dev/null)
    # Its two templates are most of what every test would have to copy.
    printf '%s\n' 'UPDATE pg_database SET datistemplate = false' 'DROP DATABASE template'{0,1} |
        (cd / && "${as_owner[@]}" "$programs/postgres" --single -F -D "$new/data" postgres >/dev/null 2>&1)
    mv "$new/password" "$new/data"
    rm -rf "$template.partial"
    mv "$new/data" "$template.partial"
    mv "$template.partial" "$template"
    rmdir "$new"
}

if [[ ! -e $folder/PG_VERSION ]]; then
    {
        flock 9
        [[ -d $template ]] || make_template
    } 9>"$template.lock"
    cp -a "$template/." "$folder"
fi
[[ $(stat -c %U "$folder") == nobody ]] || hand_over "$folder"
echo "postgresql://lcm:$(<"$folder/password")@127.0.0.1:$port/postgres"
cd /
exec "${as_owner[@]}" "$programs/postgres" -D "$folder" -h 127.0.0.1 -p "$port" -k '' \
    -c dynamic_shared_memory_type=mmap "$@"
