"""Builds each client with its own toolchain, outside the checkout, and runs searches with it.

Each language has a driver in native/drivers. It reads one line of JSON for each person:

    {"finder": {"iota": 500, ...}, "searches": [{"position": [lon, lat], "k": 10, ...}, ...]}

It prints one line with a result for each search: its "zone", "query" and "finer". A search that is
given a "reply" also has "answers", for its own position and then for each [lon, lat, accuracy] in
"near". With "rounds" it has the "seconds" of parsing, of accepting and of picking. An error ends
the line, with its "code" and its text as "error".
"""

import json
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import conda_forge
import debian_13
from npm_package import install_into

from harness.manual import blocks
from harness.server import PROJECT, run

CLIENTS = PROJECT / "src" / "clients"
DRIVERS = PROJECT / "test" / "native" / "drivers"
EXAMPLE_ENDPOINT = "https://places.example.org/places"


class Client:
    def __init__(self, folder):
        self.folder = folder

    def call(self, *command):
        return run(self.command(*command), cwd=self.folder)

    def command(self, *words):
        return list(words)

    def run(self, people):
        lines = "".join(json.dumps(person) + "\n" for person in people)
        done = subprocess.run(
            self.command(*self.driver), input=lines.encode(), cwd=self.folder, capture_output=True
        )
        assert done.returncode == 0, done.stderr
        return [json.loads(line) for line in done.stdout.splitlines()]

    def write_example(self, language, name, endpoint):
        """Saves the example of the client's README, with another endpoint in it."""
        (source,) = [
            block
            for block in blocks(CLIENTS / self.name / "README.md", language)
            if EXAMPLE_ENDPOINT in block
        ]
        (self.folder / name).write_text(source.replace(EXAMPLE_ENDPOINT, endpoint))


class Npm(Client):
    name = "npm"
    driver = ["node", "driver.js"]

    def build(self):
        install_into(self.folder)
        shutil.copy(DRIVERS / "driver.js", self.folder)


class Dart(Client):
    name = "dart"
    driver = ["./driver"]

    def build(self):
        prefix = conda_forge.environment("dart", "dart-sdk")
        self.dart = [prefix / "bin" / "dart", "--suppress-analytics"]
        # The analyzer reads this file of the SDK, which conda-forge's package leaves out.
        (prefix / "version").write_text(self.call(*self.dart, "--version").split()[3])
        shutil.copytree(CLIENTS / "dart", self.folder / "nvdd" / "src" / "clients" / "dart")
        shutil.copy(CLIENTS / "dart" / "analysis_options.yaml", self.folder)
        shutil.copy(DRIVERS / "driver.dart", self.folder)
        (dependency,) = blocks(CLIENTS / "dart" / "README.md", "yaml")
        app = "name: app\npublish_to: none\nenvironment:\n  sdk: ^3.7.0\n"
        (self.folder / "pubspec.yaml").write_text(app + dependency)
        self.call(*self.dart, "pub", "get", "--offline")
        self.call(*self.dart, "compile", "exe", "driver.dart", "-o", "driver")

    def lint(self):
        package = "nvdd/src/clients/dart"
        self.call(*self.dart, "pub", "get", "--offline", "--directory", package)
        sources = [package, "driver.dart"]
        self.call(*self.dart, "format", "--output=none", "--set-exit-if-changed", *sources)
        self.call(*self.dart, "analyze", "--fatal-infos", *sources)

    def run_example(self, endpoint):
        self.write_example("dart", "example.dart", endpoint)
        return self.call(*self.dart, "run", "example.dart")


