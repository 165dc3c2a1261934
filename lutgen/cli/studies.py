"""The commands compare and study."""

import errno
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from lutgen._errors import ConfigError
from lutgen._files import check_output, replacing, write_text
from lutgen.cli.main import printable
from lutgen.cli.progress import print_notes
from lutgen.cli.values import parse_limits
from lutgen.config.eos_names import SPELLINGS, short_name
from lutgen.config.load import load_config
from lutgen.config.schema import Config
from lutgen.fluids.composition import settings_for
from lutgen.fluids.named_configs import UnknownNameError, find_config, is_name
from lutgen.internal_engine import InternalEngine, load_internal_engine
from lutgen.reports.compare import ANALYTIC_MODELS, compare_models
from lutgen.reports.schemes import THESIS_MODELS
from lutlib.quantities.engineering import quantity_text, range_text


def _listed(option: str, text: str | None, kind: Callable[[str], Any]) -> list[Any] | None:
    try:
        return None if text is None else [kind(part.strip()) for part in text.split(",")]
    except ValueError:
        raise ConfigError(f"--{option} {text}: give numbers parted by commas") from None


def _save(figure: Any, path: Path) -> None:
    with replacing(path) as temporary:
        figure.savefig(temporary, format=path.suffix[1:] or "png", dpi=100)


def _range(config: Config, options: Namespace) -> dict[str, tuple[float, float]]:
    """Return the limits of p and T: those of the options, or else those of the config's mesh."""
    given = {name: axis.limits for name, axis in config.mesh.axes.items()} if config.mesh else {}
    p, T = (parse_limits(name, getattr(options, name)) or given.get(name) for name in ("p", "T"))
    if p is None or T is None:
        raise ConfigError(
            f"{options.config} gives no range of both p and T; add --p MIN:MAX and --T MIN:MAX"
        )
    return {"p": p, "T": T}


def _config_to_compare(source: Path) -> Config:
    """A fluid's name alone asks for CoolProp, which this command can do without."""
    try:
        return find_config(source)
    except UnknownNameError:
        return find_config(source, "pr")


def _reference(config: Config, asked: str) -> InternalEngine:
    """A file comes first, then an equation of state, and then any other name."""
    if not is_name(asked):
        return load_internal_engine(asked)
    try:
        if short_name(asked) in SPELLINGS:
            return InternalEngine(settings_for(config.fluid, asked))
        return load_internal_engine(asked)
    except UnknownNameError as error:
        raise ConfigError(f"the reference, {asked}, is no equation of state; {error}") from None
    except ConfigError as error:
        raise ConfigError(
            f"the reference, {asked}: {error} (--reference chooses another)"
        ) from None


def compare(options: Namespace) -> int:
    config = _config_to_compare(options.config)
    p, T = _range(config, options).values()
    plot = options.plot or Path(f"{options.config.stem}-compare.png")
    check_output(plot, options.config)
    reference = _reference(config, options.reference or "coolprop")
    # An unknown name is an error, not a model to skip.
    named = [settings_for(config.fluid, eos).eos for eos in _listed("eos", options.eos, str) or ()]
    models, with_schemes = named or ANALYTIC_MODELS, named or THESIS_MODELS
    result = compare_models(config.fluid, models, reference, p, T, with_schemes=with_schemes)
    print_notes(f"{eos} is left out: {why}" for eos, why in result.skipped.items())
    if not result.errors:
        raise ConfigError("no model shares a state of this range with the reference")
    title = printable(f"{', '.join(reference.composition)} against {reference.fluid.eos}")
    ranges = (
        quantity_text(name, low) if low == high else range_text(name, low, high)
        for name, (low, high) in (("p", p), ("T", T))
    )
    print(f"{title}, {' and '.join(ranges)}")
    print("Mean / largest deviation in per cent; of R T for h, and of R for s.")
    print(
        "Left out are two-phase states, and those where one model has liquid and the other gas.\n"
    )
    print(*result.lines(), *[""] * bool(result.notes), *result.notes, sep="\n")
    _save(result.figure(title), plot)
    print(f"\nWrote {plot}")
    return 0


def _check_folder(folder: Path) -> None:
    """Fail now if it cannot be written. It is made only once there are results to put into it."""
    nearest = next(each for each in (folder, *folder.absolute().parents) if each.exists())
    if not nearest.is_dir():
        raise NotADirectoryError(errno.ENOTDIR, "this is a file, not a folder", str(nearest))
    check_output(nearest / "study.nc")


def study(options: Namespace) -> int:
    from lutgen.reports import studyplots
    from lutgen.reports.study import study as run_study
    from lutgen.tables.writer import write_dataset

    config = find_config(options.config)
    if options.p or options.T or config.mesh is None:
        mesh = {name: {"min": a, "max": b} for name, (a, b) in _range(config, options).items()}
        config = load_config(dict(config) | {"mesh": mesh})
    settings = config.interpolation
    target = settings.tolerance if options.target is None else options.target
    if not target > 0:
        raise ConfigError("--target must be positive")
    sweep = {
        "sizes": _listed("sizes", options.sizes, int),
        "tolerances": _listed("tolerances", options.tolerances, float),
        "meshes": _listed("meshes", options.meshes, lambda kind: kind.lower().replace("pt", "pT")),
        "methods": _listed("methods", options.methods, str.lower),
    }
    folder = options.output or Path(f"{options.config.stem}-study")
    _check_folder(folder)
    results = run_study(config, **{name: values for name, values in sweep.items() if values})
    print_notes(f"skipped {line}" for line in results.attrs["skipped"].splitlines())
    print_notes(results.attrs["notes"].splitlines())
    frame = results.to_dataframe()
    print(frame.drop(columns="file_size").to_string(index=False, float_format="{:.3g}".format))
    folder.mkdir(parents=True, exist_ok=True)
    write_dataset(results, folder / "study.nc")
    write_text(folder / "study.csv", frame.to_csv(index=False, lineterminator="\n"))
    _save(studyplots.figure(results), folder / "study.png")
    print(f"\nWrote study.nc, study.csv and study.png to {folder}")
    derivative = target * settings.derivative_tolerance / settings.tolerance
    goal = f"within {target:g}, and {derivative:g} in derivatives"
    if (best := studyplots.cheapest(results, target, derivative)) is None:
        print(f"No table of this sweep is {goal}; try larger --sizes, or --tolerances {target:g}")
        return 0
    print(
        f"The cheapest table {goal}: {best.method.item()} on a {best.mesh.item()} mesh of "
        f"{best.nodes.item():,} nodes (setting {best.setting.item():g}); "
        f"{best.file_size.item() / 1e6:.2f} MB, {best.lookup_time.item():.0f} ns a look-up"
    )
    return 0
