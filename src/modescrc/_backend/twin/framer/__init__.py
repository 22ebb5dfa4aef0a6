"""A plain framer for machines with no compiler.

On bits without confidence it gives exactly the frames that the C does. On anything else it follows
a simpler method of its own, and finds fewer.
"""

from .search import Search
from .sift import slide

__all__ = ["Search", "slide"]
