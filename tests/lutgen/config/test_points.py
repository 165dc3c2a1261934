"""Point lists as people and spreadsheets save them."""

import pytest

from lutgen.config.points import read_points


@pytest.mark.parametrize(
    "text",
    [
        "p,T\n150000,298.15\n1e6,400\n",
        "p [bar];T (degC)\r\n1,5;25\r\n;\r\n10;126,85\r\n",
        "Test rig, p and T\n\nrun\tTemperature / °C\tP_kPa\nA\t25\t150\n\nB\t126.85\t1,000.0\n",
        'p,T\nMPa,K\n"0,15","298,15"\n1,400\n',
        "# p [Pa]  T [K]\n150_000  298.15\n1000000  400\n",
        "sep=;\np;T\n150.000,0;298,15\n10 bar;400\n",
        "run,p [bar],T [°C]\nA,1.5,25\nB,10,126.85\nTotal,11.5,151.85\n",
        '"p\n[bar]","T\r\n(deg C)",note\r\n1.5,25,"a ""b""\n7,8\n\nc"\r\n10,126.85,\r\n',
        'note;p;T\n"two\nlines";150000;298,15\n2" pipe;1000000;400\n',
        'p,T,note\n150000,298.15,"\n1e6,400,"\n',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_point_lists_as_people_save_them(tmp_path, text, encoding):
    (tmp_path / "points.csv").write_bytes(text.encode(encoding))
    points = read_points(tmp_path / "points.csv")
    assert (points["p"], points["T"]) == (pytest.approx([1.5e5, 1e6]), pytest.approx([298.15, 400]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p;T\n101,325;300\n", "line 2: '101,325' is ambiguous"),
        ("p;T\n1,5;300\n2.5;300\n", "line 2 .* line 3 .* decimal marks differ"),
        ("p,T\n1,5,300\n", "line 2 has 3 cells"),
        ("p [barg],T\n1,300\n", "line 1: 'barg' is a gauge"),
        ("p,T\n1e5,300\n2e5,\n", "line 3, T: the cell is empty"),
        ('p,T,note\n1e5,300,"a\nb"\n2e5,\n', "line 4, T: the cell is empty"),
        ('p,T\n"100\n000",300\n', "line 2, p: .* ambiguous"),
        ("1e5,300\n", "no header"),
        ("p,T\n#N/A,300\n1e5,300\n", "line 2, p: '#N/A'"),
        ("p,T\nbarg,K\n1,300\n", "gauge"),
        ("p [bar],T\nMPa,K\n1,300\n", "both in bar and in MPa"),
    ],
)
def test_unclear_point_lists_name_the_line(tmp_path, text, message):
    (tmp_path / "points.csv").write_text(text)
    with pytest.raises(ValueError, match=message):
        read_points(tmp_path / "points.csv")


@pytest.mark.parametrize(
    "raw",
    [
        *(
            f"p,T [{unit}],note\n1e5,25,日本\n".encode(encoding)
            for encoding in ("cp932", "gbk", "cp949", "cp950")
            for unit in ("°C", "℃")
        ),
        "p,T [°C],note\n1e5,25,".encode() + b"caf\xe9\n",
        b"p,T [degC],note\n1e5,25,a\0b\n",
    ],
)
def test_the_degree_sign_survives_code_pages_and_stray_bytes(tmp_path, raw):
    (tmp_path / "points.csv").write_bytes(raw)
    assert read_points(tmp_path / "points.csv")["T"] == pytest.approx([298.15])


def test_a_total_that_is_no_sum_is_a_state(tmp_path):
    (tmp_path / "points.csv").write_text("at,p,T\ninlet,1e5,300\nstatic,2e5,350\ntotal,3e5,390\n")
    assert read_points(tmp_path / "points.csv")["T"].tolist() == [300, 350, 390]
