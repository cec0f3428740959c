"""The best known cost of each of the twelve field programs, for the seeds 1 to 3.

They come from long runs of CP-SAT, models or annealers written for the one problem, and QDL. All
are proved optimal but those of `bin_packing`, `exams` and `layout`.
"""

BEST = {
    "assignment": (1253, 1217, 1127),
    "bin_packing": (20, 22, 22),
    "blocks": (6, 6, 6),
    "exams": (8, 19, 32),
    "facilities": (1932, 2069, 1895),
    "job_shop": (39, 44, 38),
    "knapsacks": (-23959, -23941, -23373),
    "layout": (457, 443, 621),
    "network": (333, 351, 275),
    "roster": (10, 16, 21),
    "set_cover": (572, 550, 491),
    "tour": (528, 478, 510),
}
