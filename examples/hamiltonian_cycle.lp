% A round trip along the edges that visits every node once.
% Reaching is required, so this needs ranks: without them, several short cycles would do.
%   qdl solve examples/hamiltonian_cycle.lp --facts examples/graph
arc(U,V) :- edge(U,V).
arc(V,U) :- edge(U,V).
start(S) :- S = #min { V : node(V) }.
1 { next(U,V) : arc(U,V) } 1 :- node(U).
1 { next(U,V) : arc(U,V) } 1 :- node(V).
reach(V) :- start(S), next(S,V).
reach(V) :- reach(U), next(U,V).
:- node(V), not reach(V).
#show next/2.
