import QDL.Spec.Stages.Compile
