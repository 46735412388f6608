"""Every page, at both window sizes: nothing overflows, axe-core is content, and the keyboard reaches everything."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from components.pages import all_pages

SIDEWAYS = """() => [document.documentElement, ...document.querySelectorAll('#groups, #bar, header, #beside')]
    .filter(part => part.scrollWidth > part.clientWidth + 1).map(part => part.id || part.tagName)"""

MARK_FOCUS = """() => document.addEventListener(
    'focusin', event => event.target.closest('.control, a, summary')?.classList.add('reached'))"""
UNREACHED = """() => [...document.querySelectorAll('.control, nav a, summary')]
    .filter(part => !part.matches('.reached')).map(part => part.dataset.key ?? part.textContent)"""
UNFOLD = "() => document.querySelectorAll('details[data-group]').forEach(group => (group.open = true))"


def serious_findings(user):
    found = Axe().run(user.page).response["violations"]
    return [(x["id"], x["nodes"][0]["html"][:200]) for x in found if x["impact"] in ("serious", "critical")]


@pytest.mark.parametrize("page", all_pages())
def test_a_page_is_fit_for_a_review(user, page):
    user.open(page)
    assert "Error" not in user.text("#banner") + user.text("#toast")
    assert user.page.evaluate(SIDEWAYS) == []

    user.page.evaluate(UNFOLD)
    assert serious_findings(user) == []

    user.page.evaluate(MARK_FOCUS)
    for _ in range(user.page.locator("a, summary, button, input, textarea, [role=slider], [tabindex]").count()):
        user.page.keyboard.press("Tab")
    assert user.page.evaluate(UNREACHED) == []

    user.page.set_viewport_size({"width": 1024, "height": 768})
    assert user.press("Dark theme").page.evaluate(SIDEWAYS) == []
    assert serious_findings(user) == []


def test_the_keyboard_alone_works_a_menu_a_slider_and_tabs(user):
    user.open()
    user.control("workbench.source").locator("input:checked").focus()
    for _ in range(2):
        user.page.keyboard.press("ArrowRight")
        user.settle()
    assert "cELC v2" in user.text("#controls")

    user.page.keyboard.press("Tab")
    user.page.keyboard.press("Enter")
    user.page.wait_for_selector(".dash-dropdown-content")
    for key in ("ArrowDown", "Enter"):
        user.settle().page.keyboard.press(key)
    assert "cELC v2 + 0.02 pF" in user.settle().text("#controls")

    key = "workbench.circuit.set.Le"
    user.control(key).get_by_role("slider").focus()
    for _ in range(3):
        user.page.keyboard.press("ArrowRight")
    assert float(user.settle().value(key)) == 226
    assert "Inductance" in user.text("#hint")
