"""The command sdk."""

from argparse import Namespace

from lutgen.export.sdk import write_sdk


def sdk(options: Namespace) -> int:
    folder = options.dir
    kit = write_sdk(folder, openfoam=options.openfoam)
    print(f"Wrote {len(kit.files)} files to {folder}. Build and install them with:")
    print(f"  cmake -S {folder} -B {folder / 'build'} && cmake --build {folder / 'build'}")
    print(f"  cmake --install {folder / 'build'} --prefix PREFIX")
    if options.openfoam:
        plugin = folder / "openfoam"
        print("The OpenFOAM plug-in needs neither. It is GPL-3. Build it with one of:")
        print(f"  wmake {plugin}")
        print(f"  {plugin / 'build-debian.sh'}    # for Debian's openfoam package")
        print(f"Then run a case, such as {plugin / 'cases' / 'shockTube' / 'Allrun'}")
    if kit.kept_cases:
        print(f"These cases were there, and are unchanged: {', '.join(kit.kept_cases)}")
    return 0
