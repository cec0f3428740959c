% Halve twelve litres with jugs of seven and five, in the fewest pours.
t(1..12). cap(a,12;b,7;c,5). has(a,12,0). has(b,0,0). has(c,0,0).
{ pour(X,Y,T) : cap(X,_), cap(Y,_), X!=Y } 1 :- t(T).
amt(M,T) :- pour(X,Y,T), has(X,A,T-1), has(Y,B,T-1), cap(Y,C), M=#min{A;C-B}, M>=0.
has(X,A-M,T) :- pour(X,_,T), has(X,A,T-1), amt(M,T), A-M>=0.
has(Y,B+M,T) :- pour(_,Y,T), has(Y,B,T-1), amt(M,T), cap(Y,C), B+M<=C.
has(X,A,T) :- has(X,A,T-1), t(T), not pour(X,_,T), not pour(_,X,T).
:- not has(a,6,12). :- not has(b,6,12).
#minimize{1,T:pour(_,_,T)}.
