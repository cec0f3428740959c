day(D) :- need(D,_,_).
{ works(P,D,S) : need(D,S,_) } 1 :- staff(P,_,_), day(D).
on(P,D) :- works(P,D,_).
led(D) :- on(P,D), staff(P,senior,_).
:- need(D,S,N), #count { P : works(P,D,S) } != N.
:- staff(P,_,Most), #count { D : on(P,D) } > Most.
:- works(P,D,late), works(P,D+1,early).
:- leave(P,D), on(P,D).
:- day(D), not led(D).
#maximize { Points,P,D : wish(P,D,Points), not on(P,D) }.
#show works/3.
