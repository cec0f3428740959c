% The shortest ruler with seven marks at distances that all differ.
p(0..30). { m(P) : p(P) } = 7. :- not m(0).
:- D=1..30, 2 { m(P) : m(P+D), p(P) }.
len(P) :- m(P), P>0. len(P-1) :- len(P), P>1. #minimize{1,P:len(P)}.
