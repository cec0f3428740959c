import Lean.Data.Json.Printer
import QDL.Checker.Choices
import QDL.Checker.Datalog
import QDL.Checker.Twins

/-! `qdl-check COMMAND FILE...`, the compiled checker. It prints one JSON value. Trusted. -/

open QDL.Checker
open Lean.Json (parse)

def report (verdict : Verdict) : Json :=
  .mkObj [("failed", Lean.toJson verdict.failed.eraseDups)]

/-- A command, on the texts of its files. -/
def dispatch : String → List String → Parsed Json
  | "datalog", [model, hints] => do report <$> checkDatalog (← parse model) (← parse hints)
  | "choices", [model, hints] => do report <$> checkChoices (← parse model) hints
  | "sound", [model, hints, tuning] => do report <$> checkTuned false (← parse model) hints tuning
  | "faithful", [model, hints, tuning] => do report <$> checkTuned true (← parse model) hints tuning
  | "answers", [model, claims] => do report <$> checkAnswers (← parse model) (← parse claims)
  | "twins", [model] => parse model >>= runTwins
  | "stable", [model] => parse model >>= runStable
  | command, files => throw s!"there is no command {command} on {files.length} files"

def main (arguments : List String) : IO UInt32 := do
  let command :: paths := arguments
    | IO.eprintln "usage: qdl-check COMMAND FILE..." *> pure 2
  match dispatch command (← paths.mapM fun path => IO.FS.readFile ⟨path⟩) with
  | .ok reply => IO.println reply.compress *> pure 0
  | .error problem => IO.eprintln problem *> pure 2
