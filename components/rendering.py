"""Running a page over its form, and catching whatever it refuses."""

from collections.abc import Sequence
from dataclasses import dataclass

from metapol_core import MetapolError

from .blocks import Block, Message
from .form import Form
from .view import Page, View
from .worksheet import InvalidInput

NOTES_KEY = "notes"


@dataclass(frozen=True)
class Rendering:
    """A page's form once it has run, with either its results or the reason why there are none."""

    page: Page
    form: Form
    view: View | None = None
    beside: Sequence[Block] = ()
    below: Sequence[Block] = ()
    refusal: MetapolError | None = None

    def result(self) -> View:
        """Return the view, or raise the refusal."""
        if self.view is None:
            raise self.refusal or MetapolError("The page has no result.")
        return self.view

    def banner(self) -> list[Message]:
        """Return what stands above the plots."""
        if self.refusal is None:
            return self.form.messages
        return [Message(str(self.refusal), "error", "refusal", *self.form.fix_for(self.refusal.remedy))]


def render(page: Page, form: Form, *, draft: bool = False) -> Rendering:
    """Run `page`. A `draft`, for a slider in motion, leaves out everything but the controls and plots."""
    try:
        view = page.render(form)
        beside, below = (blocks() if blocks and not draft else () for blocks in (view.beside, view.below))
    except MetapolError as refusal:
        culprit = None if isinstance(refusal, InvalidInput) else form.control_for(refusal.field)
        if culprit:
            form.errors.setdefault(culprit.key, str(refusal))
        return Rendering(page, form, refusal=refusal)
    return Rendering(page, form, view, beside, below)
