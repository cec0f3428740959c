% Buy the cheapest connected land that holds two habitats of every species.
{ buy(P) } :- parcel(P,_).
linked(P) :- gate(P), buy(P).
linked(Q) :- linked(P), borders(P,Q), buy(Q).
:- buy(P), not linked(P).
:- species(S), #count { P : buy(P), habitat(S,P) } < 2.
#minimize { C,P : buy(P), parcel(P,C) }.
#show buy/1.
