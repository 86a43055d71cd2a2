"""Runs the endpoints and the nginx of docs/serve.md, from the page's own text, on loopback."""

import os
import re
import socket
import subprocess
import time
from contextlib import contextmanager

from nvdd_tools.manual import blocks
from nvdd_tools.serve import PAGE, ROLE
from nvdd_tools.server import PORT, PROJECT

NODE_ENDPOINT, DEVICE = blocks(PAGE, "js")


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


def environment_for(server, database):
    return {**server.environment(), "PGDATABASE": database, "PGUSER": ROLE}


def node_endpoint(folder, environment, source=NODE_ENDPOINT):
    port = free_port()
    if not (folder / "node_modules").exists():
        (folder / "node_modules").symlink_to(PROJECT / "node_modules")
    (folder / f"endpoint-{port}.mjs").write_text(replaced(source, "8080", str(port)))
    return listening(["node", f"endpoint-{port}.mjs"], port, cwd=folder, env=environment)


def python_endpoint(folder, environment):
    port = free_port()
    (folder / "endpoint.py").write_text(blocks(PAGE, "python")[0])
    (command,) = re.findall(r"`(gunicorn .*)`", PAGE.read_text("utf-8"))
    words = replaced(command, "8080", str(port)).split()
    return listening(["/usr/bin/python3", "-Bm", *words], port, cwd=folder, env=environment)


def pgbouncer(server, database):
    """In transaction mode, with fewer connections to the server than the endpoints open."""
    port = free_port()
    (server.directory / "users").write_text(f'"{ROLE}" ""\n')
    (server.directory / "pgbouncer.ini").write_text(
        f"""[databases]\n{database} = host={server.directory} port={PORT}\n[pgbouncer]
listen_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\npool_mode = transaction
default_pool_size = 2\nauth_type = trust\nauth_file = {server.directory}/users\n"""
    )
    for name in ("users", "pgbouncer.ini"):
        (server.directory / name).chmod(0o644)
    # It does not run as root.
    user = ["--user", "postgres"] if os.geteuid() == 0 else []
    return listening(["/usr/sbin/pgbouncer", "-q", *user, server.directory / "pgbouncer.ini"], port)


def nginx(folder, endpoint_port, change=lambda site: site, log_format="combined"):
    """Its access log is folder/access.log."""
    port = free_port()
    folder.mkdir()
    site = replaced(blocks(PAGE, "nginx")[0], "listen 80;", f"listen 127.0.0.1:{port};")
    site = replaced(replaced(site, ":8080", f":{endpoint_port}"), "/var/lib/nginx", str(folder))
    kinds = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    (folder / "nginx.conf").write_text(
        f"""{"user root;" if os.geteuid() == 0 else ""}
            daemon off; worker_processes auto; pid {folder}/pid; events {{}}
            http {{ {"".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)}
                    log_format outcome '$status $upstream_cache_status $body_bytes_sent';
                    access_log {folder}/access.log {log_format}; {change(site)} }}"""
    )
    return listening(["/usr/sbin/nginx", "-e", "stderr", "-c", folder / "nginx.conf"], port)
