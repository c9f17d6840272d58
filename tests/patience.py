"""How long a test waits for one thing, such as a page, a process or a cluster.

The limit is there to end a hang. What takes seconds on an idle machine must never reach it on a
slow or busy one. pyproject.toml has the limit for a whole test.
"""

SECONDS = 600
MILLISECONDS = 1000 * SECONDS
