"""One type for each column, from its cells and from the rules; and exact decimals.

`dataflow` traces the rules into a `graph`, in which the columns whose values can meet share a
domain. `inference` reads each domain as `numbers`, `dates` or `names`, and refuses `type_errors`.
For clingo, `time_arithmetic` turns dates into numbers, and `scales` makes all numbers whole.
"""
