"""The names and defaults that the command line and the Python interface share."""

ENCODINGS = ("auto", "reference", "compact", "completion")
PENALTIES = ("proved", "tuned")
SAMPLERS = ("sa", "sqa", "tabu", "exact", "qpu")
SEARCHES = ("auto", "native", *SAMPLERS)
STRATEGIES = ("adaptive", "single")

READS = 200
WINDOW_CALLS = 1_000
DEVICE_CALLS = 200
SWEEPS = 1_000
TIME_LIMIT = 60.0
EMBED_TIME_LIMIT = 180.0
MAX_ENUMERATED = 24
MINIMA = 20
MAX_WITNESS_SIZE = 20_000
AUTO_KERNEL_SIZE = 2_000

EARLIER_NAMES = {
    "bands": "inequalities",
    "margins": "separable-costs",
    "staircases": "order-encoding",
    "peaks": "epigraphs",
    "waivers": "soft-clauses",
}
"""What `--without` also accepts, and the rewrite or gadget that each of these names stands for."""
