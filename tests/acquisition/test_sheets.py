"""Sheets as labs save them. Unless a test says otherwise, each holds Alves et al.'s readings."""

import datetime
import math

import pytest
from benches import ALVES_F, PIPE
from hypothesis import given, settings
from hypothesis import strategies as st
from sheets import f_of, read, refusal
from workbooks import ods, xls, xlsx

from frictionlab.analysis.result import summarise

MERCURY = PIPE | {"manometer.liquid": "mercury"}
# The first two points: Q in L/s, and 12.570 times the deflection in m.
Q_HF = "0.29375,0.21369\n0.45,0.43995\n"
TWO_F = pytest.approx(ALVES_F[:2], rel=1e-3)


@pytest.mark.parametrize(
    "header",
    [
        "Q (L/s),hf (m)",
        "VAZÃO [l/s],PERDA DE CARGA [M]",
        "Caudal L/s,Pérdida de carga m",
        "flow_lps,head_loss_m",
        "Q_L_s,dh_m",
        "FlowRate (L s-1),HeadLoss (m)",
        '"Discharge, Q (dm³/s)","Head loss, hf (m)"',
        "Q / L/s,Δh / m",
        "Q (10⁻³ m³/s),h (m)",
        "Vazão medida na bancada (L/s),Perda de carga distribuída (hf) (m)",
        "Q,hf\nL/s,m",
        "Vazão,Perda de carga\nQ,hf\n(L/s),(m)",
        "Lab 3,\n\nTurma B; 2 de março,\nQ (L/s),hf (m)\n,",
    ],
)
def test_a_header_is_understood_however_it_is_written(header):
    assert f_of(f"{header}\n{Q_HF}") == TWO_F


@pytest.mark.parametrize(
    "text",
    [
        "Q (L/s);hf (m)\r0,29375;0,21369\r0,45;0,43995",
        "sep=|\nQ (L/s)|hf (m)\n0.29375|0.21369\n0.45|0.43995",
        'Q (L/s),hf (m)\n"0,29375","0,21369"\n"0,45","0,43995"',
        "Q (L/h);hf (mm)\n1.057,5;213,69\n1.620;439,95",
        "# Q (L/s) hf (m)\n0,29375 0,21369\n0,45 0,43995",
        "N   Flow rate (L/s)   T (C)   Head loss (m)\n1   0.29375           20      0.21369\n"
        "2   0.45                      0.43995",
        "| Q (L/s) | hf (m) |\n|---|---|\n| 0.29375 | 0.21369 |\n| 0.45 | 0.43995 |",
        "Q,hf\n0.29375 L/s,21.369 cm\n27 L/min,0.43995 m",
        "Q (L/s),0.29375,0.45\nhf (m),0.21369,0.43995",
        "Point,,1,2,Mean\nQ,L/s,0.29375,0.45,0.37\nhf,m,0.21369,0.43995,0.33",
        "Q (L/s),hf (m)\n0.29375,0.21369\nbubbles here\n0.4,-\nQ (L/s),hf (m)\n0.45,0.43995",
        "N,Q (L/s),hf (m)\nzero,0,0.01\n1,0.29375,0.22369\n2,0.45,0.44995\nMédia,0.37,0.3",
        "Volume = 10 L\nt (s),hf (m)\n34.043,0.21369\n22.222,0.43995",
        "V (L),t1 (s),t2 (s),t médio (s),hf (m)\n18.8,63,65,64,0.21369\n22.5,49,51,50,0.43995",
        "V (L),Tempo (s),,hf (m)\n,1,2,\n18.8,63,65,0.21369\n22.5,49,51,0.43995",
        ",Tempo (s),,\nV (L),R1,R2,hf (m)\n18.8,63,65,0.21369\n22.5,49,51,0.43995",
        "setting,Q (L/s),hf (m)\n1,0.29375,0.21269\n,,0.21469\n2,0.44,0.43995\n2,0.46,0.43995",
        "V (L),t (s),Q (m3/h),V (m/s),hf (m),f,f Blasius\n"
        "18.8,64,1.058,0.6,0.21369,0.5,0.1\n22.5,50,1.62,0.917,0.43995,#DIV/0!,0.1",
        "Time,Q (L/s),hf (m)\n10:32,0.29375,0.21369\n10:40,0.45,0.43995",
        "Re,Fanning friction factor\n14812,0.007315\n22691,0.0064175",
    ],
)
def test_a_layout_is_read(text):
    assert f_of(text) == TWO_F


