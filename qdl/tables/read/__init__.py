"""Facts from files and from Python rows, matched to a program's predicates and constants."""
