"""The command sdk."""

from argparse import Namespace

from lutgen.export.sdk import write_sdk


def sdk(options: Namespace) -> int:
    folder = options.dir
    print(f"Wrote {len(write_sdk(folder))} files to {folder}. Build and install them with:")
    print(f"  cmake -S {folder} -B {folder / 'build'} && cmake --build {folder / 'build'}")
    print(f"  cmake --install {folder / 'build'} --prefix PREFIX")
    return 0