# By hand, with ρ = 998.207 and g = 9.80665: Q = 0.45 L/s and hf = 0.43995 m, so Δp = 4306.7 Pa.
@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("V (m/s),Δp (kPa)\n0.91673,4.3067", {}),
        ("Vazão (kg/s),J (m/100m)\n0.44919,4.3995", {}),
        ("Q (gpm),dP/dx (Pa/m)\n7.1326,430.67", {}),
        ("Tara: 1,8 kgf\nPeso (kgf);t;τ (Pa)\n24,2597;0:50;2,6917", {}),
        ("Level rise (cm),t (s),h1 (mm),h2 (mm)\n9,50,839.95,400", {"tank.area": "0.25 m2"}),
        ("Q (L/s),p1 (kPa),p2 (kPa)\n0.45,114.0958,100", {"pipe.rise": "1 m"}),
        ("Q (L/s),Pressão entrada (mca),Pressão saída (mca)\n0.45,10.43916,10", {}),
        (
            "Q (L/s),h1 (m),h2 (m),h3 (m),h4 (m)\n0.45,2.01,1.72603,1.46206,1.21809",
            {"pipe.tap_positions": "0 m; 6 m; 12 m; 18 m"},
        ),
        ("Q (L/s),Δh (mm)\n0.45,70", MERCURY | {"manometer.angle": "30 deg"}),
        ("Q (L/s),Δh (mm)\n0.45,440.48", {"manometer.liquid": "air"}),
        ("Q (L/s),Δh (mm)\n0.45,742.09", {"manometer.density": "1590 kg/m3"}),
        ("Q (L/s),h1 (mm),h2 (mm)\n0.45,200,235", MERCURY | {"manometer.legs": "difference"}),
        ("Q (L/s),Deflection (cm Hg)\n0.45,3.5", {}),
        # Cd·A·√(2gh/(1 − β⁴)) = 0.61 × 1.76715e-4 × √(2 × 9.80665 × 0.77335 / 0.8704)
        (
            "Orifice Δh (m),hf (m)\n0.77335,0.43995",
            {"orifice.diameter": "15 mm", "orifice.discharge_coefficient": 0.61},
        ),
        ("Orifice (mm),hf (m)\n225,0.43995", {"orifice.flow": "0.3 L/s", "orifice.drop": "0.1 m"}),
        # Air is 1.2041 kg/m³, so the same f takes 5.195 Pa.
        ("Fluid: air\nQ (L/s),Δp (Pa)\n0.45,5.195", {}),
    ],
)
def test_every_way_of_measuring_gives_the_same_f(text, keys):
    assert f_of(text, PIPE | keys) == pytest.approx([0.025669], rel=2e-4)


@pytest.mark.parametrize(
    "above",
    [
        "D = 25 mm; L = 10 m",
        "Tubo de PVC D=25mm L=10m",
        '"Diâmetro interno: 25,0 ± 0,1 mm (k=2)"\nDistância entre tomadas: 10 m',
        "Diameter,25,mm\nLength (m),10",
        "D (mm),L (m)\n25,10",
        "Nominal diameter = 32 mm\nBore 25 mm\nLength 10 m",
    ],
)
def test_bench_values_above_the_table_are_used(above):
    assert f_of(f"{above}\nQ (L/s),hf (m)\n{Q_HF}", {}) == TWO_F


def test_the_command_line_wins_over_the_bench_file_and_that_over_the_sheet():
    text = f"D = 20 mm; L = 5 m; T = 30 °C\nQ (L/s),hf (m)\n{Q_HF}"
    bench = {"pipe.diameter": "22 mm", "pipe.length": "10 m"}
    (one,) = read(text, {"pipe.diameter": "25 mm"}, bench)
    assert summarise(one.run).reduced.f == TWO_F
    origins = [one.origins[key] for key in ("pipe.diameter", "pipe.length", "fluid.temperature")]
    assert origins == ["--set", "bench file", "row 1"]


def test_a_typed_channels_unit_in_the_bench_file_never_overrides_the_header():
    bench = {"channels.flow": {"unit": "m3/h", "accuracy": "1 %"}}
    (one,) = read(f"Q (L/s),hf (m)\n{Q_HF}", PIPE, bench)
    assert summarise(one.run).reduced.f == TWO_F
    assert one.run.bench.channels["flow"].accuracy


@pytest.mark.parametrize(
    "text",
    [
        "D (mm),Q (L/s),hf (m)\n25,0.29375,0.21369\n,0.45,0.43995\n50,1,1\n,2,3",
        f"Q (L/s),hf (m)\nD = 25 mm\n{Q_HF}D = 50 mm\n1,1\n2,3",
        f"D = 25 mm\nQ (L/s),hf (m)\n{Q_HF}\nD (mm),50\nQ (L/s),hf (m)\n1,1\n2,3",
    ],
)
def test_each_pipe_becomes_a_run(text):
    first, second = read(text, {"pipe.length": "10 m"})
    assert summarise(first.run).reduced.f == TWO_F
    assert (second.run.bench.pipe.diameter.value, len(second.run.points)) == (0.05, 2)


