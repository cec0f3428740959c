"""The one incremental state that `native` and the windows both move.

`layout` turns a constraint model into columns of `records`, and `start` opens a state on them.
`flips` tries a move, `commit` keeps it or takes it back, and `weights` adapts the penalties.
Its slow twin, `qdl.model.Evaluator`, checks it in the tests.
"""
