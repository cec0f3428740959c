% The shortest round trip through every city. By hand: one spin for each city and step.
% distance(From, To, Length), for every two cities
%   qdl solve examples/travelling_salesman.lp --facts examples/cities
city(C) :- distance(C,_,_).
steps(N) :- N = #count { C : city(C) }.
1 { at(C,1..N) } 1 :- city(C), steps(N).
1 { at(C,T) : city(C) } 1 :- steps(N), T = 1..N.
:~ at(A,T), at(B,T\N+1), distance(A,B,D), steps(N). [D,A,B]
#show at/2.
