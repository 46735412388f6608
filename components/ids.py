"""The ids of the fixed parts of the layout. The scripts in `assets` use the same words."""

APP = "app"
PLOT = "plot"

TOOLBAR = "toolbar"
NOTES = "notes"
BANNER = "banner"
BESIDE = "beside"
BELOW = "below"
DOWNLOADS = "downloads"

GROUPS = tuple(f"group-{index}" for index in range(12))
WITH_CONTROLS = (*GROUPS, TOOLBAR, NOTES)


def messages_of(slot: str) -> str:
    """The slot for the findings that belong with a group of controls."""
    return f"{slot}-messages"


def control(key: object, part: object, shape: object) -> dict[str, object]:
    """The pattern-matching id of a control's "value" or "slider".

    `shape` changes with its options: Dash loses the labels of options that are replaced under the same id.
    """
    return {"control": key, "part": part, "shape": shape}
