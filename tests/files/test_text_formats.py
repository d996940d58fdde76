import csv
import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import segment
from segment.files import read_boxes, read_model

# The least energy is -ln(9 * 3 * 2), at labels 1, 0.
UAI = "MARKOV\n2\n2 2\n3\n1 0\n1 1\n2 0 1\n\n2\n1 9\n\n2\n3 0.5\n\n4\n4 1\n2 5\n"
# The maximum flow is 5, and only node 1 is sure to be on the source's side.
DIMACS = "c café\np max 4 5\nn 1 s\nn 4 t\na 1 2 3\na 1 3 2\na 2 3 1\na 2 4 2\na 3 4 4\n"
BOXES = "name,left,top,right,bottom\ncafé.jpg,1,2,30,40\n007,5,6,1200,80\n"
PARSED_BOXES = {"café.jpg": (1, 2, 30, 40), "007": (5, 6, 1200, 80)}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    def save(content, encoding="utf-8"):
        path = tmp_path_factory.getbasetemp() / "text"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


def solved(path):
    solution = segment.solve(read_model(path))
    return solution.energy, solution.labels.tolist()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", " \n\n"])
def test_encodings_and_line_endings_change_nothing(saved, encoding, newline):
    uai, dimacs = (text.replace(" ", "\t ").replace("\n", newline) for text in (UAI, DIMACS))
    assert solved(saved(uai, encoding)) == (pytest.approx(-math.log(54)), [True, False])
    assert solved(saved(dimacs, encoding)) == (5, [True, False, False, False])
    assert read_boxes(saved(BOXES.replace("\n", newline), encoding)) == PARSED_BOXES


def test_every_published_answer_is_reached(public_data):
    with open(public_data / "answers.tsv", newline="") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    assert len(rows) >= 15
    for row in rows:
        solution = segment.solve(read_model(public_data / row["file"]))
        assert solution.energy == pytest.approx(float(row["answer"]), abs=1e-6), row["file"]
        assert solution.lower_bound == pytest.approx(solution.energy, rel=1e-9), row["file"]


def test_a_reversed_scope_transposes_the_table(saved):
    reversed_scope = UAI.replace("2 0 1", "2 1 0").replace("4 1\n2 5", "4 2\n1 5")
    assert solved(saved(reversed_scope)) == (pytest.approx(-math.log(54)), [True, False])


def test_repeated_factors_multiply_before_submodularity_is_judged(saved):
    text = "MARKOV 2 2 2 5  2 0 1  2 1 0  1 0  1 0  0   4 1 2 3 1  4 9 1 7 9  2 1 2  2 3 1  1 10"
    assert solved(saved(text)) == (pytest.approx(-math.log(2 * 7 * 3 * 10)), [False, True])


def test_a_zero_unary_entry_is_a_hard_constraint(saved):
    assert solved(saved(UAI.replace("1 9", "1 0"))) == (pytest.approx(-math.log(12)), [False, False])


def test_a_zero_in_a_pair_forbids_those_states(saved):
    energy = read_model(saved("MARKOV 2 2 2 3 1 0 1 1 2 0 1  2 9 1  2 1 4  4 1 0 1 1"))
    assert segment.solve(energy).labels.tolist() == [False, False]
    assert energy.evaluate([0, 1]) == np.inf


def test_an_entry_too_small_for_a_float_is_not_taken_for_zero(saved):
    assert solved(saved("MARKOV 1 2 1 1 0 2 0 1e-400")) == (pytest.approx(400 * math.log(10)), [True])


def test_whole_capacities_stay_exact_beyond_floats(saved):
    text = f"p max 3 3\nn 1 s\nn 3 t\na 1 2 {2**55 + 1}\na 2 3 {2**56}\na 1 3 2.0\n"
    assert solved(saved(text))[0] == 2**55 + 3


