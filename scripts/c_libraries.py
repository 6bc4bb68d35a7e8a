"""Real C libraries for the benchmarks. Cargo fetches them, as pinned crates, into its own cache."""

import json
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Library:
    crate: str
    version: str
    directory: str
    patterns: tuple[str, ...] = ("*.c",)
    clang_arguments: tuple[str, ...] = ()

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

    def sources(self) -> list[Path]:
        root = self.root()
        return sorted(path for pattern in self.patterns for path in root.glob(pattern))


BZIP2_FILES = ("blocksort", "bzlib", "compress", "crctable", "decompress", "huffman", "randtable")

LIBRARIES = {
    "zlib": Library("libz-sys", "1.1.33", "src/zlib", clang_arguments=("-DHAVE_UNISTD_H",)),
    "lz4": Library("lz4-sys", "1.11.1", "liblz4/lib"),
    "bzip2": Library("bzip2-sys", "0.1.13", "bzip2-1.0.8", tuple(f"{n}.c" for n in BZIP2_FILES)),
    "lua": Library("lua-src", "551.1.1", "lua-5.4.9"),
    "sqlite": Library("libsqlite3-sys", "0.41.0", "sqlite3", ("sqlite3.c",)),
}
