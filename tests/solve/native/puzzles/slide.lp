% A sliding puzzle, in the fewest moves.
t(1..14). d(u,-1,0;dn,1,0;l,0,-1;r,0,1). c(0..2).
{ go(D,T) : d(D,_,_) } 1 :- t(T).
at(N,X,Y,0) :- init(N,X,Y).
to(X+A,Y+B,T) :- go(D,T), d(D,A,B), at(0,X,Y,T-1), c(X+A), c(Y+B).
:- go(_,T), not to(_,_,T).
at(0,X,Y,T) :- to(X,Y,T).
at(N,U,V,T) :- to(X,Y,T), at(N,X,Y,T-1), at(0,U,V,T-1), N>0.
at(N,X,Y,T) :- at(N,X,Y,T-1), t(T), not to(X,Y,T), N>0.
at(0,X,Y,T) :- at(0,X,Y,T-1), t(T), not go(_,T).
:- c(X), c(Y), not at(3*X+Y,X,Y,14).
#minimize{1,T:go(_,T)}.
init(3,0,0). init(1,0,1). init(5,0,2). init(6,1,0). init(0,1,1). init(2,1,2). init(7,2,0).
init(8,2,1). init(4,2,2).
