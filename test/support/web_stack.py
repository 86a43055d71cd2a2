"""Runs nvdd-server, and the manual's other endpoints and its nginx, on loopback."""

import os
import re
import socket
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

from harness.manual import DOCS, blocks
from demo.serve import COMMAND, PAGE, ROLE
from harness.server import PORT, PROJECT, run

OTHER_WAYS = DOCS / "own-endpoint.md"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def replaced(text, old, new):
    assert old in text, old
    return text.replace(old, new)


@contextmanager
def listening(command, port, **options):
    """Runs a server until the block ends."""
    with subprocess.Popen(command, **options) as process:
        try:
            for _ in range(600):
                assert process.poll() is None, f"{command[0]} has ended"
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.05)
            yield port
        finally:
            process.terminate()


def nvdd_server(environment, *arguments, **options):
    port = free_port()
    command = [*COMMAND, *(arguments or ["places:name,category"]), f"--port={port}"]
    return listening(command, port, env=environment, **options)


def peak_megabytes(port):
    """The most memory that the nvdd-server on this port has had."""
    pid = run(["pgrep", "-f", f"main.js .*--port={port}$"]).strip()
    return int(re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 1024


def node_endpoint(folder, environment, source):
    port = free_port()
    if not (folder / "node_modules").exists():
        (folder / "node_modules").symlink_to(PROJECT / "node_modules")
    (folder / f"endpoint-{port}.mjs").write_text(replaced(source, "8080", str(port)))
    return listening(["node", f"endpoint-{port}.mjs"], port, cwd=folder, env=environment)


def python_endpoint(folder, environment, more_source="", **options):
    port = free_port()
    (folder / "endpoint.py").write_text(blocks(OTHER_WAYS, "python")[0] + more_source)
    (command,) = re.findall(r"`(gunicorn .*?)`", OTHER_WAYS.read_text("utf-8"))
    words = replaced(command, "8080", str(port)).split()
    command = ["/usr/bin/python3", "-Bm", *words]
    return listening(command, port, cwd=folder, env=environment, **options)


def pgbouncer(server, pool_size=2, role=ROLE):
    """In transaction mode, with fewer connections to the server than the endpoints open."""
    port = free_port()
    (server.directory / "users").write_text(f'"{role}" ""\n')
    (server.directory / "pgbouncer.ini").write_text(
        f"""[databases]\n* = host={server.directory} port={PORT}\n[pgbouncer]
listen_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\npool_mode = transaction
default_pool_size = {pool_size}\nserver_login_retry = 0.1
auth_type = trust\nauth_file = {server.directory}/users\n"""
    )
    for name in ("users", "pgbouncer.ini"):
        (server.directory / name).chmod(0o644)
    # It does not run as root.
    user = ["--user", "postgres"] if os.geteuid() == 0 else []
    return listening(["/usr/sbin/pgbouncer", "-q", *user, server.directory / "pgbouncer.ini"], port)


def without_tls_or_limits(site):
    site = re.sub(r"(?m)^ +(ssl_|limit_).*$", "", site)
    return replaced(site, " ssl;", ";")


def with_cache(site, more=""):
    """A shared cache, such as a CDN or a company's proxy has."""
    site = replaced(
        without_tls_or_limits(site), "proxy_pass", f"proxy_cache shared; {more} proxy_pass"
    )
    return "proxy_cache_path FOLDER/cache keys_zone=shared:1m;" + site


def make_certificate(folder, name):
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes"]
    names = ["-subj", f"/CN={name}.example.org", "-addext", "subjectAltName=IP:127.0.0.1"]
    files = ["-keyout", f"{name}.key", "-out", f"{name}.crt"]
    run(["openssl", "req", "-x509", *key, *names, *files], cwd=folder)


def nginx(folder, endpoint_port, change=without_tls_or_limits):
    """As Debian's does, it has an access.log and an error.log that every site inherits."""
    port = free_port()
    folder.mkdir()
    site = replaced(change(blocks(PAGE, "nginx")[0]), "listen 443", f"listen 127.0.0.1:{port}")
    site = replaced(site, ":8080", f":{endpoint_port}").replace("FOLDER", str(folder))
    if "/etc/ssl" in site:
        site = site.replace("/etc/ssl", str(folder))
        make_certificate(folder, "places")
    kinds = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    (folder / "nginx.conf").write_text(
        f"""{"user root;" if os.geteuid() == 0 else ""}
            daemon off; pid {folder}/pid; error_log {folder}/error.log; events {{}}
            http {{ {"".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)}
                    access_log {folder}/access.log; {site} }}"""
    )
    return listening(["/usr/sbin/nginx", "-e", "stderr", "-c", folder / "nginx.conf"], port)


def replicate(managed, beside):
    """Runs the manual's two steps for the database `app`. Returns a connection to its copy."""
    publish, subscribe = blocks(OTHER_WAYS, "pgsql")[:2]
    with managed.connect("app") as owner:
        owner.execute(publish)
    copy = beside.create_database("app")
    address = f"host={managed.directory} port={PORT}"
    for statement in replaced(subscribe, "host=managed.example.org", address).split(";\n"):
        copy.execute(statement)
    return copy