def test_split_by_divides_groups_even_when_their_rows_are_mixed():
    text = "Grupo,Q (L/s),hf (m)\nA,0.29375,0.21369\nB,1,1\nA,0.45,0.43995"
    first, second = read(text, split_by=["grupo"])
    assert summarise(first.run).reduced.f == TWO_F
    assert second.run.info.name == "sheet, Grupo B"


def test_a_sheet_with_no_header_is_read_by_numbers():
    columns, units = {"flow": ["1"], "head_loss": ["2"]}, {"flow": "L/s", "head_loss": "m"}
    assert f_of(Q_HF, columns=columns, units=units) == TWO_F


def test_each_skipped_row_is_accounted_for():
    text = "Q (L/s),hf (m)\n1,1\n2,4\nsee notebook\n2.5,n/a\n3,7\n2,4.002"
    (one,) = read(text)
    assert [remark.split(" skipped")[0] for remark in one.remarks] == ["row 4", "row 5", "row 7"]
    assert "means" in one.remarks[-1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Q (L/s),Δh (mmHg)\n1,17", ["manometer.liquid=mercury", "--column pressure_drop="]),
        ("Q,hf (m)\n1,1", ['column 1 "Q"', "--unit flow="]),
        ("Q (L/s),hf (m),T\n1,1,25", ["--unit temperature="]),
        ("Q (L/h)\thf (m)\n1,234\t2", ["row 2", "1.234 or 1234", "--decimal"]),
        ("Q (L/h)\thf (m)\n850\t1\n1.200\t2", ["row 3", "--decimal"]),
        ("Flow A (L/s),Flow B (L/s),hf (m)\n1,1.1,1", ['--column flow="Flow B (L/s)"']),
        ("Q (L/s),Q (L/s),hf (m)\n1,2,1", ["--column flow=2"]),
        ("V (L),t (s),Q (L/s),hf (m)\n10,10,1.1,1", ["1.100 times", "--column time="]),
        ("Q (L/s),hf1 (m),hf2 (m)\n1,1,3", ["differ too much"]),
        ("Q (L/s),hf (m)\n1,5,2,5", ["row 2", "more cells"]),
        ("Q (L/s),hf (m)\n1,1\n2,ca. 4\n3x,9", ["row 3, column 2", "row 4, column 1"]),
        ("Flow (kPa),hf (m)\n1,1", ["pressure, not of flow"]),
        ("Flow x 1000 (m3/s),hf (m)\n1,1", ["multiplied"]),
        ("V (L),t (s),hf (m)\n9,1:04:00,1\n9,0:50:00,2", ["--unit time=min:s"]),
        ("Q (L/s),Leitura 1 (mm),Leitura 2 (mm)\n1,2,3", ["manometer.liquid", "manometer.legs"]),
        ("Manômetro de mercúrio\nQ (L/s),h (mm)\n1,17", ["manometer.liquid"]),
        ("D (mm),Q (L/s),hf (m)\n25,1,1\nn/a,1,3", ["row 3", "another pipe's"]),
        ('Q (L/s),hf (m),Obs\n1,1,"leak\n2,4,\n3,9,', ["row 2", "never closed"]),
        ("a,b\n1,2", ["no column gives the flow", "no column gives the loss"]),
        ("Q (L/s),hf (m)\n", ["no table of readings"]),
        ("", ["no table"]),
        (b"PK\x03\x04 torn", ["damaged"]),
        (b"%PDF-1.7\n\x00\x01\x02" + b"stream" * 9, ["not a sheet"]),
    ],
)
def test_what_is_in_doubt_is_refused_with_the_way_to_settle_it(text, words):
    message = refusal(text)
    assert all(word in message for word in words), message


def test_all_of_a_files_problems_come_in_one_go():
    message = refusal("Q,Δh (mmHg),T (°C)\n1,17,warm", {})
    for words in ("--unit flow", "mercury", '"warm"', "pipe.diameter", "pipe.length"):
        assert words in message


@pytest.mark.parametrize(
    ("unit", "times"),
    [
        ("s", [datetime.time(0, 1, 4), datetime.time(0, 0, 50)]),
        ("min:s", [datetime.time(1, 4), datetime.time(0, 50)]),  # typed as 1:04, taken as h:min
    ],
)
def test_stopwatch_times_as_excel_stores_them(unit, times):
    rows = [
        ["V (L)", f"t ({unit})", "hf (m)"],
        [18.8, times[0], 0.21369],
        [22.5, times[1], 0.43995],
    ]
    assert f_of(xlsx({"one": rows})) == TWO_F


