"""Whatever is done to an energy or a result between two calls, the answer is right or is refused."""

import copy
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule
from PIL import Image

import segment
from energies import FOUR, brute_force, hand_chain, random_graph, random_grid, rngs
from segment.runtime import workers
from segment.solver.compiled import phase1

COPIERS = [copy.copy, copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))]


class Caller(RuleBasedStateMachine):
    """`solved` is a private copy of what `solution` is the optimum of."""

    @initialize(rng=rngs, on_grid=st.booleans(), factor=st.sampled_from([1, 0.25]))
    def begin(self, rng, on_grid, factor):
        self.energy = random_grid(rng, (2, 3), FOUR, directed=True) if on_grid else random_graph(rng, most=6)
        self.energy.unary = self.energy.unary * factor
        self.solve("fast")

    def expect(self, solution, unary):
        self.solution, self.solved, self.is_stale = solution, copy.deepcopy(self.energy), False
        self.solved.unary = unary.copy()
        minimum, labels = brute_force(self.solved)
        assert solution.energy == solution.lower_bound == minimum
        np.testing.assert_array_equal(solution.labels, labels)

    @rule(schedule=st.sampled_from(["fast", "shortest"]))
    def solve(self, schedule):
        self.expect(segment.solve(self.energy, schedule), self.energy.unary)

    @rule(rng=rngs, anew=st.booleans())
    def resolve(self, rng, anew):
        unary = self.energy.unary + rng.integers(0, 9, self.energy.unary.shape) if anew else self.energy.unary
        self.expect(self.solution.resolve(unary), unary)

    @rule(rng=rngs, cost=st.sampled_from([0, 3, 40_000, 2**40]))
    def change_a_pair(self, rng, cost):
        if isinstance(self.energy, segment.GridEnergy):
            table = self.energy.weights if rng.random() < 0.5 else self.energy.reverse
            table[FOUR[rng.integers(2)]][0, rng.integers(2)] = cost
        elif len(self.energy.edges):
            self.energy.pairwise[rng.integers(len(self.energy.edges)), 0, 1] += cost
        self.is_stale = True

    @rule(rng=rngs)
    def change_a_unary(self, rng):
        self.energy.unary.flat[rng.integers(self.energy.unary.size)] += 5
        self.is_stale = True

    @rule(rng=rngs)
    def rewire(self, rng):
        if isinstance(self.energy, segment.GridEnergy):
            if self.energy.weights.pop((1, 1), None) is None:
                self.energy.weights[1, 1] = 4
        else:
            self.energy.edges[...] = rng.permutation(len(self.energy.unary))[self.energy.edges]
        self.is_stale = True

    @rule(copier=st.sampled_from(COPIERS[1:]))
    def go_on_with_copies(self, copier):
        self.energy, self.solution = copier((self.energy, self.solution))

    @rule()
    def resolve_a_shallow_copy(self):
        copy.copy(self.solution).resolve(self.energy.unary[..., ::-1])

    @rule()
    def read_beliefs_and_verify(self):
        try:
            beliefs, faults = self.solution.beliefs, segment.verify(self.solved, self.solution).faults
        except ValueError:
            assert self.is_stale
        else:
            assert faults == ()
            np.testing.assert_array_equal(beliefs > 0, brute_force(self.solved)[1])


TestCaller = Caller.TestCase
TestCaller.settings = settings(max_examples=60, stateful_step_count=20)


def test_resolving_unchanged_pairs_goes_on_from_the_messages(monkeypatch):
    energy = random_grid(np.random.default_rng(0), (9, 9), FOUR)
    solution = segment.solve(energy)
    monkeypatch.delattr(phase1, "run")
    assert solution.resolve(energy.unary + 1).energy == solution.energy + 81


def test_a_change_during_the_solve_is_refused(monkeypatch):
    monkeypatch.setattr("segment.solver.compiled.small.MOST_ENTRIES", -1)  # The shortcut reports no progress.
    monkeypatch.setattr(workers, "REPORT_SECONDS", 0)
    energy = hand_chain()
    with pytest.raises(ValueError, match="changed while"):
        segment.solve(energy, progress=lambda _: energy.edges.fill(10**9))


def test_beliefs_read_during_a_resolve_are_the_first_solutions():
    rng = np.random.default_rng(0)
    energy = random_grid(rng, (120, 120), FOUR, evidence=40)
    wanted = segment.solve(energy).beliefs
    for _ in range(10):
        solution = segment.solve(energy)
        reader = threading.Thread(target=getattr, args=(solution, "beliefs"))
        reader.start()
        solution.resolve(energy.unary[..., ::-1])
        reader.join()
        np.testing.assert_array_equal(solution.beliefs, wanted)


