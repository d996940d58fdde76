import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

import segment
from segment import figures
from segment.figures.storyboard import plan

CHAIN = segment.Energy([[0, 6], [0, 0], [12, 0]], [[0, 1], [1, 2]], [[[0, 12], [12, 0]]] * 2)


@pytest.fixture
def axes():
    return Figure((4, 3)).add_subplot()


@pytest.fixture(scope="module")
def bitmap():
    return segment.sample("horse").image[::4, ::4]


@pytest.fixture(scope="module")
def energy(bitmap):
    return segment.denoise(bitmap, smoothness=1.2).energy


def colour_at(axes, row, column):
    canvas = FigureCanvasAgg(axes.figure)
    canvas.draw()
    x, y = axes.transData.transform((column, row))
    return np.asarray(canvas.buffer_rgba())[-round(y), round(x), :3].astype(int)


def warmth(colour):
    return colour[0] - colour[2]


@pytest.mark.parametrize("seed", [1e9, np.inf])
def test_seeds_do_not_wash_out_the_belief_map(axes, seed):
    figures.draw_beliefs(axes, [[seed, -seed, 0, 2], [3, -3, 2, -2]])
    assert warmth(colour_at(axes, 0, 0)) >= warmth(colour_at(axes, 1, 0)) > 50
    assert warmth(colour_at(axes, 0, 1)) <= warmth(colour_at(axes, 1, 1)) < -30
    assert colour_at(axes, 0, 2).min() > 240


def test_a_steps_recent_chains_are_drawn_at_their_pixels(axes, energy):
    steps = segment.trace(energy)
    step = steps[steps.chains]
    figures.draw_beliefs(axes, step)
    drawn = axes.collections[0].get_segments()
    assert [tuple(path[:, 1] * energy.shape[1] + path[:, 0]) for path in drawn] == list(step.recent)


def test_the_lower_bound_rises_to_the_minimum(axes, energy):
    figures.draw_lower_bound(axes, segment.trace(energy))
    minimum, bound = (line.get_ydata() for line in axes.lines)
    assert (np.diff(bound) > 0).all()
    assert bound[-1] == minimum[0] == segment.solve(energy).energy


def test_two_schedules_share_one_minimum_in_the_legend(axes):
    for schedule in ("fast", "shortest"):
        figures.draw_lower_bound(axes, segment.trace(CHAIN, schedule), label=schedule)
    assert [text.get_text() for text in axes.get_legend().texts] == ["minimum energy", "fast", "shortest"]


def test_the_factor_graph_shows_each_message_beside_the_variable_that_gets_it(axes):
    figures.draw_factor_graph(axes, CHAIN, [[1, 2], [3, 4]])
    numbers = sorted((text.xy[0], text.get_text()) for text in axes.texts if text.get_text().startswith("+"))
    assert [(round(x), text) for x, text in numbers] == [(0, "+1"), (1, "+2"), (1, "+3"), (2, "+4")]
    beliefs = [text.get_text().split()[1] for text in axes.texts if "x_" in text.get_text()]
    assert beliefs == ["\N{MINUS SIGN}5", "+5", "+16"]


def test_a_small_grid_is_drawn_as_a_grid(axes):
    grid = segment.GridEnergy(np.arange(8).reshape(2, 2, 2), {(0, 1): 1, (1, 0): 1})
    figures.draw_factor_graph(axes, grid, segment.solve(grid).messages)
    places = [text.get_position() for text in axes.texts if "x_" in text.get_text()]
    assert places == [(0, 0), (1, 0), (0, -1), (1, -1)]


def test_a_picture_shows_its_seeds_and_fades_the_background(axes):
    picture, seeds = np.zeros((5, 5), np.uint8), np.zeros((5, 5), int)
    seeds[0, 0], seeds[4, 4] = 1, 2
    figures.draw_picture(axes, picture, seeds=seeds, mask=np.tile(np.arange(5) < 3, (5, 1)))
    assert colour_at(axes, 0, 0).tolist() == [230, 159, 0]
    assert colour_at(axes, 4, 4).tolist() == [0, 114, 178]
    assert colour_at(axes, 2, 1).max() == 0
    assert colour_at(axes, 1, 4).min() > 100


def test_frames_cover_both_phases_and_favour_the_long_chains(energy):
    steps = segment.trace(energy)
    positions = plan(steps, 20, lambda: None).positions
    assert positions == sorted(set(positions))
    assert (len(positions), positions[0], positions[-1]) == (20, 0, len(steps) - 1)
    assert sum(position > steps.chains for position in positions) >= 3
    in_last_fifth = sum(0.8 * steps.chains < position <= steps.chains for position in positions)
    assert in_last_fifth >= sum(position <= steps.chains for position in positions) / 3


def test_a_gif_is_made_on_a_worker_thread_with_progress(tmp_path, energy, bitmap):
    counts = []
    options = {"picture": bitmap, "frames": 4, "progress": counts.append}
    with ThreadPoolExecutor(1) as pool:
        pool.submit(figures.save_animation, energy, tmp_path / "film.GIF", **options).result()
    with Image.open(tmp_path / "film.GIF") as film:
        assert (film.format, film.n_frames) == ("GIF", 4)
    assert [count for count in counts if count] == [1, 2, 3, 4]


