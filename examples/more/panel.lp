% The most experienced panel in which everyone has worked with everyone else.
in(P) :- person(P,_), not out(P).
out(P) :- person(P,_), not in(P).
:- in(P), in(Q), P < Q, not colleagues(P,Q).
#maximize { Y,P : in(P), person(P,Y) }.
#show in/1.
