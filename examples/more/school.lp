% A week of lessons with no clash, and a subject at most once a day. Teachers want few days at work.
N { has(C,S,D,H) : day(D), hour(H) } N :- lessons(C,S,_,N).
:- class(C), day(D), hour(H), #count { S : has(C,S,D,H) } > 1.
:- teacher(T), day(D), hour(H), #count { C,S : has(C,S,D,H), lessons(C,S,T,_) } > 1.
:- has(C,S,D,H), has(C,S,D,G), H < G.
present(T,D) :- has(C,S,D,_), lessons(C,S,T,_).
:~ present(T,D). [5,T,D]
:~ has(C,S,D,H), lessons(C,S,T,_), avoids(T,D,H). [2,C,S,D,H]
#show has/4.