@pytest.mark.parametrize("copier", COPIERS)
@pytest.mark.parametrize("schedule", ["fast", "shortest"])
def test_a_copied_trace_steps_by_itself(copier, schedule):
    energy = random_grid(np.random.default_rng(0), (4, 30), FOUR, evidence=40)
    steps = segment.trace(energy, schedule)
    wanted, middle = steps[9].beliefs, steps[5].lower_bound
    other = copier(steps)
    energy.weights[0, 1][...] = -(2**40)
    assert other[-1].lower_bound == steps.energy
    np.testing.assert_array_equal(steps[9].beliefs, wanted)
    assert other[5].lower_bound == middle


def test_threads_may_share_a_trace():
    steps = segment.trace(random_grid(np.random.default_rng(0), (40, 40), FOUR, evidence=40))
    places = np.random.default_rng(1).integers(len(steps), size=40).tolist()
    with ThreadPoolExecutor(4) as pool:
        bounds = list(pool.map(lambda place: steps[place].lower_bound, places))
    assert bounds == [steps[place].lower_bound for place in places]


@pytest.mark.parametrize("copier", COPIERS)
def test_a_copied_apmp_steps_by_itself(copier):
    energy = hand_chain()
    state = segment.APMP(energy)
    other = copier(state)
    energy.edges[0] = 0, 2
    assert other.send([0, 1, 2])[0] == state.send([0, 1, 2])[0] == 6
    assert other.lower_bound == state.reparameterised()[1] == 6


def unaligned(array):
    twin = np.ndarray(array.shape, array.dtype, bytearray(array.nbytes + 1), 1)
    twin[...] = array
    return twin


def from_pillow(array):
    """Pillow's True is the byte 255."""
    return np.asarray(Image.fromarray(array)) if array.dtype == bool and array.ndim == 2 else array


DISGUISES = [
    unaligned,
    from_pillow,
    np.asfortranarray,
    np.ma.masked_array,
    lambda array: array.astype(array.dtype.newbyteorder()),
    lambda array: array[::-1].copy()[::-1],
    lambda array: array.repeat(2, -1)[..., ::2],
]


@pytest.mark.parametrize("disguise", DISGUISES)
def test_any_array_gives_the_answer_of_its_plain_twin(disguise):
    grid = random_grid(np.random.default_rng(0), (9, 12), FOUR)
    grid.weights[0, 1] = grid.weights[0, 1] > 4
    odd = segment.GridEnergy(
        disguise(grid.unary), {key: disguise(each) for key, each in grid.weights.items()}
    )
    solution, graph = segment.solve(grid), odd.to_graph()
    odd_graph = segment.Energy(*map(disguise, (graph.unary, graph.edges, graph.pairwise)))
    assert segment.solve(odd).energy == segment.solve(odd_graph).energy == solution.energy
    labels = disguise(solution.labels)
    assert odd.evaluate(labels) == odd_graph.evaluate(labels.ravel()) == solution.energy


@pytest.mark.parametrize("disguise", DISGUISES)
def test_any_picture_and_marks_give_the_mask_of_their_plain_twins(disguise):
    sample = segment.sample("coffee")
    image, seeds = sample.image[::4, ::4] * np.uint16(257), sample.seeds[::4, ::4] == 1
    mask = segment.cut(image.copy(), seeds.copy()).mask
    np.testing.assert_array_equal(segment.cut(disguise(image), disguise(seeds)).mask, mask)
    np.testing.assert_array_equal(
        segment.soften(disguise(image), disguise(mask))[0], segment.soften(image, mask)[0]
    )
    np.testing.assert_array_equal(segment.denoise(disguise(mask)).mask, segment.denoise(mask).mask)


@pytest.mark.parametrize("copier", COPIERS)
def test_a_cut_and_a_session_can_be_copied(copier):
    sample = segment.sample("coffee")
    image, seeds = sample.image[::4, ::4], sample.seeds[::4, ::4]
    result = copier(segment.cut(image, seeds))
    assert segment.verify(result.energy, result.solution)
    session = segment.Session(image, seeds)
    session.solve()
    other = copier(session)
    other.clear()
    assert not other.mask.any()
    np.testing.assert_array_equal(session.mask, result.mask)


def test_one_thread_means_one_thread_on_a_large_picture(monkeypatch):
    sample = segment.sample("coffee")
    monkeypatch.delattr(workers, "ThreadPoolExecutor")
    image, seeds = (each.repeat(3, 0).repeat(3, 1) for each in (sample.image, sample.seeds))
    assert segment.cut(image, seeds, threads=1).band.any()
