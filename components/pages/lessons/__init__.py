"""Lessons: one idea each, with a slider or two to try it on."""

from ...blocks import Table, Text
from ...form import Form
from ...view import Page, View
from . import beam, ceiling, damping, inductance, lorentzian, quasistatic, tuning
from .lesson import Lesson

LESSONS: dict[str, Lesson] = {
    module.LESSON.key: module.LESSON for module in (damping, ceiling, inductance, tuning, lorentzian, beam, quasistatic)
}

_CHOSEN = "lessons.lesson"


def render(form: Form) -> View:
    lesson = _chosen(form)
    with form.group("Sliders"):
        values = {slider.name: slider.declare(form, f"lessons.{lesson.key}") for slider in lesson.sliders}
    scene = lesson.scene(**values)
    form.cite(*lesson.files)
    with form.group("Readings"):  # a group, since the frame holds the other panels still during a drag
        form.show(Table("", list(scene.readings.items())))
    with form.group("Try this"):
        form.show(Text("", lesson.question))
        if form.toggle(f"lessons.{lesson.key}.answer", "Show the answer", help="Try the sliders first."):
            form.show(Text("", lesson.answer))
    return View(
        scene.plots,
        scene.columns,
        below=lambda: [Text(lesson.title, lesson.text), Text("", lesson.equation, "equation")],
        script=lambda: scene.script,
        subject=lesson.title,
    )


def _chosen(form: Form) -> Lesson:
    titles = {key: f"{number}. {lesson.title}" for number, (key, lesson) in enumerate(LESSONS.items(), start=1)}
    with form.toolbar():
        back = form.button("lessons.previous", "‹ Previous", help="Go to the lesson before this one.")
        onward = form.button("lessons.next", "Next ›", help="Go to the lesson after this one.")
        key = form.choice(_CHOSEN, "Lesson", titles, help="Each lesson builds on those before it.")
    if back or onward:
        keys = list(LESSONS)
        form.update({_CHOSEN: keys[(keys.index(key) + onward - back) % len(keys)]})
    return LESSONS[key]


PAGE = Page("lessons", "Lessons", 90, render)
