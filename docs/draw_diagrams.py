"""Draw the pictures of diagrams.md, and that of the README."""

import io
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

import lutgen
from lutgen.cli.main import main as run_lutgen

FOLDER = Path(__file__).parent
TC, PC = 126.2, 3.4e6  # In K and Pa. Any would do: these pictures are in reduced units.
REDUCED = {"p": "pc", "T": "Tc", "v": "vc"}
LIGHT, HEAVY = 2.5, 50.0  # The cv / R of Nederstigt's two fluids.
ISOTHERMS = (1.0, 1.1, 1.2, 1.3, 1.5, 2.0, 3.0)  # Of the compressibility chart, in Tc.
REAL_FLUIDS = {"argon": "o", "methane": "s", "nitrogen": "^"}  # And their markers on it.
COLORS_IN_FILE = 200  # A palette makes a file a third as large.


def model_fluid(eos: str, name: str, cv_over_R: float) -> dict[str, Any]:
    """Return the config of a fluid of spherical molecules, whose ideal gas has a constant cv."""
    species = {"molar_mass": 0.028, "Tc": TC, "pc": PC, "acentric": 0, "cp_over_R": cv_over_R + 1}
    return {"fluid": {"eos": eos, "composition": {name: 1}, "species": {name: species}}}


def exponent_map(cv_over_R: float, exponent: str) -> Figure:
    fluid = model_fluid("vdw", f"cv = {cv_over_R:g} R", cv_over_R)
    limits: dict[str, Any] = {"p": (0.2 * PC, 5 * PC), "T": (0.6 * TC, 2.5 * TC)}
    return lutgen.plot(fluid, "pv", exponent, units=REDUCED, **limits)


def fundamental_derivative_map() -> Figure:
    return lutgen.plot("MM", "Ts", "fundamental_derivative", p=(1e4, 5e6), T=(420, 580))


def heat_pump() -> Figure:
    engine = lutgen.load_engine("R454B")
    suction, liquid = engine.state(p=7e5, T=280.0), engine.state(p=26e5, T=308.0)
    rise = engine.state(p=26e5, s=suction.s).h - suction.h
    cycle: list[Any] = [suction, {"p": 26e5, "h": suction.h + rise / 0.75}, liquid]
    cycle.append({"p": 7e5, "h": liquid.h})
    return lutgen.plot(
        "R454B", "Ts", cycle=cycle, p=(3e5, 8e6), T=(255, 385), units={"p": "bar", "T": "degC"}
    )


def compressibility_chart() -> Figure:
    """Z over reduced pressure: lines of Lee and Kesler's simple fluid, and points of real ones."""
    figure = Figure((8, 5.6), 120, layout="constrained")
    axes = figure.add_subplot(xlim=(0, 7), ylim=(0, 1.15))
    axes.set(xlabel="pressure, p [pc]", ylabel="compressibility factor, Z")
    axes.grid(alpha=0.25)
    simple, p = lutgen.load_engine(model_fluid("lk", "simple", LIGHT)), np.arange(1, 701) / 100
    for T in ISOTHERMS:
        Z = simple.state(p=p * PC, T=T * TC, outputs="Z", out_of_range="nan").Z
        axes.plot(p, Z, color="#a8231b", linewidth=1, gid=f"T={T:g}")
        axes.text(2.25, np.interp(2.25, p, Z), f"{T:g} Tc", color="#a8231b", size=9, ha="center",
                  va="center", bbox={"color": "white", "pad": 1})  # fmt: skip
    dome = simple.saturation(p=np.linspace(0.005, 0.99, 200) * PC, outputs="Z")
    sides = np.append(dome.liquid.Z, dome.vapor.Z[::-1])
    axes.plot(np.append(dome.p, dome.p[::-1]) / PC, sides, color="black", label="saturation")
    for k, (name, marker) in enumerate(REAL_FLUIDS.items()):
        engine = lutgen.load_engine(name)
        assert engine.critical is not None
        p_real, T_real = np.meshgrid(np.array([0.4, 1.3, 2.8, 3.8, 4.8, 5.8]) + 0.25 * k, ISOTHERMS)
        state = engine.state(p=p_real * engine.critical.p, T=T_real * engine.critical.T)
        axes.plot(p_real.ravel(), state.Z.ravel(), marker, mfc="none", ms=5, label=name)
    axes.set_title("Lee and Kesler's simple fluid (lines), and reference equations", loc="left")
    axes.legend(loc="lower right")
    return figure


def save(name: str, figures: list[Figure], columns: int = 1, dpi: int = 100) -> None:
    """Write the figures side by side, row after row."""
    pictures = []
    for figure in figures:
        figure.savefig(file := io.BytesIO(), format="png", dpi=dpi)
        pictures.append(np.asarray(Image.open(file).convert("RGB")))
    rows = [np.hstack(pictures[k : k + columns]) for k in range(0, len(pictures), columns)]
    sheet = Image.fromarray(np.vstack(rows)).quantize(
        COLORS_IN_FILE, Image.Quantize.MAXCOVERAGE, kmeans=1
    )
    sheet.save(FOLDER / name, optimize=True)


def main() -> None:
    command = "plot CO2 --diagram ph --color gamma_pv -o"
    run_lutgen([*command.split(), str(FOLDER / "co2-ph.png")])
    save("heat-pump.png", [heat_pump()])
    exponents = ("gamma_Tv", "gamma_pv", "gamma_pT")
    maps = [exponent_map(cv, name) for name in exponents for cv in (LIGHT, HEAVY)]
    save("exponents.png", maps, columns=2, dpi=75)
    save("fundamental-derivative.png", [fundamental_derivative_map()])
    save("compressibility.png", [compressibility_chart()])


if __name__ == "__main__":
    main()
