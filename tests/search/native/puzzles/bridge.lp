% Five people cross a bridge with one torch, as fast as they can.
p(a,1;b,2;c,5;d,10;e,12). t(1..7).
1 { x(P,T) : p(P,_) } 2 :- t(T).
over(P,T) :- x(P,T), T\2=1. over(P,T) :- over(P,T-1), t(T), not x(P,T).
:- x(P,T), T\2=1, over(P,T-1). :- x(P,T), T\2=0, not over(P,T-1).
:- p(P,_), not over(P,7).
dur(T,M) :- t(T), M=#max{S:x(P,T),p(P,S)}, M>0. #minimize{M,T:dur(T,M)}.
