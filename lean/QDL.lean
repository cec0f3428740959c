import QDL.Audit
import QDL.Checker.Json

/-! QDL: the specification is in `QDL/Spec`, and `QDL/Audit.lean` lists what is proved of it. -/
