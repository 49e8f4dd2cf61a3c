"""Layouts that invite a misreading.

By hand, 0.45 L/s losing 0.43995 m (4306.7 Pa) over 10 m of 25 mm pipe is f = 0.025669. That is
22.4597 kg of water in 50 s, or 35 mm on a mercury U-tube.
"""

import re
import shlex

import pytest
from benches import PIPE
from hypothesis import given, settings
from hypothesis import strategies as st
from sheets import F, f_of, read, refusal

from frictionlab.core.errors import FrictionlabError

TABLE = "Q (L/s),hf (m)\n0.45,0.43995"

READABLE = [
    "Q (x10^-4 m3/s),h1-h2 (mm)\n4.5,439.95",
    "Q_Lmin,P1-P2 (Pa)\n27,4306.7",
    "Q (L/s),Head loss per 100 m (m)\n0.45,4.3995",
    "Q (L/s),Pressure drop per metre (Pa)\n0.45,430.67",
    "Re,f/4\n22691,0.00641725",
    "Q (L/s),u(Q) (L/s),hf (m),σ hf (m)\n0.45,0.01,0.43995 ± 0.002,0.002",
    "Q (L/s),h7 (mm),h8 (mm)\n0.45,539.95,100",
    "Q (L/s),hA (mm),hB (mm)\n0.45,539.95,100",
    "Q (L/s),Pin (Pa),Pout (Pa)\n0.45,5306.7,1000",
    "Q (L/s),Pressão inicial (Pa),Pressão final (Pa)\n0.45,5306.7,1000",
    "Time for 9 L (s),hf (m)\n20,0.43995",
    "V (L),t,hf (m)\n28.8,1'04'',0.43995",
    "Massa do recipiente = 2 kg\nMassa bruta (kg),t (s),hf (m)\n24.4597,50,0.43995",
    "Massa balde + água (kg),Massa balde (kg),t (s),hf (m)\n24.4597,2,50,0.43995",
    "Tare = 2 kg\nNet mass (kg),t (s),hf (m)\n22.4597,50,0.43995",
    "Gross mass (kg),Tare (kg),Net mass (kg),t (s),hf (m)\n24.4597,2,22.4597,50,0.43995",
    "Mass (kg),Tare (kg),t (s),hf (m)\n24.4597,2,50,0.43995\n25.4597,3,50,0.43995",
    "Fluido manométrico: mercúrio\nManometer angle = 30°\nQ (L/s),Δh (mm)\n0.45,70",
    "Air flow (L/s),Δp (Pa),Air temperature (°C)\n0.45,5.195,20",  # 1.2041 kg/m³
    "Q (L/s),Venturi Δp (kPa),Pipe Δp (Pa)\n0.45,9,4306.7",
    "ID,Flow (mA),Flow (L/s),hf (m),K\n1,12,0.45,0.43995,0.9",
    "Q (L/s),hf (m),ε (mm),C Hazen-Williams\n0.45,0.43995,0.01,140\n0.45,0.43995,0.02,141",
    "Flow rate   Head loss\n(L/s)       (m)\n---------   ---------\n0.45        0.43995",
    ",Trial 1,,Trial 2\nhf (m),V (L),t (s),V (L),t (s)\n0.43995,22.5,50,27,60",
    ",Piezometers (mm),\nQ (L/s),1,2\n0.45,539.95,100",
    "Q (L/s),hf (m),Obs\n０．４５,0.43995,padded\0",
    "N,Q (L/s),hf (m)\n1,0.45,0.43995\nIncerteza,0.01,0.002\nR²,0.99,0.98",
    "Q (L/s),hf (m),f,f_uncertainty,reynolds,reynolds_uncertainty\n0.45,0.43995,0.03,0.001,9,1",
    f"{TABLE}\n\nResults\nRe,f\n22691,0.03",
    f"{TABLE}\n\nT (°C),ρ (kg/m3)\n10,999.7\n20,998.2",
    f"{TABLE}\n\nElbow\nAngle,K\n45,0.4",
]


@pytest.mark.parametrize("text", READABLE)
def test_it_is_one_run_and_every_point_has_the_known_f(text):
    found = f_of(text)
    assert found and found == [F] * len(found)


def test_a_pipes_coefficients_are_read_from_their_columns():
    (one,) = read("Q (L/s),hf (m),flamant_b,manning_n,scobey_ks\n1,1,0.000135,0.009,0.32")
    pipe = one.run.bench.pipe
    found = [pipe.flamant_b.value, pipe.manning_n.value, pipe.scobey_ks.value]
    assert found == [0.000135, 0.009, 0.32]


def test_a_note_among_the_readings_does_not_end_the_table():
    assert f_of(f"{TABLE}\n\nvalve changed,by Ana\n0.45,0.43995") == [F, F]


def test_both_legs_under_one_merged_header_are_read():
    text = "Q,Manômetro,\n(L/s),Esquerda (mm),Direita (mm)\n0.45,10,25"
    assert f_of(text, PIPE | {"manometer.liquid": "mercury", "manometer.legs": "sum"}) == [F]


