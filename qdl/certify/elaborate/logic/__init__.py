"""A prover for linear constraints on bits, whose proofs `lean/QDL/Choices/Refute.lean` replays."""