@pytest.mark.parametrize("exists", [False, True])
def test_a_folder_gets_numbered_frames_even_if_there_is_no_chain(tmp_path, exists):
    folder = tmp_path if exists else tmp_path / "frames"
    figures.save_animation(segment.GridEnergy([[[1, 0]]], {(0, 1): 1}), folder)
    assert sorted(file.name for file in folder.iterdir()) == ["frame-0000.png", "frame-0001.png"]


@pytest.mark.parametrize("name", ["film.gif", "frames", "."])
def test_a_cancelled_film_leaves_nothing(tmp_path, energy, name):
    def cancel(drawn):
        if drawn:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        figures.save_animation(energy, tmp_path / name, frames=3, progress=cancel)
    assert list(tmp_path.iterdir()) == []


def test_frames_never_mix_with_other_files(tmp_path, energy):
    (tmp_path / "notes.txt").write_text("keep")
    with pytest.raises(ValueError, match="not empty"):
        figures.save_animation(energy, tmp_path)
    with pytest.raises(ValueError, match="is a file"):
        figures.save_animation(energy, tmp_path / "notes.txt")


def test_figures_do_not_import_pyplot():
    code = "import sys, segment.figures; sys.exit('matplotlib.pyplot' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda axes, grid: figures.draw_beliefs(axes, np.zeros(3)), r"shape \(3,\)"),
        (lambda axes, grid: figures.draw_beliefs(axes, np.eye(3), limit=0), "limit is 0"),
        (lambda axes, grid: figures.draw_picture(axes, np.eye(3), mask=np.eye(2)), r"shape \(2, 2\)"),
        (lambda axes, grid: figures.draw_lower_bound(axes, grid), "segment.trace"),
        (lambda axes, grid: figures.draw_factor_graph(axes, grid), "8,200 variables"),
        (lambda axes, grid: figures.draw_factor_graph(axes, CHAIN, [1, 2]), "two for each edge"),
        (lambda axes, grid: figures.draw_factor_graph(axes, CHAIN, positions=[1, 2]), "positions"),
        (lambda axes, grid: figures.draw_factor_graph(axes, CHAIN, names="ab"), "2 names"),
        (lambda axes, grid: figures.draw_flow(axes, CHAIN, chain=[0, 3]), "from 0 to 2"),
        (lambda axes, grid: figures.draw_flow(axes, CHAIN, [[1, 2], [3, 4]]), "not a flow"),
        (lambda axes, grid: figures.draw_flow(axes, CHAIN, labels=[0, 1, 2]), "0 or 1 for each of 3"),
        (lambda axes, grid: figures.save_animation(CHAIN, "film.gif"), "2-D GridEnergy"),
        (lambda axes, grid: figures.save_animation(grid, "film.gif", frames=1), "frames is 1"),
        (lambda axes, grid: figures.save_animation(grid, "absent/film.gif"), "no folder"),
    ],
)
def test_bad_input_is_refused_with_its_value(axes, energy, draw, message):
    with pytest.raises(ValueError, match=message):
        draw(axes, energy)


def boxes(axes):
    """The text of each tag and box, and whether it is filled in."""
    return {text.get_text(): text.get_color() == "white" for text in axes.texts if text.get_bbox_patch()}


def test_the_factor_graph_can_show_names_and_costs(axes):
    figures.draw_factor_graph(axes, CHAIN, names="abc", costs=True)
    assert set(boxes(axes)) == {"12", "\N{MINUS SIGN}6", "0", "+12"}
    assert "c\n+12" in [text.get_text() for text in axes.texts]


@pytest.mark.parametrize("unit", [1, 0.1])
def test_the_flow_runs_with_the_chain_and_what_is_full_is_filled(axes, unit):
    tables = np.array([[[0, 5], [9, 0]], [[0, 8], [3, 0]], [[0, 1], [2, 0]]])
    unary = np.array([[0, 6], [0, 0], [3, 0], [0, 0]])
    energy = segment.Energy(unary * unit, [[0, 1], [2, 1], [2, 3]], tables * unit)
    state = segment.APMP(energy)
    state.send([0, 1, 2])
    figures.draw_flow(axes, energy, state.messages)
    one, two, three, five, six = (f"{number * unit:.4g}" for number in (1, 2, 3, 5, 6))
    assert boxes(axes) == {
        f"{three}/{five}": False,
        f"{three}/{three}": True,
        f"0/{one}:{two}": False,
        f"{three}/{six}": False,
    }
    arrows = [(text.xyann[0], text.xy[0]) for text in axes.texts if getattr(text, "arrow_patch", None)]
    assert arrows == [(0, 1), (1, 2)]


def test_a_labelling_fills_the_capacities_that_it_pays(axes):
    energy = segment.Energy(CHAIN.unary, CHAIN.edges, [[[0, 4], [4, 0]], [[0, 5], [5, 0]]])
    figures.draw_flow(axes, energy, labels=[1, 0, 0])
    assert boxes(axes) == {"4": True, "5": False, "\N{MINUS SIGN}6": True, "+12": True}


@pytest.mark.parametrize("draw", [figures.draw_factor_graph, figures.draw_flow])
def test_a_graph_keeps_its_room_in_a_constrained_layout(draw):
    figure = Figure((8, 2), layout="constrained")
    for axes in figure.subplots(1, 2):
        draw(axes, CHAIN)
    FigureCanvasAgg(figure).draw()
    assert min(axes.get_position().width for axes in figure.axes) > 0.4
