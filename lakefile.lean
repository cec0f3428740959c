import Lake
open Lake DSL

package qdl

@[default_target]
lean_lib QDL where
  srcDir := "lean"