@pytest.mark.parametrize(
    "text",
    [
        "Q (L/s),hf (m),,D (mm),25\n1,1,,L (m),10\n2,4,,T (°C),30",
        "D =,25,mm,,Q (L/s),hf (m)\nL =,10,m,,1,1\nT =,30,°C,,2,4",
        f"Inner diameter,d,25,mm\nLength,L,10,m\nTemperature,T,30,°C\n{TABLE}",
        f"D,L,T\nmm,m,°C\n25,10,30\n\n{TABLE}",
        f'{TABLE}\n"D = 25 mm, L = 10 m, água a 30 °C"',
        f"Tank diameter = 300 mm\nAir temperature: 35 °C\nD = 25 mm; L = 10 m; T = 30 °C\n{TABLE}",
    ],
)
def test_bench_values_are_found_beside_above_and_below(text):
    bench = read(text, {})[0].run.bench
    values = (bench.pipe.diameter, bench.pipe.length, bench.fluid.temperature)
    assert [one.value for one in values] == pytest.approx([0.025, 10, 303.15])


@pytest.mark.parametrize("header", ["Tamb (°C)", "Air temperature (°C)"])
def test_the_rooms_temperature_is_not_the_waters(header):
    (one,) = read(f"Q (L/s),hf (m),{header}\n1,1,31")
    assert "fluid.temperature" in one.run.bench.assumed


@pytest.mark.parametrize(
    "text",
    [
        "D = 25 mm,,,D = 20 mm\nQ (L/s),hf (m),,Q (L/s),hf (m)\n1,1,,2,4",
        "Q (L/s),hf (m)\n1,1\nD = 25 mm\n\nQ (L/s),hf (m)\n2,4\nD = 20 mm",
        "Q (L/s),hf (m)\nD (mm),25\n1,1\nD (mm),20\n2,4",
    ],
)
def test_each_table_keeps_its_own_bore(text):
    runs = [one.run for one in read(text, {"pipe.length": "10 m"})]
    found = [(r.bench.pipe.diameter.value, r.points[0].readings["head_loss"].value) for r in runs]
    assert found == [(0.025, 1), (0.02, 4)]


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        (f"Tank diameter = 300 mm\n{TABLE}", {"pipe.length": "10 m"}, "pipe.diameter"),
        ("Q (L/s),hf (m)\n25 mm pipe\n1,1\n20 mm pipe\n1,3", PIPE, "another pipe"),
        ("Q (m³/s) x10^-4,hf (m)\n4.5,1", PIPE, "multiplied"),
        ("Q (L/s),100 hf (m)\n1,1", PIPE, "multiplied"),
        ("Oil flow (L/s),hf (m)\n1,1", PIPE, "fluid.name=oil"),
        ("Q (L/s),Leitura 2 (mm)\n1,16", PIPE, "one of a pair"),
        ("Q (L/s),Δh (mm)\n1,17\nU-tube readings", PIPE, "manometer.liquid"),
        ("Inclined manometer\nQ (L/s),Δh (mm)\n1,17", PIPE, "manometer.angle"),
        ("Gross mass (kg),t (s),hf (m)\n20,50,1", PIPE, "mass.tare"),
        ("Q (L/s),z1 (m),z2 (m),p1 (kPa),p2 (kPa)\n1,0,1,30,10", PIPE, "pipe.rise"),
    ],
)
def test_a_default_that_the_sheet_contradicts_is_not_taken(text, keys, words):
    assert words in refusal(text, keys)


@pytest.mark.parametrize(("volume", "time"), [(28.9125, "01:04:25"), (2.25, "0:05:00")])
def test_the_unit_flag_settles_a_time_in_three_parts(volume, time):
    text = f"V (L),t (s),hf (m)\n{volume},{time},0.43995"
    assert "--unit time=min:s" in refusal(text)
    assert f_of(text, units={"time": "min:s"}) == [F]


@pytest.mark.parametrize(
    "text",
    [
        'Q (L/s),Head loss 1" pipe (m),Head loss old (m)\n1,1,2',
        "V (L),t (s),V (L),t (s),hf (m)\n1,2,3,4,5",
        "Q (L/s),hf (m),L1 (m)\n1,1,5",
        "Q (L/s),Δh (mmHg)\n1,17",
    ],
)
def test_a_suggested_column_flag_can_be_pasted(text):
    suggested = re.findall(r"--column .*", refusal(text))
    assert suggested
    for line in suggested:
        pairs = (word.split("=") for word in shlex.split(line)[1::2])
        assert read(text, columns={channel: [header] for channel, header in pairs})


@settings(max_examples=100)
@given(st.randoms(use_true_random=False))
def test_a_damaged_sheet_is_read_or_refused_but_never_crashes(chance):
    pieces = re.split(r"([,\n ])", chance.choice(READABLE))
    for _change in range(3):
        junk = chance.choice(["", "\n", ",", "-1", "D = ", '"', "(", "1:2:3", "1e999", "h1", "---"])
        pieces[chance.randrange(len(pieces))] = junk
    try:
        assert read("".join(pieces))
    except FrictionlabError as error:
        assert error.mend
