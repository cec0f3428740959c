import QDL.Audit

/-! QDL: the specification is in `QDL/Spec`, and `QDL/Audit.lean` lists what is proved of it. -/
