import Lean.Data.Json.Printer
import QDL.Checker.Json

/-! `qdl-check COMMAND FILE.json...`, the compiled checker. It prints one JSON value. Trusted. -/

open QDL.Checker

def report (verdict : Verdict) : Json :=
  .mkObj [("failed", .arr (verdict.failed.map .str).toArray)]

def dispatch : String → List Json → Parsed Json
  | command, files => throw s!"there is no command {command} on {files.length} files"

def main (arguments : List String) : IO UInt32 := do
  let command :: paths := arguments
    | IO.eprintln "usage: qdl-check COMMAND FILE.json..." *> pure 2
  let files ← paths.mapM fun (path : String) => do
    IO.ofExcept ((Lean.Json.parse (← IO.FS.readFile path)).mapError (s!"{path}: {·}"))
  match dispatch command files with
  | .ok reply => IO.println reply.compress *> pure 0
  | .error problem => IO.eprintln problem *> pure 2
