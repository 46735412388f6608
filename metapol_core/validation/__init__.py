"""Published and full-wave numbers beside ours, computed afresh from the bundled files. This package is internal."""

from . import array, fits, iris, metafilms, papers, tuning, two_mode
from .comparison import Topic

TOPICS: dict[str, Topic] = {
    topic.key: topic
    for topic in (papers.TOPIC, fits.TOPIC, tuning.TOPIC, array.TOPIC, iris.TOPIC, two_mode.TOPIC, metafilms.TOPIC)
}
"""Every topic by key."""
