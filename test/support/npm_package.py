"""Installs the packed client into a folder outside the checkout, as an application would."""

from harness.server import PROJECT, run


def install_into(folder, package=None):
    (folder / "package.json").write_text('{"type": "module", "private": true}')
    package = package or max(
        PROJECT.glob("build/nvdd-[0-9]*.tgz"), key=lambda path: path.stat().st_mtime
    )
    run(["npm", "install", "--offline", "--no-audit", "--no-fund", package], cwd=folder)
    return folder / "node_modules" / "nvdd"