class Kotlin(Client):
    """It runs on a JVM, with the source of Android's own org.json."""

    name = "kotlin"
    LIBRARIES = [f"/usr/share/java/{name}.jar" for name in ("com.android.json", "okhttp", "okio")]

    def build(self):
        self.prefix = conda_forge.environment("kotlin", "kotlin", "ktlint", "openjdk=21")
        (standard,) = {path.resolve() for path in self.prefix.rglob("kotlin-stdlib.jar")}
        libraries = ":".join([str(standard), *self.LIBRARIES])
        strict = ["-Xexplicit-api=strict", "-Xjdk-release=8", "-Wextra", "-Werror"]
        strict.append("-Xlambdas=class")  # Android's tools turn lambdas into classes too.
        self.call("kotlinc", "-cp", libraries, *strict, CLIENTS / "kotlin/src", "-d", "nvdd.jar")
        self.classes = ["-cp", f".:nvdd.jar:{libraries}"]
        self.call("kotlinc", *self.classes, "-Werror", DRIVERS / "Driver.kt")
        self.driver = ["java", *self.classes, "DriverKt"]

    def command(self, *words):
        homes = [f"CONDA_PREFIX={self.prefix}", f"JAVA_HOME={self.prefix}/lib/jvm"]
        return ["env", *homes, f"PATH={self.prefix}/bin:/usr/bin:/bin", *words]

    def lint(self):
        shutil.copytree(CLIENTS / "kotlin", self.folder / "linted")
        shutil.copy(DRIVERS / "Driver.kt", self.folder / "linted")
        self.call("ktlint", "--relative", "linted")

    def run_example(self, endpoint):
        self.write_example("kotlin", "Example.kt", endpoint)
        self.call("kotlinc", *self.classes, "-Werror", "Example.kt")
        return self.call("java", *self.classes, "ExampleKt")

    def run_java_example(self):
        """It calls `fetch` of the Kotlin example, which must have run."""
        (lines,) = blocks(CLIENTS / "kotlin" / "README.md", "java")
        main = f"class Example {{ public static void main(String[] arguments) {{ {lines} }} }}"
        (self.folder / "Example.java").write_text(f"import java.util.*; import nvdd.*; {main}")
        self.call("javac", *self.classes, "-Werror", "Example.java")
        return self.call("java", *self.classes, "Example")


class Swift(Client):
    """It uses this machine's Swift if there is one, and otherwise Debian 13's."""

    name = "swift"
    driver = [".build/release/Driver"]
    APP = """// swift-tools-version: 6.0
import PackageDescription

let uses: [Target.Dependency] = [PRODUCT]
let package = Package(
  name: "App", platforms: [.macOS(.v12)], dependencies: [DEPENDENCY],
  targets: ["Driver", "Example"].map { .executableTarget(name: $0, dependencies: uses) })
"""

    def command(self, *words):
        if not self.folder.is_relative_to(debian_13.ROOT):
            return list(words)
        return [*debian_13.inside("/" / self.folder.relative_to(debian_13.ROOT)), *words]

    def build(self):
        shutil.copytree(CLIENTS / "swift", self.folder / "nvdd" / "src" / "clients" / "swift")
        dependency, product = blocks(CLIENTS / "swift" / "README.md", "swift")[:2]
        manifest = self.APP.replace("DEPENDENCY", dependency).replace("PRODUCT", product)
        (self.folder / "Package.swift").write_text(manifest)
        for program in ("Driver", "Example"):
            (self.folder / "Sources" / program).mkdir(parents=True)
        shutil.copy(DRIVERS / "Driver.swift", self.folder / "Sources" / "Driver" / "main.swift")
        (self.folder / "Sources" / "Example" / "main.swift").touch()
        self.compile("Driver")

    def compile(self, program):
        strict = ["-Xswiftc", "-warnings-as-errors"]
        self.call("swift", "build", "-c", "release", "--product", program, *strict)

    def lint(self):
        self.call("swift", "format", "lint", "--strict", "--recursive", "nvdd", "Sources/Driver")

    def run_example(self, endpoint):
        self.write_example("swift", "Sources/Example/main.swift", endpoint)
        self.compile("Example")
        return self.call(".build/release/Example")


NATIVE = [Kotlin, Swift, Dart]


@contextmanager
def built(kind):
    parent = None
    if kind is Swift and not shutil.which("swift"):
        debian_13.install("swiftlang", "swiftlang-dev", "g++")
        parent = debian_13.ROOT / "tmp"
    with tempfile.TemporaryDirectory(dir=parent) as folder:
        client = kind(Path(folder))
        client.build()
        yield client