def test_each_worksheet_with_readings_is_a_run_and_merged_cells_fill_down():
    rows = [["V (L)", "t (s)", "hf (m)"], [10, 34.043, 0.21369], ["", 22.222, 0.43995]]
    sheets = {"Mon": rows, "Marks": [["name", "test", "exam"], ["a", 7, 9]], "Tue": rows}
    runs = read(xlsx(sheets, merging(("A2:A3", 10))))
    assert [one.run.info.name for one in runs] == ["sheet, Mon", "sheet, Tue"]
    assert summarise(runs[1].run).reduced.f == TWO_F
    assert any("Marks" in remark for one in runs for remark in one.remarks)


def merging(*areas):
    """Each is the cells, and the value that spans them."""
    return lambda sheet: [sheet.merge_range(*one) for one in areas]


@pytest.mark.parametrize(
    ("rows", "merged"),
    [
        ([["V (L)"], ["t (s)", 34.043, 22.222]], [("B1:C1", 10)]),
        ([["V (L)", 18.8, 45], ["t (min)"], ["t (s)", 4, 40]], [("B2:C2", 1)]),
        ([["V (L)", 18.8, 22.5], ["t (min)", 1], ["t (s)", 4, 50]], []),
        ([["V (L)", 10, 45], ["t (min)", "", 1], ["t (s)", 34.043, 40]], []),
    ],
)
def test_where_points_run_across_a_row_with_one_number_is_not_lost(rows, merged):
    assert f_of(xlsx({"one": [*rows, ["hf (m)", 0.21369, 0.43995]]}, merging(*merged))) == TWO_F


def test_a_point_whose_cells_are_all_merged_is_one_point():
    values = (0.29375, 0.21369, 0.45, 0.43995)
    down = merging(*zip(("A2:A3", "B2:B3", "A4:A5", "B4:B5"), values, strict=True))
    assert f_of(xlsx({"one": [["Q (L/s)", "hf (m)"]]}, down)) == TWO_F
    across = merging(*zip(("B3:C3", "B4:C4", "D3:E3", "D4:E4"), values, strict=True))
    rows = [["Diameter", 25, "mm"], [], ["Q (L/s)"], ["hf (m)"]]
    assert f_of(xlsx({"one": rows}, across)) == TWO_F


# Each unit's size in SI, from NIST SP 811.
FLOWS = {"L/s": 1e-3, "m³/h": 1 / 3600, "l/min": 1e-3 / 60, "gpm": 6.309020e-5, "m3/s": 1.0}
DROPS = {"Pa": 1.0, "kPa": 1e3, "psi": 6894.757, "mbar": 100.0, "mca": 9806.65, "kgf/cm²": 98066.5}
BORES = {"mm": 1e-3, "in": 0.0254, "cm": 0.01}
POINTS = [(2.93751e-4, 2091.83), (4.50013e-4, 4306.71), (7.29091e-4, 10090.3)]


@settings(max_examples=60)
@given(st.randoms(use_true_random=False))
def test_one_run_in_random_layouts_and_units_always_gives_the_same_f(chance):
    def pick(*choices):
        return chance.choice(choices)

    flow, drop, bore = (pick(*units) for units in (FLOWS, DROPS, BORES))
    columns = [
        (pick("Q", "Flow rate", "Vazão", "caudal"), flow, [q / FLOWS[flow] for q, _ in POINTS]),
        (
            pick("dP", "Pressure drop", "Queda de pressão"),
            drop,
            [p / DROPS[drop] for _, p in POINTS],
        ),
    ]
    above = [["Lab 3"], []][: pick(0, 1, 2)]
    if pick(True, False):
        columns.append((pick("D", "Diámetro"), bore, [0.025 / BORES[bore], "", ""]))
    else:
        above.append([f"D ({bore})", 0.025 / BORES[bore]])
    chance.shuffle(columns)
    case, form = pick(str, str.upper, str.lower), pick("{} ({})", "{} [{}]", "{} {}", None)
    heads = [[form.format(case(n), unit)] if form else [case(n), unit] for n, unit, _ in columns]
    across = [head + values for head, (_n, _unit, values) in zip(heads, columns, strict=True)]
    if len(columns) == 2 and pick(True, False):
        rows = above + across
    else:
        rows = above + [list(row) for row in zip(*across, strict=True)]
        rows.insert(len(rows) - pick(0, 1), [])
    if writer := pick(None, None, None, lambda found: xlsx({"one": found}), xls, ods):
        content = writer(rows)
    else:
        separator, mark = pick((",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."))
        cells = [
            [c if isinstance(c, str) else f"{c:#.7g}".replace(".", mark) for c in r] for r in rows
        ]
        text = pick("\n", "\r\n", "\r").join(map(separator.join, cells))
        content = text.encode(pick("utf-8", "utf-8-sig", "utf-16", "cp1252"))
    by_hand = [math.pi**2 * 0.025**5 * p / (8 * 998.207 * 10 * q**2) for q, p in POINTS]
    assert f_of(content, {"pipe.length": "10 m"}) == pytest.approx(by_hand, rel=2e-5)
