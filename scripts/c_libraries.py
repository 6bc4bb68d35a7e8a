"""Real C libraries for the benchmarks. Cargo fetches them, as pinned crates, into its own cache."""

import json
import subprocess
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path


@dataclass(frozen=True)
class Library:
    crate: str
    version: str
    directory: str
    patterns: tuple[str, ...] = ("*.c",)
    defines: tuple[str, ...] = ()
    includes: tuple[str, ...] = ()
    forces_inlining: bool = False

    @cache
    def root(self) -> Path:
        """The directory that holds the sources. Treat it as read-only."""
        with tempfile.TemporaryDirectory() as scratch:
            manifest = Path(scratch, "Cargo.toml")
            manifest.write_text(
                '[package]\nname = "fetch"\nversion = "0.0.0"\nedition = "2021"\n'
                '[lib]\npath = "lib.rs"\n[workspace]\n[dependencies]\n'
                f'{self.crate} = {{ version = "={self.version}", default-features = false }}\n'
            )
            command = ["cargo", "metadata", "-q", "--format-version=1", "--manifest-path"]
            metadata = json.loads(subprocess.check_output([*command, str(manifest)]))
        package = next(found for found in metadata["packages"] if found["name"] == self.crate)
        return Path(package["manifest_path"]).parent / self.directory

    def clang_arguments(self, root: Path | None = None) -> list[str]:
        """For the sources at `root`, if they have been copied there."""
        includes = [f"-I{(root or self.root()) / directory}" for directory in self.includes]
        return [*(f"-D{name}" for name in self.defines), *includes]

    def sources(self) -> list[Path]:
        root = self.root()
        return sorted(path for pattern in self.patterns for path in root.glob(pattern))


BZIP2_FILES = ("blocksort", "bzlib", "compress", "crctable", "decompress", "huffman", "randtable")
LIBGIT2_FOLDERS = ("libgit2", "libgit2/transports", "libgit2/streams", "util", "util/unix")
LIBGIT2_FEATURES = (
    "THREADS", "ARCH_64", "USE_NSEC", "USE_STAT_MTIM", "IO_POLL", "REGEX_REGCOMP",
    "HTTPPARSER_BUILTIN", "SHA1_COLLISIONDETECT", "SHA256_BUILTIN",
)

LIBRARIES = {
    "zlib": Library("libz-sys", "1.1.33", "src/zlib", defines=("HAVE_UNISTD_H",)),
    "lz4": Library("lz4-sys", "1.11.1", "liblz4/lib", forces_inlining=True),
    "bzip2": Library("bzip2-sys", "0.1.13", "bzip2-1.0.8", tuple(f"{n}.c" for n in BZIP2_FILES)),
    "lua": Library("lua-src", "551.1.1", "lua-5.4.9"),
    "sqlite": Library("libsqlite3-sys", "0.41.0", "sqlite3", ("sqlite3.c",)),
    "libgit2": Library(
        "libgit2-sys", "0.18.9", "libgit2",
        patterns=tuple(f"src/{folder}/*.c" for folder in LIBGIT2_FOLDERS),
        defines=("LIBGIT2_NO_FEATURES_H", "_GNU_SOURCE", *(f"GIT_{f}" for f in LIBGIT2_FEATURES)),
        includes=("include", "src/libgit2", "src/util", "deps/llhttp", "deps/xdiff", "deps/zlib"),
    ),
    "tree-sitter": Library(
        "tree-sitter", "0.27.3", ".", ("src/lib.c",), ("_DEFAULT_SOURCE",), ("include", "src")
    ),
}
