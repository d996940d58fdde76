import random
import re
from itertools import pairwise, product

import numpy as np
import pytest
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from PIL import Image
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest

import segment
from segment_app.window.lesson import slide
from segment_app.window.lesson.chains import state_after, why_not_next, why_not_send
from segment_app.window.lesson.entry import open_lesson
from segment_app.window.lesson.puzzle import ENERGY, EVIDENCE, STRENGTHS, is_cut, message, pixels
from segment_app.window.lesson.steps import Chapter, Shows
from segment_app.window.lesson.story import Story
from segment_app.window.lesson.window import LessonWindow


@pytest.fixture(scope="module")
def story():
    return Story()


@pytest.fixture(scope="module")
def stories(story):
    """The Lesson's own, and those of students who click at random and send what is accepted."""
    chance, found = random.Random(0), [story]
    for _ in range(30):
        sent = []
        for _ in range(chance.randint(5, 60)):
            state, picked = state_after(sent), ()
            for pixel in chance.choices(range(12), k=chance.randint(5, 60)):
                if not why_not_next(state, picked, pixel):
                    picked += (pixel,)
            if picked and not why_not_send(state, picked):
                sent.append(picked)
        found.append(Story(sent))
    return found


def test_ordinary_max_product_settles_on_a_wrong_answer(story):
    least = min(ENERGY.evaluate(labels) for labels in product((0, 1), repeat=12))
    assert story.ordinary.converged
    assert (story.ordinary.beliefs > 0).all(), "the story says that it is orange everywhere"
    assert story.ordinary.energy > least == sum(story.steps[-1].bound.rises)


def test_the_left_columns_believe_more_than_they_were_told(story):
    assert all(message(story.ordinary.messages, *pixels(link)) < 0 for link in ("CB", "GF", "LK"))
    assert story.ordinary.beliefs[pixels("E")] > ENERGY.unary[list(pixels("ABEFJK")), 0].sum()


def test_about_a_dozen_chains_are_told_in_order_and_one_takes_flow_back(story):
    assert 10 <= len(story.pushes) <= 14
    assert sum("takes back" in step.title for step in story.steps) == 1
    chapters = [list(Chapter).index(step.chapter) for step in story.steps]
    assert chapters == sorted(chapters)
    assert len(set(chapters)) == len(Chapter)


def test_the_full_links_are_just_the_cut(story):
    flow = next(step for step in story.steps if step.chapter is Chapter.CUT).panels[1]
    assert np.array_equal(np.abs(flow.messages[:, 0]) == STRENGTHS, is_cut(flow.labels))


def test_whatever_the_chains_the_messages_are_the_flow_that_they_pushed(stories):
    for story in stories:
        flow = np.zeros((12, 12), int)
        for push in story.pushes:
            assert push.bottleneck == min(push.supply, *push.rooms, push.demand)
            for here, there in pairwise(push.chain):
                flow[here, there] += push.bottleneck
                flow[there, here] -= push.bottleneck
            for here, there in ENERGY.edges:
                assert (
                    message(push.after, there, here) == -message(push.after, here, there) == flow[here, there]
                )


def test_whatever_the_chains_the_story_ends_at_the_same_proven_answer(stories):
    assert len({tuple(push.chain for push in story.pushes) for story in stories}) > 20
    best = stories[0].steps[-2].panels[0].labels
    for story in stories:
        answer, flow = story.steps[-2].panels
        assert np.array_equal(answer.labels, best)
        assert np.array_equal(flow.labels, best)
        assert ENERGY.evaluate(best) == sum(story.steps[-2].bound.rises)
        assert (np.abs(flow.messages[:, 0]) == STRENGTHS)[is_cut(best)].all()


def caption(story, title):
    step = next(step for step in story.steps if title in step.title)
    return step.text.replace("\N{NO-BREAK SPACE}", " ")


def test_ordinary_max_product_last_changes_in_the_round_that_is_named(story):
    rounds = int(re.match(r"After (\d+) rounds", caption(story, "It settles"))[1])
    before, at = (segment.max_product(ENERGY, max_sweeps=count).messages for count in (rounds - 1, rounds))
    assert np.array_equal(at, story.ordinary.messages)
    assert not np.array_equal(before, at)


def test_damping_is_told_for_every_pixel_of_the_first_chain(story):
    text = caption(story, "Damping")
    assert "M lets out 3 of its 9, and holds back 67%. K lets out 3 of its 3, and holds back 0%." in text
    assert "on the way, at L." in text


def test_room_beyond_a_links_strength_is_explained(story):
    assert "B → A had room for 10: its strength, 9, plus the 1" in caption(story, "takes back")


def test_every_link_that_a_chain_fills_is_named():
    story = Story([pixels("AB"), pixels("CGLMH")])
    assert "filled G → L." in caption(story, "Chain 2 ")
    story = Story([pixels("AB"), pixels("MLGH")])
    assert "filled L → G and G → H." in caption(story, "Chain 2 ")


def test_a_full_link_that_is_not_in_the_cut_is_explained(story):
    assert "not cut" not in caption(story, "No chain is left")
    assert "not cut: G → F." in caption(Story([pixels("CGH")]), "No chain is left")


def test_whatever_the_chains_each_unit_of_flow_is_paid_for_once_as_the_proof_says(stories):
    for story in stories:
        flow = story.steps[-2].panels[1]
        assert not flow.labels[EVIDENCE.ravel() < 0].any(), "all flow starts in the blue island"
        taken = -np.bincount(ENERGY.edges.ravel(), flow.messages.ravel())
        assert "evidence of B, E, F, J and K." in story.steps[-2].text
        overruled = list(pixels("BEFJK"))
        assert np.array_equal(taken[overruled], EVIDENCE.ravel()[overruled])
        assert taken[overruled].sum() + taken[flow.labels].sum() == sum(story.steps[-2].bound.rises)
        assert taken[flow.labels].sum() == STRENGTHS[is_cut(flow.labels)].sum()


