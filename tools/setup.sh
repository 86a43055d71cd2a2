#!/usr/bin/env bash
# Installs the Debian packages that the named tasks need and lack, and says which.
# Usage: setup.sh TASK..., with the tasks that packages_for lists.
set -euo pipefail

NO_CLUSTER_FILE=/etc/postgresql-common/createcluster.d/nvdd-setup.conf
SERVICE_POLICY_FILE=/usr/sbin/policy-rc.d
FOR_PYTEST='python3-pytest python3-pytest-timeout python3-pytest-xdist python3-numpy python3-pyproj'
temporary_files=()
trap '[ "${#temporary_files[@]}" -eq 0 ] || as_root rm -f "${temporary_files[@]}"' EXIT

fail() {
    echo "setup: $*" >&2
    exit 1
}

as_root() {
    if [ "$(id -u)" -eq 0 ]; then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        fail "installing packages needs root or sudo"
    fi
}

apt_get() { as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq "$@"; }

# One broken source fails the update, though the others may have all that is needed.
update_lists_once() {
    [ -n "${lists_updated:-}" ] || apt_get update >&2 ||
        echo "setup: apt-get update failed for some source; going on with the lists at hand" >&2
    lists_updated=yes
}

# The version that PG_CONFIG names, else the newest that is installed, else Debian's default.
find_postgres_version() {
    local pg_config=${PG_CONFIG:-pg_config}
    if [ "$pg_config" = pg_config ]; then
        pg_config=$(printf '%s\n' /usr/lib/postgresql/*/bin/pg_config | sort -V | tail -n 1)
    fi
    if command -v "$pg_config" >/dev/null; then
        version=$("$pg_config" --version | sed -E 's/^PostgreSQL ([0-9]+).*/\1/')
    else
        update_lists_once
        version=$(apt-cache depends postgresql | sed -nE 's/.*Depends: postgresql-([0-9]+)$/\1/p')
    fi
}

# A Node from elsewhere brings its own npm, and conflicts with Debian's.
npm_unless_present() { command -v npm >/dev/null || echo npm; }

packages_for() {
    if ! [[ $* =~ ^(client|server|unit)$ ]]; then
        echo g++ libpq-dev libsodium-dev python3 python3-psycopg
        echo "postgresql-$version" "postgresql-server-dev-$version" "postgresql-$version-postgis-3"
        echo "postgresql-$version-postgis-3-scripts"
    fi
    for task in "$@"; do
        case $task in
            demo) echo libtimezonemap-data ;;
            server) npm_unless_present ;;
            serve) echo curl && npm_unless_present ;;
            web) echo nginx openssl pgbouncer procps python3-gunicorn python3-psycopg-pool ;;
            test)
                echo libtimezonemap-data libgtest-dev clang libclang-rt-dev
                echo "$FOR_PYTEST"
                echo "postgresql-$version-ogr-fdw" cgi-mapserver gdal-bin postgis openssl pgbouncer
                ;;
            unit) echo g++ libgtest-dev libsodium-dev ;;
            ci) echo ccache ;;
            builds) echo libc++-dev libc++abi-dev ;;
            frameworks)
                echo python3-django python3-psycopg2 python3-geoalchemy2
                echo "postgresql-$version-cron"
                ;;
            figures) echo libtimezonemap-data python3-matplotlib python3-numpy python3-scipy ;;
            bench)
                echo wrk procps python3-numpy python3-pyproj python3-pytest
                echo "postgresql-$version-ogr-fdw" cgi-mapserver gdal-bin
                ;;
            client) echo emscripten && npm_unless_present ;;
            test-client)
                echo chromium firefox-esr fonts-dejavu-core cgi-mapserver qgis-server gdal-bin
                echo "$FOR_PYTEST"
                ;;
            test-native)
                echo debootstrap libandroid-json-java libokhttp-java
                echo "$FOR_PYTEST"
                ;;
            lint)
                echo clang-format clang-tidy libclang-rt-dev libgtest-dev
                echo shellcheck flake8 mypy python3-numpy
                ;;
            deb) echo build-essential debhelper fakeroot git pkg-config postgresql-server-dev-all ;;
            *) fail "unknown task: $task" ;;
        esac
    done
}

is_installed() { [ "$(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null)" = installed ]; }

# Upgrading a server package restarts its clusters, which is not ours to do.
refuse_to_restart_clusters() {
    local plan running
    plan=$(LC_ALL=C apt-get -s install --no-install-recommends "$@") ||
        fail "apt-get cannot find or install these packages; check its sources: $*"
    running=$(pg_lsclusters -h 2>/dev/null || true)
    if grep -qE '^Inst postgresql-[0-9]+ \[' <<<"$plan" && grep -q online <<<"$running"; then
        fail "this would upgrade PostgreSQL and so restart a running cluster." \
            "When that suits you, run: sudo apt-get install $*"
    fi
}

# The server package would create and start a cluster of its own.
hold_back_default_cluster() {
    apt_get install -y --no-install-recommends postgresql-common >/dev/null
    as_root mkdir -p "$(dirname "$NO_CLUSTER_FILE")"
    temporary_files+=("$NO_CLUSTER_FILE")
    echo 'create_main_cluster = false' | as_root tee "$NO_CLUSTER_FILE" >/dev/null
}

# These packages would start servers of their own, now and at each boot. nginx's would be public.
install_without_services() {
    local services=() service
    for service in nginx pgbouncer; do
        [[ " $* " != *" $service "* ]] || services+=("$service")
    done
    if [ "${#services[@]}" -gt 0 ] && [ ! -e "$SERVICE_POLICY_FILE" ]; then
        temporary_files+=("$SERVICE_POLICY_FILE")
        printf '#!/bin/sh\nexit 101\n' | as_root tee "$SERVICE_POLICY_FILE" >/dev/null
        as_root chmod 755 "$SERVICE_POLICY_FILE"
    fi
    apt_get install -y --no-install-recommends "$@" >/dev/null
    for service in "${services[@]}"; do as_root update-rc.d "$service" disable >&2; done
}

command -v apt-get >/dev/null || fail "this needs Debian; elsewhere, see docs/install.md"
find_postgres_version
wanted=$(packages_for "$@")
missing=()
for package in $(tr ' ' '\n' <<<"$wanted" | sort -u); do
    is_installed "$package" || missing+=("$package")
done
[ "${#missing[@]}" -gt 0 ] || exit 0

echo "Installing with apt-get, along with what they depend on: ${missing[*]}"
update_lists_once
refuse_to_restart_clusters "${missing[@]}"
[[ " ${missing[*]} " != *" postgresql-$version "* ]] || hold_back_default_cluster
install_without_services "${missing[@]}"
