"""The HTML report."""

import html.parser
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from support import build, config, need

from lutlib import Phase


@pytest.mark.slow
def test_the_html_report_in_a_browser(cli, tmp_path):
    need("chromium")
    attack = "<script>document.title='owned'</script><img src=x onerror=alert(1)>"
    settings = config(
        "pr", {"CO2": 1}, "ph", p=(1e6, 5e6), T=(230, 400), fluid={"description": attack}
    )
    build(settings, "t.nc")
    done = cli("report", "t.nc", "--html", "r.html", "--reference", "sco2")
    assert done.status == 0 and "deviations from coolprop" in done.out
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]
    flags += [f"--user-data-dir={tmp_path / 'profile'}", *["--no-sandbox"] * (os.geteuid() == 0)]
    page = subprocess.run(
        ["chromium", *flags, "--dump-dom", (tmp_path / "r.html").as_uri()],
        capture_output=True,
        text=True,
        timeout=90,
    ).stdout
    tags, texts, parser = [], [], html.parser.HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed(page)
    pictures = [attributes for tag, attributes in tags if tag == "img"]
    assert attack in texts and not {"script", "link"} & {tag for tag, _ in tags}
    assert all(picture["src"].startswith("data:image/png") for picture in pictures)
    assert {"Error of rho", "Error of c", "Deviation of rho"} <= {
        picture["alt"] for picture in pictures
    }
    assert {"Pass.", "Consistency", "Speed"} <= set(texts) and texts.count("pass") == 18
    maps = [picture["alt"] for picture in pictures[:6]]
    assert maps == [f"Error of {name}" for name in ("T", "rho", "h", "s", "cp", "c")]
    (headline,) = [k for k, text in enumerate(texts) if text.startswith("The density is off by")]
    assert headline < texts.index("Errors") and "p from 1 to 5 MPa and T from 230 to 400 K" in texts


@pytest.mark.slow
def test_the_page_draws_the_lobe_and_counts_flagged_patches(cli, lobed, monkeypatch):
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: figures.append(figure))
    done = cli("report", lobed.path, "--html", "r.html")
    page = Path("r.html").read_text(encoding="utf-8")
    assert "Pass, outside the flagged regions." in page and "<b>Pass.</b>" not in page
    for text in (done.out, page):
        assert "a second, colder part" in text and "two-phase patches have reduced" in text
    (regions,) = [figure.axes[0] for figure in figures if figure.axes[0].get_legend()]
    assert "flagged two-phase patch" in [line.get_label() for line in regions.lines]
    h, p = np.hstack([line.get_data() for line in regions.lines])  # In kJ/kg and MPa.
    (drawn,) = h[(p == 10) & np.isfinite(h)]  # Only the lobe's hot side reaches so high.
    phases = lobed.table.state(p=100e5, h=[1e3 * drawn - 10, 1e3 * drawn + 10]).phase
    assert phases.tolist() == [Phase.TWO_PHASE, Phase.LIQUID]
