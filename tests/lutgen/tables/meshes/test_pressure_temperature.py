"""What is special to a (p, T) mesh."""


def test_a_pT_mesh_through_the_critical_point_stops_and_recommends_ph(cli, tmp_path):
    text = '[fluid]\neos="pr"\ncomposition={CO2=1}\n'
    text += '[mesh]\ninputs="pT"\np={min=6e6,max=9e6}\nT={min=290,max=330}\nmax_nodes=20000'
    (tmp_path / "c.toml").write_text(text)
    done = cli("build", "c.toml")
    assert done.status == 1 and "20,000" in done.err and 'inputs = "ph"' in done.err
    assert [path.name for path in tmp_path.iterdir()] == ["c.toml"]
