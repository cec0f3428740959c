"""One type for each column, from its cells and from the rules; and exact decimals.

`flow` traces the rules into a `graph`. `reader` then reads each family of columns as `numbers`,
`dates` or `names`, and refuses `misuse`. For clingo, `scales` turns decimals into whole numbers.
"""