def test_picking_a_chain_keeps_the_chapter_and_shows_no_bound_before_its_time(story):
    assert story.picking(story.steps[story.place_after(0)]).bound is None
    cut = next(step for step in story.steps if step.chapter is Chapter.CUT)
    assert story.picking(cut).chapter is Chapter.CUT


def test_the_sum_over_a_colouring_is_its_energy(story):
    panels = [panel for step in story.steps for panel in step.panels if panel.shows is Shows.PRICES]
    for panel in panels[1:]:
        evidence, links, cost = map(int, re.findall(r"\d+", panel.heading))
        assert evidence == ENERGY.unary[np.arange(12), panel.labels.astype(int)].sum()
        assert evidence + links == cost == ENERGY.evaluate(panel.labels)


def test_every_caption_fits_its_slide(stories):
    renderer, font = RendererAgg(1, 1, 100), FontProperties(size=slide.TEXT_SIZE)
    captions = [slide.lines_of(step) for story in stories for step in story.steps]
    assert max(map(len, captions)) <= 4
    for line in {line for lines in captions[: len(stories[0].steps)] for line in lines}:
        assert renderer.get_text_width_height_descent(line, font, False)[0] < slide.WIDTH - 24, line


class Student:
    def __init__(self, user):
        self.user = user
        open_lesson(user.window, user.window.documents)
        self.lesson = user.window.findChild(LessonWindow)

    def keys(self, *keys):
        self.lesson.activateWindow()
        self.user.until(self.lesson.isActiveWindow)
        for key in keys:
            QTest.keySequence(self.lesson, QKeySequence(key))

    def pick(self, names, half=0):
        view = self.lesson.view
        for pixel in pixels(names):
            QTest.mouseClick(view, Qt.MouseButton.LeftButton, pos=view.place_of(pixel, half).toPoint())
        return self.lesson.hint.text()


@pytest.fixture
def student(new_user):
    student = Student(new_user())
    yield student
    student.lesson.close()


def test_the_keys_step_and_a_pixel_is_drawn_where_it_is_clicked(student):
    lesson = student.lesson
    student.keys("Left", "Right", "Right", ".", ",")
    assert lesson.place == 2
    student.keys("End", "Right")
    assert lesson.step is lesson.story.steps[-1]
    student.user.until(lambda: lesson.view.is_up_to_date)
    image = lesson.view.grab().toImage()
    for half, is_orange in enumerate([True, False]):
        x, y = lesson.view.place_of(0, half).toPoint().toTuple()
        colour = image.pixelColor(x - 18, y - 5)
        assert (colour.red() > colour.blue()) == is_orange


def test_a_click_on_a_chapter_opens_it(student):
    view, tab = student.lesson.view, slide.tabs()[Chapter.CUT]
    view.setFixedSize(slide.WIDTH, slide.HEIGHT)
    QTest.mouseClick(view, Qt.MouseButton.LeftButton, pos=QPoint(int(tab.x0) + 5, int(tab.y0) + 5))
    assert student.lesson.step.chapter is Chapter.CUT


def test_a_students_chain_is_sent_and_can_be_forgotten(student):
    lesson, own = student.lesson, student.lesson.story
    lesson.go_to(own.place_after(1))
    student.pick("LLK")
    student.pick("FB", half=1)
    student.keys("Backspace", "Return")
    assert lesson.step.sent == (pixels("MLK"), pixels("LKF"))
    assert lesson.step.bound.rises == (3, 2)
    lesson.restore.trigger()
    assert lesson.story is own


@pytest.mark.parametrize(
    ("names", "reason", "kept"),
    [
        ("B", "B has none. These have: A, C, G, L, M", ""),
        ("AF", "No link joins A and F", "A"),
        ("ABA", "only once", "AB"),
        ("CD", "from C to D is full", "C"),
    ],
)
def test_a_wrong_click_is_refused_with_its_reason_and_loses_nothing(student, names, reason, kept):
    student.lesson.story = Story([pixels("CD")])
    student.lesson.go_to(student.lesson.story.place_after(1))
    assert reason in student.pick(names)
    assert student.lesson.picked == pixels(kept)


def test_a_chain_that_ends_where_there_is_no_orange_is_not_sent(student):
    lesson, own = student.lesson, student.lesson.story
    assert "on steps 5 to" in student.pick("A")
    lesson.go_to(own.place_after(0))
    student.pick("CG")
    student.keys("Return")
    assert "G has none" in lesson.hint.text()
    assert lesson.story is own


def test_the_lesson_leaves_open_work_alone(marked):
    revision = marked.session.revision
    student = Student(marked)
    student.keys("Ctrl+Z", "Ctrl+Backspace", "Ctrl+W")
    assert marked.session.revision == revision
    assert (marked.window.isVisible(), student.lesson.isVisible()) == (True, False)


def test_quit_works_from_the_lesson(student):
    student.keys("Ctrl+Q")
    assert not student.user.window.isVisible()


def test_the_film_has_the_slide_of_each_step(student, tmp_path):
    story = student.lesson.story
    story.steps = [story.steps[2], story.steps[-2]]
    student.user.answering(student.lesson.export.trigger, tmp_path / "lesson.gif")
    with Image.open(tmp_path / "lesson.gif") as film:
        assert film.n_frames == 2
        film.seek(1)
        difference = np.array(film.convert("RGB"), int) - slide.render(story.steps[1])
    assert np.abs(difference).mean() < 1.5
