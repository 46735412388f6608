"""The Lessons and Validation pages in a real browser."""


def test_a_student_moves_on_drags_a_slider_and_checks_the_answer(user):
    user.open("lessons").press("Next")
    assert "at most half" in user.text("#below")
    assert "50.0%" not in user.text("#groups")
    user.drag("lessons.ceiling.b", to=0.61)
    assert "50.0%" in user.text("#groups")
    assert "A quarter is reflected" not in user.text("#groups")
    user.choose("lessons.ceiling.answer", "Show the answer")
    assert "A quarter is reflected" in user.text("#groups")
    assert "must be complex" in user.press("Previous").text("#below")


def test_validation_completes_by_itself_and_shows_its_misses(user):
    user.open("validation").page.locator("#below th", has_text="Metafilm").first.wait_for()
    user.choose("validation.topic", "Array")
    assert "✗" in user.text("#below")
    assert "S<sub>11</sub>, full-wave" in [trace["name"] for trace in user.traces()]