@given(
    terminals=st.permutations(range(5)),
    arcs=st.lists(
        st.tuples(st.integers(0, 4), st.integers(0, 4), st.sampled_from([0, 1, 2, 7, 0.5])), max_size=14
    ),
)
def test_the_energy_of_any_network_is_its_least_cut(saved, terminals, arcs):
    def capacity(side):
        return sum(size for tail, head, size in arcs if side[tail] and not side[head])

    source, sink = terminals[:2]
    lines = [f"p max 5 {len(arcs)}", f"n {source + 1} s", f"n {sink + 1} t"]
    lines += [f"a {tail + 1} {head + 1} {size}" for tail, head, size in arcs]
    energy, labels = solved(saved("\n".join(lines)))
    cuts = [side for side in itertools.product((False, True), repeat=5) if side[source] and not side[sink]]
    assert tuple(labels) in cuts
    assert energy == capacity(labels) == min(map(capacity, cuts))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (UAI.replace("2 2", "2 3"), "line 3: variable 1 has 3 states"),
        (UAI.replace("2 0 1", "3 0 1 1"), "line 7: factor 2 joins 3"),
        (UAI.replace("2 0 1", "2 0 2"), "line 7: a variable of factor 2 is '2'"),
        (UAI.replace("2 0 1", "2 1 1"), "line 7: factor 2 names variable 1 twice"),
        (UAI.replace("0.5", "0,5"), "line 13: an entry of factor 1 is '0,5'"),
        (UAI.replace("0.5", "nan"), "line 13: an entry of factor 1 is 'nan'"),
        (UAI.replace("0.5", "-0.5"), "line 13: .* cannot be negative"),
        (UAI.replace("1 9", "0 0"), "line 10: zeros now rule out both states of variable 0"),
        ("MARKOV 2 2 2 1 2 0 1\n4 0 0 0 0", "line 2: factor 0 is all zeros"),
        (UAI.replace("2 5", "2"), "line 17: the file ends before"),
        (UAI.replace("2 5", "50 5"), "submodular"),
        (UAI + "7", "line 18: '7' follows the last table"),
        (UAI.replace("MARKOV", "BAYES"), "line 1: .* only MARKOV"),
        ("MARKOV\n1000000000\n", "line 2: .* 20,000,000"),
        ("p max 1000000000 1\n", "line 1: .* 20,000,000"),
        ("p max 2 90000000\nn 1 s\nn 2 t", "line 1: 90000000 arcs are stated but 0 follow"),
        (DIMACS.replace("max", "min"), "line 2: expected 'p max"),
        (DIMACS.replace("n 4 t\n", ""), "line 2: this problem has no sink"),
        (DIMACS.replace("n 4 t", "n 1 t"), "line 4: node 1 is both source and sink"),
        (DIMACS.replace("a 2 3 1", "a 2 5 1"), "line 7: the node is '5'"),
        (DIMACS.replace("a 2 3 1", "a 2 3 -1"), "line 7: .* cannot be negative"),
        (DIMACS.replace("a 2 3 1", "a 2 3 1e999"), r"line 7: .* more than 2\*\*59"),
        (DIMACS + "a 1 4 1", "line 10: more arcs than the 5"),
        ("\n\nhello", "line 3: expected 'MARKOV'"),
        ("c nothing\n", "only blank lines and comments"),
    ],
)
def test_a_malformed_model_is_refused_with_its_line(saved, text, message):
    with pytest.raises(ValueError, match=message):
        read_model(saved(text))


def test_an_oversized_model_is_refused_unread(tmp_path):
    with open(tmp_path / "huge.uai", "wb") as file:
        file.truncate(2**30 + 1)
    with pytest.raises(ValueError, match="the limit is 1,073,741,824"):
        read_model(tmp_path / "huge.uai")


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\n" + BOXES.replace(",", ";").replace("30", "30,0") + ";;;;\n",
        "My boxes\n\n" + BOXES.replace(",", "\t"),
        BOXES.replace(",", " , ").replace("007", '="007"').replace("1200", "1.2E+03"),
        BOXES.replace("é", "e\N{COMBINING ACUTE ACCENT}") + "unboxed.jpg,,,,\n" + BOXES,
        'Y min,X_min,"File Name",note,Right (px),bottom\n2,1.4,café.jpg,"a, b\nc",30,40\n6,5,007,,1200,80',
    ],
)
def test_boxes_are_read_as_spreadsheets_save_them(saved, text):
    assert read_boxes(saved(text)) == PARSED_BOXES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a.jpg,1,2,3,4\n", "no headings"),
        ("name,left,top,width,height\n", "line 1: 0 columns give the right"),
        (BOXES.replace("30", "wide"), "line 2: right is 'wide'"),
        (BOXES.replace("1200", '"1,200"'), "line 3: right is '1,200', which may be thousands"),
        (BOXES.replace("1200", "1,200"), "line 3: 6 cells under 5 headings"),
        (BOXES.replace("007", "café.jpg"), "line 3: 'café.jpg' already has another box"),
        (BOXES.replace("café", '"café'), "quotation marks"),
        (BOXES.replace("1,2,30,40", "0.1,0.2,0.8,0.9"), "line 2: .* not fractions of the picture"),
    ],
)
def test_a_bad_table_is_refused_with_its_line(saved, text, message):
    with pytest.raises(ValueError, match=message):
        read_boxes(saved(text))


@pytest.mark.parametrize(("name", "encoding"), [("照片", "gbk"), ("фото", "cp1251"), ("写真", "shift_jis")])
def test_a_name_in_another_code_page_is_not_guessed(saved, name, encoding):
    with pytest.raises(ValueError, match=r"line 2: .* save the table as CSV UTF-8"):
        read_boxes(saved(BOXES.replace("café", name), encoding))
    assert solved(saved(DIMACS.replace("café", name), encoding))[0] == 5


@pytest.mark.parametrize("text", [UAI, DIMACS, BOXES], ids=["uai", "dimacs", "csv"])
@settings(max_examples=200)
@given(
    edits=st.lists(
        st.tuples(
            st.integers(0, 90),
            st.integers(0, 3),
            st.binary(max_size=3) | st.sampled_from([b"0", b"-", b'"', b"\n", b" ", b"e999999", b"9" * 5000]),
        ),
        min_size=1,
        max_size=3,
    )
)
def test_damaged_text_reads_or_is_explained(saved, text, edits):
    content = bytearray(text.encode())
    for position, length, insert in edits:
        content[position : position + length] = insert
    path = saved(bytes(content))
    try:
        if text is BOXES:
            is_sound = all(len(box) == 4 for box in read_boxes(path).values())
        else:
            is_sound = np.isfinite(solved(path)[0])
    except ValueError as error:
        is_sound = str(error).startswith(str(path))
    assert is_sound
